"""Remaining life from sensor readings."""
