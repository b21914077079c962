"""The Python side of the compiled local search."""
