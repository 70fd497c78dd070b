"""What a sample is compared with: the tables, or its own permutations."""
