"""Defect and maintenance logs."""
