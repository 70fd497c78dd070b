"""Building a store: grid, tasks, cluster, assembly, validation and data package."""
