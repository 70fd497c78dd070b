"""The table store: its format, its reader, interpolation and the choice of source."""
