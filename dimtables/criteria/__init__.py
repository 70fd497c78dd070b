"""Retention methods, one a file, and the recommended rule."""
