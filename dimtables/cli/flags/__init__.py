"""The flags of each command. Nothing here loads NumPy, so that --help answers at once."""
