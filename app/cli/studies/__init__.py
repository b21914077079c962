"""The commands that study failure records."""
