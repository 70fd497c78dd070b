"""Results as plots, pages and spreadsheets."""
