"""Forecast a failure flow by ARIMA and by two baselines, and set its alert level."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import special, stats

from maintplan.models.curves import Floats
from maintplan.models.errors import InputError
from maintplan.models.events.cleaning import fences
from maintplan.models.evidence import NOT_IN_JSON, SIGNIFICANT, Z95, Significance, cannot_fit
from maintplan.models.fitted import RateModel
from maintplan.models.onset import Onset, find_onset, onset_sentence
from maintplan.models.series import arima
from maintplan.models.series.arima import Arima, Correlogram, Order, Periodogram
from maintplan.models.series.baselines import Ahead, by_line, by_mean, pooled

Method = Callable[[Floats, Floats, int], Ahead]  # from the rates, their weights and the number of periods ahead
AlertRule = Literal["sigma", "forecast", "upper"]

PUBLISHED_ORDER = (1, 1, 1)
_RANDOM_WALK = (0, 1, 0)
FEWEST_PERIODS = 8
_FEWEST_FOR_A_MEAN = 3
_FEWEST_FAILURES = 5  # in an average period, before counts are near enough to normal for ARIMA
_MOST_ORIGINS = 12
_CLEARLY_LOWER = 0.95  # the share of a simpler method's error that another must get under
_THIN = 0.5  # a period with less than this share of the usual exposure
_THIN_NAMED = 5


@dataclass(frozen=True, eq=False)
class Series:
    """The failure flow of one component."""

    periods: tuple[str, ...]
    rates: Floats  # failures / exposure
    next_periods: tuple[str, ...]
    exposure: Floats | None = None  # the usage of all units together
    counted: bool = True  # false where the rates were given, so that rate × exposure may not be a count

    @property
    def failures(self) -> Floats | None:
        """The count in each period, where it is known."""
        return self.rates * self.exposure if self.exposure is not None and self.counted else None

    @property
    def weights(self) -> Floats:
        """Each period's exposure over the usual one: that of the period in which the median hour was flown."""
        if self.exposure is None:
            return np.ones(len(self.rates))
        ordered = np.sort(self.exposure)
        return np.asarray(self.exposure / ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])


@dataclass(frozen=True, eq=False)
class Projection:
    """One method's forecast."""

    model: str  # mean, trend or arima
    values: Floats  # for each period ahead; never below zero
    low: Floats
    high: Floats
    error: float  # the first value's standard error
    rolling_rmse: float | None  # of forecasts one period ahead, each from the periods before it
    rolling_mae: float | None


@dataclass(frozen=True)
class Alert:
    """The alert level, and how the last period stands against it."""

    rule: AlertRule  # mean + k σ; the forecast; or the upper end of the forecast's 95% interval
    level: float  # for a next period of usual exposure
    last_level: float  # from the periods before the last, at the last one's exposure
    in_alert: bool  # whether the last period is above `last_level`
    chance: float | None  # of that many failures or more at the earlier rate, where the counts are known
    last_forecast: float | None  # what the chosen method forecast for the last period


@dataclass(frozen=True, eq=False)
class Forecast:
    """The forecasts of one component's flow, and the one that was chosen."""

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
    onset: Onset | None = None  # in periods from the start of the first

    verdict = None  # a flow over the calendar says nothing of a part's own age
    renews = False

    @property
    def chosen(self) -> str:
        return self.best.model

    @property
    def planning(self) -> RateModel:
        return RateModel(float(self.best.values[0]), self.best.error)

    def method_name(self, model: str) -> str:
        """A method as it is shown, which for ARIMA is with its order."""
        return "ARIMA({},{},{})".format(*self.arima.order) if self.arima and model == "arima" else model


