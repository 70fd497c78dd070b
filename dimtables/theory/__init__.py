"""Limit laws of random matrices."""
