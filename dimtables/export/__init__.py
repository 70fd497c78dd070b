"""A table set for people without Python: a page, an R package and a CSV file."""
