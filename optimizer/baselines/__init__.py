"""The plans that a planner would make by hand."""
