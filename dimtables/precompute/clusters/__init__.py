"""Where tasks run: on this machine, in the jobs of a batch queue, or on a running scheduler."""
