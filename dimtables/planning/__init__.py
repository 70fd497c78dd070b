"""How many people a study needs, by simulating it."""
