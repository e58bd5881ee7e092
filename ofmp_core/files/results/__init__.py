"""Writing results, and reading a saved run."""
