"""The test problems, as arguments for `solve_fde`."""
