"""Every doubt about the data, each a function from a table or a sample to findings."""
