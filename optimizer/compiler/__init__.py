"""Turns a `Problem` into clocks, visits and cells: all that the solvers see of its rules."""
