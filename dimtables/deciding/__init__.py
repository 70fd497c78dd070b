"""The recommended rule, and the `Decision` that holds every answer."""
