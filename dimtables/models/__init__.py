"""Factor models, fitted to a correlation matrix."""
