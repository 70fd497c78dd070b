"""Readers of binary files: workbooks, statistics packages, Arrow and NumPy."""
