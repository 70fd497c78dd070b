"""A `Table` becomes a `Sample`: correlations, their spectrum, and doubts about them."""
