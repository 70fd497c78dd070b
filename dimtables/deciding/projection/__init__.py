"""Component scores of any rows, in the scaling that decided the count."""
