"""Regressions of failure counts over an exposure."""
