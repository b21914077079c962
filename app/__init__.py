"""Fleet maintenance planning: failure records in, a checked plan out.

The names in `__all__` are the whole public API. Every submodule is private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from maintplan.models.errors import Fault, InputError, MaintplanError, SolverError

if TYPE_CHECKING:
    from maintplan.api import check, load, roll, solve
    from maintplan.config.schema import json_schema
    from maintplan.optimizer.result import Progress
    from maintplan.results import Check, NoPlanError, Problem, Result, Roll

__all__ = [
    "Check",
    "Fault",
    "InputError",
    "MaintplanError",
    "NoPlanError",
    "Problem",
    "Progress",
    "Result",
    "Roll",
    "SolverError",
    "check",
    "json_schema",
    "load",
    "roll",
    "solve",
]

# Imported on first use, so that the command line and worker processes start quickly.
_HOMES = {
    "api": ("check", "load", "roll", "solve"),
    "config.schema": ("json_schema",),
    "optimizer.result": ("Progress",),
    "results": ("Check", "NoPlanError", "Problem", "Result", "Roll"),
}

if not TYPE_CHECKING:  # a type checker would otherwise accept any name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"maintplan.{module}"), name)
        raise AttributeError(f"module 'maintplan' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
