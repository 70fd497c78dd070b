"""Readers of binary files: archives, workbooks, statistics packages and arrays."""
