"""The paper's statements as executable checks, one module for each topic."""
