"""Lower bounds on the cost of any legal plan. docs/bound.md gives the methods."""

from maintplan.optimizer.bounds.highest import Bound, BoundRequest, load_bound_kernels, lower_bound, proves_impossible

__all__ = ["Bound", "BoundRequest", "load_bound_kernels", "lower_bound", "proves_impossible"]
