"""The search for programmes: each aircraft's visit dates and kinds, with its tasks and components packed into them."""
