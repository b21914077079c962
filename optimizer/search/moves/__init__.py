"""A file for each move. `visits` draws among those that change a proposal, and `work` among the others."""
