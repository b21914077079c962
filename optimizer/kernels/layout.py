"""The old home of two names, until nothing imports them from here."""

from maintplan.optimizer.kernels.model_arrays import NONE, Genes

__all__ = ["NONE", "Genes"]
