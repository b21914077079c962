"""The sets and parameters of the exact model, and how they are read from a compiled problem."""
