"""The search for programmes: choose the visits, then pack the work into them."""
