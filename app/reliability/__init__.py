"""The five reliability studies. Each function gives a result with `to_dict()` and `frames()`, or an `InputError`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maintplan.models.counts.estimator import PoissonRateRegressor
    from maintplan.records.reader import prepare
    from maintplan.reliability.checks import availability_checks, check_interval, profit_checks, replacement_interval
    from maintplan.reliability.fitting import fit, forecast
    from maintplan.reliability.result import FitResult
    from maintplan.reliability.sampling import monte_carlo
    from maintplan.reliability.stock import plan_spares, spares

__all__ = [
    "FitResult",
    "PoissonRateRegressor",
    "availability_checks",
    "check_interval",
    "fit",
    "forecast",
    "monte_carlo",
    "plan_spares",
    "prepare",
    "profit_checks",
    "replacement_interval",
    "spares",
]

# Every config imports this package for its keys, and most never fit anything.
_HOMES = {
    "models.estimator": ("PoissonRateRegressor",),
    "reliability.checks": ("availability_checks", "check_interval", "profit_checks", "replacement_interval"),
    "reliability.fitting": ("fit", "forecast"),
    "reliability.records": ("prepare",),
    "reliability.result": ("FitResult",),
    "reliability.sampling": ("monte_carlo",),
    "reliability.stock": ("plan_spares", "spares"),
}


_HOME_OF = {name: f"maintplan.{module}" for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
