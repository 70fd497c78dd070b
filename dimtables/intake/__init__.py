"""Whatever the user gives is read, checked and made a sample."""
