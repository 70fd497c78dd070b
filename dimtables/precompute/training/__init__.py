"""Simulate factor models, fit the network that counts their factors, and validate it."""
