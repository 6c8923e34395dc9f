"""One module for each figure, whose docstring is its caption. `draw`: arrays in, Figure out."""
