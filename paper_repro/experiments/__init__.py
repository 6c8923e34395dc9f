"""One module for each npz file. Each has `compute`: parameters in, arrays out."""
