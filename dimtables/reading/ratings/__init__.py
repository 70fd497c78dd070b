"""The ways in which the labels of a rating get their numbers."""
