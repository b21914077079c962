"""From a grid of cells to a table with roles, and the rule for the columns and sheets that nothing reads."""
