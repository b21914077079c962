"""The five reliability studies. Each function gives a result with `to_dict()` and `frames()`, or an `InputError`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maintplan.fitting.result import FitResult
    from maintplan.models.counts.estimator import PoissonRateRegressor
    from maintplan.reliability.checks import availability_checks, check_interval, profit_checks, replacement_interval
    from maintplan.reliability.records import fit, forecast, predict, prepare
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
    "predict",
    "prepare",
    "profit_checks",
    "replacement_interval",
    "spares",
]

# Each name is imported when it is first used, so that a small study does not wait for scikit-learn.
_HOMES = {
    "models.counts.estimator": ("PoissonRateRegressor",),
    "reliability.checks": ("availability_checks", "check_interval", "profit_checks", "replacement_interval"),
    "reliability.records": ("fit", "forecast", "predict", "prepare"),
    "fitting.result": ("FitResult",),
    "reliability.sampling": ("monte_carlo",),
    "reliability.stock": ("plan_spares", "spares"),
}


_HOME_OF = {name: f"maintplan.{module}" for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)
