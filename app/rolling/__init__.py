"""Carrying a project forward to a later day."""
