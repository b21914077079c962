"""The planner's desk: what its page can do to a plan. The page is in `templates`, and `server` carries its requests."""
