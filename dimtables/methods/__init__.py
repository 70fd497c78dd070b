"""The retention methods, one to a file. `registry` lists them."""
