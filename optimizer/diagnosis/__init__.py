"""Why a problem has no legal plan, and the least change that gives it one."""

from maintplan.optimizer.diagnosis.explain import diagnose

__all__ = ["diagnose"]