def forecast_series(
    series: Series,
    model: str | None = None,
    *,
    order: Order | None = None,
    outliers: str | None = None,
    sigmas: float = 2,
    alert: AlertRule = "sigma",
    weighted: bool = True,
    seed: int = 0,
) -> Forecast:
    """Forecast by each method, and choose the one with the least error from a rolling origin.

    Args:
        series: The flow.
        model: Takes this method instead: `mean`, `trend` or `arima`.
        order: ARIMA's p, d and q. Giving it asks for ARIMA.
        outliers: Winsorises the series by this rule: `z-score` or `iqr`.
        sigmas: The k of the alert level mean + k σ.
        alert: What the alert level is.
        weighted: Whether each period weighs by its exposure. The published study weighs all alike.
        seed: Seeds the test for an onset of degradation.

    Returns:
        The forecasts, their checks and the alert.

    Raises:
        InputError: If the series is too short, or the method that was asked for cannot be fitted.
    """
    model = model or ("arima" if order else None)
    count = len(series.rates)
    ahead = len(series.next_periods)
    if count < (fewest := _FEWEST_FOR_A_MEAN if model == "mean" else FEWEST_PERIODS):
        mend = "Give more or shorter periods" + ("." if count < _FEWEST_FOR_A_MEAN else ", or use the model `mean`.")
        raise cannot_fit(f"the series is too short: a forecast needs {fewest} periods, and it has {count}", mend)
    weights = series.weights if weighted else np.ones(count)
    rates = series.rates.clip(*fences(_steadied(series.rates, weights), outliers)) if outliers else series.rates
    steady = _steadied(rates, weights)
    trend = _trend(rates, weights)
    trending = bool(trend and trend.p_value < SIGNIFICANT)

    methods: dict[str, Method] = {"mean": by_mean}
    if count >= FEWEST_PERIODS:
        methods["trend"] = by_line
    diagnosis = None
    not_fitted = {}
    try:
        _refuse_sparse(series, model)
        diagnosis = _fit_arima(steady, order, trending=trending)
        methods["arima"] = _by_arima(diagnosis.order)
    except InputError as error:
        if model == "arima":
            raise
        not_fitted["arima"] = error.faults[0].message
    shortest = arima.fewest_periods(diagnosis.order) if diagnosis else _FEWEST_FOR_A_MEAN
    first_origin = max(count // 2, count - _MOST_ORIGINS, shortest)
    fits = {
        name: _projection(name, method, rates, weights, ahead=ahead, first_origin=first_origin)
        for name, method in methods.items()
    }
    best = fits[model] if model else _choose(list(fits.values()), trending=trending)
    flown = series.weights
    exposure = flown if series.failures is None or series.exposure is None else series.exposure
    onset = find_onset(
        np.arange(count + 1.0), series.rates * exposure, exposure, counted=series.failures is not None, seed=seed
    )
    return Forecast(
        periods=series.periods,
        rates=series.rates,
        capped={series.periods[at]: float(rates[at]) for at in np.flatnonzero(rates != series.rates)},
        next_periods=series.next_periods,
        trend=trend,
        correlogram=arima.correlogram(steady),
        periodogram=arima.periodogram(steady),
        arima=diagnosis,
        fits=tuple(fits.values()),
        not_fitted=not_fitted,
        best=best,
        alert=_alert(series, rates, weights, rule=alert, sigmas=sigmas, method=methods[best.model], best=best),
        mtbur=float(flown.sum() / (series.rates @ flown)) if series.rates.any() else None,
        last_mtbur=float(1 / series.rates[-1]) if series.rates[-1] else None,
        advice=_advice(trend.statistic if trend and trending else 0),
        notes=(*_notes(best, diagnosis), *_thin_notes(series, weighted=weighted), *_onset_notes(series, onset)),
        onset=onset,
    )


def _onset_notes(series: Series, onset: Onset | None) -> list[str]:
    if onset is None:
        return []
    at, low, high = (series.periods[int(each)] for each in (onset.at, onset.low, onset.high))
    return [onset_sentence(onset, f"in the period {at}", low, high, is_first=onset.low == 0)]


def _steadied(rates: Floats, weights: Floats) -> Floats:
    """For the methods that cannot weigh periods: a thin one is topped up with flying at its neighbours' rate."""
    thin = weights < _THIN
    if thin.all() or not thin.any():
        return rates
    neighbours = np.interp(np.arange(len(rates)), np.flatnonzero(~thin), rates[~thin])
    return np.where(thin, weights * rates + (1 - weights) * neighbours, rates)


def _trend(rates: Floats, weights: Floats) -> Significance | None:
    """Kendall's test ranks the periods, so it cannot weigh a thin one, and leaves it out."""
    full = np.flatnonzero(weights >= _THIN)
    if len(full) < _FEWEST_FOR_A_MEAN or not np.ptp(rates[full]):
        return None
    return Significance(*map(float, stats.kendalltau(full, rates[full])))


def _fit_arima(rates: Floats, order: Order | None, *, trending: bool) -> Arima:
    used = order or arima.identify(rates, trending=trending)
    next_values, _ = arima.project(rates, used, 1)
    if next_values[0] <= 0 and trending and not order:
        used = _RANDOM_WALK  # else the mean would be left to forecast a flow that has fallen far below it
    return arima.diagnose(rates, used)


def _by_arima(order: Order) -> Method:
    return lambda rates, weights, ahead: Ahead(*arima.project(_steadied(rates, weights), order, ahead), Z95)


def _refuse_sparse(series: Series, model: str | None) -> None:
    if len(series.rates) < FEWEST_PERIODS:
        raise cannot_fit("the series is too short")
    few = series.failures is not None and series.failures.mean() < _FEWEST_FAILURES
    if model != "arima" and (few or np.median(series.rates) == 0):
        raise cannot_fit(f"an average period has fewer than {_FEWEST_FAILURES} failures")


def _in_hindsight(method: Method, rates: Floats, weights: Floats, period: int) -> tuple[float, float]:
    """What the method forecast for a period from those before it, and the 95% margin of that.

    Where it cannot be fitted on so few, the forecast is the last value, with the margin of the mean.
    """
    past = rates[:period]
    try:
        values, errors, width = method(past, weights[:period], 1)
    except InputError:
        _, errors, width = by_mean(past, weights[:period], 1)
        values = past[-1:]
    return max(float(values[0]), 0.0), float(width * errors[0])


def _projection(
    name: str, method: Method, rates: Floats, weights: Floats, *, ahead: int, first_origin: int
) -> Projection:
    values, errors, width = method(rates, weights, ahead)
    hindsight = [_in_hindsight(method, rates, weights, period)[0] for period in range(first_origin, len(rates))]
    rmse = None
    mae = None
    if hindsight:
        misses = rates[first_origin:] - hindsight
        rmse = math.sqrt(np.average(misses**2, weights=weights[first_origin:]))
        mae = float(np.average(np.abs(misses), weights=weights[first_origin:]))
    return Projection(
        model=name,
        values=values.clip(0),
        low=(values - width * errors).clip(0),
        high=(values + width * errors).clip(0),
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


def _alert(
    series: Series, rates: Floats, weights: Floats, *, rule: AlertRule, sigmas: float, method: Method, best: Projection
) -> Alert:
    widening = 1 / math.sqrt(weights[-1])  # a rate over less exposure scatters more
    last_forecast, margin = _in_hindsight(method, rates, weights, len(rates) - 1)
    if rule == "sigma":
        mean, deviation = pooled(rates, weights)
        level = mean + sigmas * deviation
        mean, deviation = pooled(rates[:-1], weights[:-1])
        last_level = mean + sigmas * deviation * widening
    elif rule == "forecast":
        level = float(best.values[0])
        last_level = last_forecast
    else:
        level = float(best.high[0])
        last_level = last_forecast + margin * widening
    chance = None
    if series.failures is not None and series.exposure is not None:
        expected = (series.failures[:-1].sum() + 0.5) / series.exposure[:-1].sum() * series.exposure[-1]
        chance = float(stats.poisson.sf(round(series.failures[-1]) - 1, expected))
        if weights[-1] < _THIN:  # a failure or two in a few hours is far from normal, and no evidence
            most_by_chance = stats.poisson.ppf(special.ndtr(sigmas), expected)
            last_level = max(last_level, float(most_by_chance / series.exposure[-1]))
    return Alert(
        rule=rule,
        level=level,
        last_level=last_level,
        in_alert=bool(series.rates[-1] > last_level * (1 + 1e-9)),
        chance=chance,
        last_forecast=last_forecast,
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


def _thin_notes(series: Series, *, weighted: bool) -> list[str]:
    thin = [series.periods[at] for at in np.flatnonzero(series.weights < _THIN)]
    if not thin:
        return []
    listed = ", ".join(thin[:_THIN_NAMED]) + (", ..." if len(thin) > _THIN_NAMED else "")
    fate = "Each period weighs by its exposure" if weighted else "As published, every period still weighs the same"
    return [f"Under half the usual exposure was flown in {listed}. {fate}."]
