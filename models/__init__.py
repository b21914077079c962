"""Failure data in, intensity curves out. Knows nothing of plans."""
