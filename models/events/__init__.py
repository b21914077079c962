"""The histories in a defect log."""
