"""From tables to failure records."""
