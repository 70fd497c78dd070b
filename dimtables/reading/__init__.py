"""Files and objects become a `Table`."""
