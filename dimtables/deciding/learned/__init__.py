"""The rule learned from simulated factor models: its inputs, its network and its store."""
