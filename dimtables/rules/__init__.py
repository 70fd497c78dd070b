"""The recommended rules, one unit for each version. `registry` lists them."""
