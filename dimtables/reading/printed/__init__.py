"""The reader of matrices as papers and programs print them."""
