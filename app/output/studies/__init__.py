"""The reports of the reliability studies."""
