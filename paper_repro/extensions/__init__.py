"""Our additions to the paper: other rules for the poles, their measures, and the derivatives."""
