"""From a file of any format, or from Python values, to a grid of cells."""
