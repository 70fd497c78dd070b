"""A `Table` becomes a `Sample`: its description, its spectrum, and its matrix and rows if any."""
