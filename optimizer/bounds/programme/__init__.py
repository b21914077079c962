"""The lower bound for programmes, which prices each aircraft as a whole. docs/bound.md gives the method."""

from maintplan.optimizer.bounds.programme.kernels import load_bound_kernels
from maintplan.optimizer.bounds.programme.rounds import programme_bound

__all__ = ["load_bound_kernels", "programme_bound"]
