"""Files that hold several tables: the output of a program, or tables of data with titles."""
