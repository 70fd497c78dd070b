"""Accuracy studies of the retention methods."""
