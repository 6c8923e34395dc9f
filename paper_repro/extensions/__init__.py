"""Our additions to the paper's mathematics."""
