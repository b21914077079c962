"""Turns a `Problem` into clocks, visits and capacity buckets, which are all that the solvers see of its rules."""
