"""Null draws and synthetic data."""
