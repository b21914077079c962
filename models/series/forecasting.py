"""Study 4: forecast a failure flow by ARIMA and by two baselines, and set its alert level."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special, stats

from maintplan.models.curves import Floats
from maintplan.models.errors import InputError
from maintplan.models.events.cleaning import fences
from maintplan.models.evidence import NOT_IN_JSON, SIGNIFICANT, Z95, Significance, cannot_fit
from maintplan.models.fitted import RateModel
from maintplan.models.series import arima
from maintplan.models.series.arima import Arima, Correlogram, Order, Periodogram

# From a series and the periods ahead, to the values, their standard errors, and the errors in a 95% margin.
Method = Callable[[Floats, int], tuple[Floats, Floats, float]]

PUBLISHED_ORDER = (1, 1, 1)
_RANDOM_WALK = (0, 1, 0)
_FEWEST_PERIODS = 8
_FEWEST_FOR_A_MEAN = 3
_FEWEST_FAILURES = 5  # in an average period, before counts are near enough to normal for ARIMA
_MOST_ORIGINS = 12
_CLEARLY_LOWER = 0.95  # the share of a simpler method's error that another must get under


@dataclass(frozen=True, eq=False)
class Series:
    periods: tuple[str, ...]
    rates: Floats  # failures / exposure
    next_periods: tuple[str, ...]
    exposure: Floats | None = None  # the usage of all units together


@dataclass(frozen=True, eq=False)
class Projection:
    model: str  # mean, trend or arima
    values: Floats  # for each period ahead; never below zero
    low: Floats
    high: Floats
    error: float  # the first value's standard error
    rolling_rmse: float | None  # of forecasts one period ahead, each from the periods before it
    rolling_mae: float | None


@dataclass(frozen=True)
class Alert:
    level: float  # mean + k σ, for the next period
    last_level: float  # the same from the periods before the last
    in_alert: bool  # whether the last period is above `last_level`
    chance: float | None  # of that many failures or more at the earlier rate, where the counts are known
    last_forecast: float | None  # the study's own alert level for the last period: its forecast


@dataclass(frozen=True, eq=False)
class Forecast:
    periods: tuple[str, ...]
    rates: Floats
    capped: dict[str, float]  # period: the winsorised rate that was fitted in its place
    next_periods: tuple[str, ...]
    trend: Significance | None  # Kendall's τ against time
    correlogram: Correlogram | None
    periodogram: Periodogram | None
    arima: Arima | None
    fits: tuple[Projection, ...]
    not_fitted: dict[str, str]
    best: Projection = field(metadata=NOT_IN_JSON)
    alert: Alert
    mtbur: float | None  # usage for each unscheduled removal; None where there was none
    last_mtbur: float | None
    advice: str
    notes: tuple[str, ...]

    verdict = None  # a flow over the calendar says nothing of a part's own age
    renews = False

    @property
    def chosen(self) -> str:
        return self.best.model

    @property
    def planning(self) -> RateModel:
        return RateModel(float(self.best.values[0]), self.best.error)


def forecast_series(
    series: Series,
    model: str | None = None,
    *,
    order: Order | None = None,
    outliers: str | None = None,
    sigmas: float = 2,
) -> Forecast:
    """Take `model`, or else the method with the least rolling-origin error. An `order` asks for ARIMA."""
    model = model or ("arima" if order else None)
    count = len(series.rates)
    ahead = len(series.next_periods)
    if count < (fewest := _FEWEST_FOR_A_MEAN if model == "mean" else _FEWEST_PERIODS):
        mend = "Give more or shorter periods" + ("." if count < _FEWEST_FOR_A_MEAN else ", or use the model `mean`.")
        raise cannot_fit(f"the series is too short: a forecast needs {fewest} periods, and it has {count}", mend)
    rates = series.rates.clip(*fences(series.rates, outliers)) if outliers else series.rates
    trend = Significance(*map(float, stats.kendalltau(np.arange(count), rates))) if np.ptp(rates) else None
    trending = bool(trend and trend.p_value < SIGNIFICANT)

    methods: dict[str, Method] = {"mean": _mean} | ({"trend": _line} if count >= _FEWEST_PERIODS else {})
    diagnosis = None
    not_fitted = {}
    try:
        _refuse_sparse(series, model)
        used = order or arima.identify(rates, trending=trending)
        if arima.project(rates, used, ahead)[0][0] <= 0 and trending and not order:
            used = _RANDOM_WALK  # else the mean would be left to forecast a flow that has fallen far below it
        diagnosis = arima.diagnose(rates, used)
        methods["arima"] = lambda past, periods: (*arima.project(past, used, periods), Z95)
    except InputError as error:
        if model == "arima":
            raise
        diagnosis = None
        not_fitted["arima"] = error.faults[0].message
    first = max(count // 2, count - _MOST_ORIGINS, arima.fewest_periods(diagnosis.order) if diagnosis else 3)
    hindsight = {name: _rolling(method, rates, first) for name, method in methods.items()}
    fits = {
        name: _projection(name=name, method=method, rates=rates, ahead=ahead, hindsight=hindsight[name])
        for name, method in methods.items()
    }
    best = fits[model] if model else _choose(list(fits.values()), trending=trending)
    flown = np.ones(count) if series.exposure is None else series.exposure
    return Forecast(
        periods=series.periods,
        rates=series.rates,
        capped={series.periods[at]: float(rates[at]) for at in np.flatnonzero(rates != series.rates)},
        next_periods=series.next_periods,
        trend=trend,
        correlogram=arima.correlogram(rates),
        periodogram=arima.periodogram(rates),
        arima=diagnosis,
        fits=tuple(fits.values()),
        not_fitted=not_fitted,
        best=best,
        alert=_alert(series, rates, sigmas, hindsight[best.model]),
        mtbur=float(flown.sum() / (series.rates @ flown)) if series.rates.any() else None,
        last_mtbur=float(1 / series.rates[-1]) if series.rates[-1] else None,
        advice=_advice(trend.statistic if trend and trending else 0),
        notes=tuple(_notes(best, diagnosis)),
    )


def _mean(rates: Floats, ahead: int) -> tuple[Floats, Floats, float]:
    error = rates.std(ddof=1) * math.sqrt(1 + 1 / len(rates))
    return np.full(ahead, rates.mean()), np.full(ahead, error), float(special.stdtrit(len(rates) - 1, 0.975))


def _line(rates: Floats, ahead: int) -> tuple[Floats, Floats, float]:
    count = len(rates)
    past, future = np.split(np.arange(count + ahead) - (count - 1) / 2, [count])
    slope = past @ rates / (past @ past)
    variance = ((rates - rates.mean() - slope * past) ** 2).sum() / (count - 2)
    errors = np.sqrt(variance * (1 + 1 / count + future**2 / (past @ past)))
    return rates.mean() + slope * future, errors, float(special.stdtrit(count - 2, 0.975))


def _refuse_sparse(series: Series, model: str | None) -> None:
    if len(series.rates) < _FEWEST_PERIODS:
        raise cannot_fit("the series is too short")
    few = series.exposure is not None and (series.rates * series.exposure).mean() < _FEWEST_FAILURES
    if model != "arima" and (few or np.median(series.rates) == 0):
        raise cannot_fit(f"an average period has fewer than {_FEWEST_FAILURES} failures")


def _rolling(method: Method, rates: Floats, first: int) -> Floats:
    """What the method would have forecast for each period from `first` on. Where it cannot fit, the last value."""
    values = []
    for origin in range(first, len(rates)):
        try:
            values.append(max(method(rates[:origin], 1)[0][0], 0))
        except InputError:
            values.append(rates[origin - 1])
    return np.array(values)


def _projection(name: str, method: Method, rates: Floats, ahead: int, hindsight: Floats) -> Projection:
    values, errors, width = method(rates, ahead)
    misses = rates[len(rates) - len(hindsight) :] - hindsight
    rmse, mae = (math.sqrt((misses**2).mean()), float(np.abs(misses).mean())) if len(misses) else (None, None)
    low = (values - width * errors).clip(0)
    high = (values + width * errors).clip(0)
    return Projection(
        model=name,
        values=values.clip(0),
        low=low,
        high=high,
        error=float(errors[0]),
        rolling_rmse=rmse,
        rolling_mae=mae,
    )


def _choose(fits: list[Projection], *, trending: bool) -> Projection:
    """A line is extrapolated only where there is a trend, and a method that runs down to zero is not believed."""
    best = fits[0]
    for fit in fits[1:]:
        believable = fit.values[0] > 0 and (trending or fit.model != "trend")
        if believable and (fit.rolling_rmse or 0) < _CLEARLY_LOWER * (best.rolling_rmse or 0):
            best = fit
    return best


def _alert(series: Series, rates: Floats, sigmas: float, hindsight: Floats) -> Alert:
    level, last_level = (float(part.mean() + sigmas * part.std(ddof=1)) for part in (rates, rates[:-1]))
    chance = None
    if series.exposure is not None:
        failures = series.rates * series.exposure
        expected = (failures[:-1].sum() + 0.5) / series.exposure[:-1].sum() * series.exposure[-1]
        chance = float(stats.poisson.sf(round(failures[-1]) - 1, expected))
    in_alert = bool(series.rates[-1] > last_level * (1 + 1e-9))
    return Alert(
        level=level,
        last_level=last_level,
        in_alert=in_alert,
        chance=chance,
        last_forecast=float(hindsight[-1]) if len(hindsight) else None,
    )


def _advice(trend: float) -> str:
    if trend == 0:
        return "The flow shows no trend."
    return "The flow is rising, which signals ageing." if trend > 0 else "The flow is falling."


def _notes(best: Projection, diagnosis: Arima | None) -> list[str]:
    notes = ["The forecast is zero, so a plan would expect no failure at all."] if best.values[0] == 0 else []
    if diagnosis and best.model == "arima":
        if weak := [name for name, each in diagnosis.parameters.items() if (each.p_value or 0) >= SIGNIFICANT]:
            notes.append(f"Not significant at 5%: {', '.join(weak)}. A simpler model may do as well.")
        for test, fault in ((diagnosis.independence, "independent"), (diagnosis.normality, "normal")):
            if test and test.p_value < SIGNIFICANT:
                notes.append(f"The residuals are not {fault} (p = {test.p_value:.2g}), so the interval is rough.")
    return notes
