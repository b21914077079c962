"""A plan laid out in time, and what the checker finds in it."""
