"""The paper's mathematics. Each module computes quantities that the paper defines."""
