"""Fleet maintenance planning: failure records in, a checked plan out.

The names in `__all__`, and in that of `maintplan.reliability`, are the whole public API. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from maintplan.models.errors import Fault, InputError, MaintplanError, SolverError

if TYPE_CHECKING:
    from maintplan.api import backtest, check, compare, load, roll, simulate, solve
    from maintplan.config.schema.config import json_schema
    from maintplan.exact_model import ExactModel, ExactResult
    from maintplan.optimizer.runtime.result import Progress
    from maintplan.reliability import FitResult, fit
    from maintplan.results import Check, NoPlanError, Problem, Result, Risk, Roll
    from maintplan.tradeoffs import Benchmark, ParetoFront, benchmark, pareto

__all__ = [
    "Benchmark",
    "Check",
    "ExactModel",
    "ExactResult",
    "Fault",
    "FitResult",
    "InputError",
    "MaintplanError",
    "NoPlanError",
    "ParetoFront",
    "Problem",
    "Progress",
    "Result",
    "Risk",
    "Roll",
    "SolverError",
    "backtest",
    "benchmark",
    "check",
    "compare",
    "fit",
    "json_schema",
    "load",
    "pareto",
    "roll",
    "simulate",
    "solve",
]

# Imported on first use, so that the command line and worker processes start quickly.
_HOMES = {
    "api": ("backtest", "check", "compare", "load", "roll", "simulate", "solve"),
    "config.schema.config": ("json_schema",),
    "exact_model": ("ExactModel", "ExactResult"),
    "optimizer.runtime.result": ("Progress",),
    "reliability": ("FitResult", "fit"),
    "results": ("Check", "NoPlanError", "Problem", "Result", "Risk", "Roll"),
    "tradeoffs": ("Benchmark", "ParetoFront", "benchmark", "pareto"),
}

if not TYPE_CHECKING:  # a type checker would otherwise accept any name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"maintplan.{module}"), name)
        raise AttributeError(f"module 'maintplan' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
