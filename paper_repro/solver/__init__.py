"""`solve_fde` and its parts."""
