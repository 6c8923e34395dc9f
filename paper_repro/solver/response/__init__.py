"""The response of a linear system to a sampled input."""
