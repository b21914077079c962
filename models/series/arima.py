"""Identify, fit and check an ARIMA model of a failure flow.

statsmodels is imported where it is used: it takes a second to load, and most commands do not need it.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy import signal, stats

from maintplan.models.curves import Floats
from maintplan.models.errors import InputError
from maintplan.models.evidence import Z95, Significance, cannot_fit
from maintplan.models.verdict import TIE

Order = tuple[int, int, int]

_PERIODS_PER_TERM = 5


@dataclass(frozen=True, eq=False)
class Correlogram:
    """The autocorrelations of a series, plain and partial."""

    acf: Floats  # from lag 1
    pacf: Floats
    band: float  # 95% of the values of pure noise lie within ± this


@dataclass(frozen=True, eq=False)
class Periodogram:
    """How much of a series' variance lies in cycles of each length."""

    cycle: Floats  # its length, in periods
    share: Floats  # of the variance about the trend line


@dataclass(frozen=True)
class Parameter:
    """A fitted coefficient, with the p-value of its differing from zero."""

    value: float
    p_value: float | None


@dataclass(frozen=True, eq=False)
class NormalQuantiles:
    """A QQ plot: the sorted residuals in standard deviations, against what normal ones would be."""

    normal: Floats
    observed: Floats


@dataclass(frozen=True, eq=False)
class Arima:
    """A fitted model, with the checks of its residuals."""

    order: Order
    aic: float
    parameters: dict[str, Parameter]
    residuals: Correlogram | None
    independence: Significance | None  # Ljung and Box's test of the residuals
    normality: Significance | None  # Shapiro and Wilk's
    residual_quantiles: NormalQuantiles | None


def correlogram(values: Floats) -> Correlogram | None:
    """The correlogram, or None for a series that is too short or never varies."""
    from statsmodels.tsa.stattools import acf, pacf

    lags = min(len(values) // 2 - 1, 24)
    if lags < 1 or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return None
    values = values / np.abs(values).max()
    with _quietly():
        return Correlogram(acf(values, nlags=lags)[1:], pacf(values, lags, "ywm")[1:], Z95 / math.sqrt(len(values)))


def periodogram(values: Floats) -> Periodogram | None:
    """The periodogram, or None for a series that lies on a straight line."""
    frequencies, power = signal.periodogram(values / (values.max() or 1), detrend="linear")
    total = power[1:].sum()
    return Periodogram(1 / frequencies[1:], power[1:] / total) if total > 1e-18 else None


def identify(rates: Floats, *, trending: bool) -> Order:
    """Difference once for a trend. Then take the least corrected AIC, where each term must win by more than a tie."""
    most = min((len(rates) - trending) // _PERIODS_PER_TERM, 3)
    best = (0, int(trending), 0)
    least = math.inf
    for p, q in sorted(product(range(3), repeat=2), key=sum):
        # Three terms are the slowest to fit, and are worth trying only where one or two have helped.
        if p + q <= min(most, best[0] + best[2] + 2):
            with suppress(InputError):
                score = _fit(rates, (p, best[1], q))[0].aicc + TIE * (p + q)
                if math.isfinite(score) and score < least:
                    best = (p, best[1], q)
                    least = score
    return best


def project(rates: Floats, order: Order, ahead: int) -> tuple[Floats, Floats]:
    """Forecast a series.

    Args:
        rates: The series.
        order: The model's p, d and q.
        ahead: The number of periods.

    Returns:
        The next values, and their standard errors.

    Raises:
        InputError: If the model cannot be fitted.
    """
    # Most flows are noise or a random walk, whose forecasts need no optimiser.
    if order == (0, 0, 0):
        return np.full(ahead, rates.mean()), np.full(ahead, rates.std())
    if order == (0, 1, 0):
        return np.full(ahead, rates[-1]), np.sqrt((np.diff(rates) ** 2).mean() * np.arange(1, ahead + 1))
    fitted, scale = _fit(rates, order)
    with _quietly():
        forecast = fitted.get_forecast(ahead)
        values = forecast.predicted_mean * scale
        errors = forecast.se_mean * scale
    if not np.isfinite([values, errors]).all():
        raise cannot_fit(f"ARIMA{order} gives no finite forecast of this series")
    return values, errors


def diagnose(rates: Floats, order: Order) -> Arima:
    """Fit a model, and test its parameters and residuals.

    Args:
        rates: The series.
        order: The model's p, d and q.

    Returns:
        The fit and its checks.

    Raises:
        InputError: If the series is too short, never varies, or the fit does not converge.
    """
    from statsmodels.stats.diagnostic import acorr_ljungbox

    fitted, scale = _fit(rates, order)
    residuals = fitted.resid[order[1] :]
    pattern = correlogram(residuals)
    independence = None
    normality = None
    quantiles = None
    with _quietly():
        parameters = {
            name: Parameter(value * (scale if name == "const" else 1), p_value if math.isfinite(p_value) else None)
            for name, value, p_value in zip(
                fitted.param_names, fitted.params.tolist(), fitted.pvalues.tolist(), strict=True
            )
            if name != "sigma2"
        }
        if pattern:
            terms = order[0] + order[2]
            lags = min(max(min(len(residuals) // 5, 10), terms + 3), len(residuals) - 1)
            independence = Significance(*acorr_ljungbox(residuals, [lags], model_df=terms).iloc[0].tolist())
            normality = Significance(*map(float, stats.shapiro(residuals)))
            quantiles = NormalQuantiles(*stats.probplot(stats.zscore(residuals, ddof=1), fit=False))
    aic = float(fitted.aic) + 2 * len(residuals) * math.log(scale)
    return Arima(
        order=order,
        aic=aic,
        parameters=parameters,
        residuals=pattern,
        independence=independence,
        normality=normality,
        residual_quantiles=quantiles,
    )


def fewest_periods(order: Order) -> int:
    """The shortest series on which a model of this order is fitted."""
    return 2 * (order[0] + order[2]) + order[1] + 3


def _fit(rates: Floats, order: Order) -> tuple[Any, float]:
    """The optimiser stalls on tiny rates, so they are scaled by a power of ten to lie near 1."""
    from statsmodels.tsa.arima.model import ARIMA

    if len(rates) < fewest_periods(order):
        raise cannot_fit(f"the series is too short: ARIMA{order} needs {fewest_periods(order)} periods")
    if np.ptp(np.diff(rates, order[1])) <= 1e-9 * rates.max():
        raise cannot_fit("the series has no scatter to model")
    scale = 10.0 ** round(math.log10(rates.mean()))
    try:
        with _quietly():
            return ARIMA(rates / scale, order=order).fit(), scale
    except (np.linalg.LinAlgError, ValueError):
        raise cannot_fit(f"ARIMA{order} does not converge on this series") from None


@contextmanager
def _quietly() -> Iterator[None]:
    """statsmodels warns of its starting values and of short samples. The diagnostics say what matters."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield
