"""Samples whose rows are not independent and equal: weights, groups, clusters and imputations."""
