"""Everything that searches for, bounds or compares plans."""
