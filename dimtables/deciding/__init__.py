"""From data to a `Decision`: read, check, apply a rule, and put the answer into words."""
