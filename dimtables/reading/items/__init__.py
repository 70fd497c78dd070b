"""Which columns of a survey are its items: each is profiled alone, and then blocks are found."""
