"""What a failure mode costs over a span when failures renew the part or stay hidden.

Both functions broadcast `age` and `span`. The quadrature rule is fixed, so an element's value never depends on the
rest of the array, and the checker and the solvers agree to rounding.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintplan.models.curves import Curve, Floats, Steps, Weibull

# Tanh-sinh nodes on [0, 1]: they crowd at both ends, where a falling rate is singular.
_TICKS = np.arange(-18, 19) / 6
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_TICKS)))
_WEIGHTS = np.cosh(_TICKS) * _NODES * _NODES[::-1]
_WEIGHTS /= _WEIGHTS.sum()
_PANEL_LEVELS = (0.5, 4.0, 30.0)  # a span is cut where it has gathered these intensities; past the last, all failed
_CHUNK = 2048  # elements at a time, so that the nodes stay in cache
_OLDEST = 1e13


def undetected_time(curve: Curve, share: float, age: ArrayLike, span: ArrayLike) -> Floats:
    """The expected time within `span` that a hidden failure stays: ∫ 1 − exp(−share × (H(age + x) − H(age))) dx.

    At age 0 it is D(t) = ∫₀ᵗ (1 − R(s)) ds.
    """
    ages, spans = _broadcast(age, span)
    if not curve.ages:
        gathered = share * curve.cumulative(spans)
        series = gathered * (1 / 2 - gathered * (1 / 6 - gathered / 24))
        return np.asarray(spans * np.where(gathered < 1e-3, series, 1 + np.expm1(-gathered) / gathered.clip(1e-3)))

    def over(ages: Floats, spans: Floats) -> Floats:
        owner, start, end = _panels(curve, share, ages, spans)
        offsets = start[:, None] + (end - start)[:, None] * _NODES
        failed = _chance_failed(curve, share, ages[owner, None], offsets)
        return np.asarray(np.bincount(owner, (failed * _WEIGHTS).sum(axis=1) * (end - start), len(ages)), np.float64)

    return _in_chunks(over, ages, spans)


def expected_renewals(curve: Curve, share: float, age: ArrayLike, span: ArrayLike) -> Floats:
    """The expected failures over `span` of a mode with cumulative intensity share × H, which each failure renews.

    With M the renewal function and F the life left at `age`, it is F(span) + ∫ M(span − x) dF(x).
    """
    ages, spans = _broadcast(age, span)
    if not curve.ages or share <= 0:
        return np.asarray(share * curve.cumulative(spans))
    if isinstance(curve, Weibull):  # one table then serves every scale and share
        unit = curve.scale * share ** (-1 / curve.shape)
        curve = Weibull(curve.shape, 1.0)
        share = 1.0
        ages = ages / unit
        spans = spans / unit
    times, repeats = _repeat_failures(cast(Hashable, curve), float(share))

    def from_new(spans: Floats) -> Floats:
        return np.asarray(np.interp(spans, times, repeats) - np.expm1(-share * curve.cumulative(spans)))

    def over(ages: Floats, spans: Floats) -> Floats:
        total = from_new(spans)
        used = ages > 0
        ages = ages[used]
        spans = spans[used]
        owner, start, end = _panels(curve, share, ages, spans)
        offsets = start[:, None] + (end - start)[:, None] * _NODES
        age_now = ages[owner]
        density = _rate(curve, age_now[:, None] + offsets) * _WEIGHTS
        density *= np.exp(-_gathered(curve, share, (age_now + start)[:, None], offsets - start[:, None]))
        later = (density * from_new((spans[owner, None] - offsets).clip(0))).sum(axis=1)
        later /= density.sum(axis=1).clip(1e-300)
        chance = _chance_failed(curve, share, age_now, end) - _chance_failed(curve, share, age_now, start)
        total[used] = np.bincount(owner, chance * (1 + later), len(ages))
        return total

    return _in_chunks(over, ages, spans) if ages.any() else from_new(spans)


def _broadcast(age: ArrayLike, span: ArrayLike) -> tuple[Floats, Floats]:
    ages, spans = np.broadcast_arrays(np.asarray(age, dtype=np.float64), np.asarray(span, dtype=np.float64))
    return ages, np.maximum(spans, 0)


def _in_chunks(function: Callable[[Floats, Floats], Floats], ages: Floats, spans: Floats) -> Floats:
    flat_ages = np.ravel(ages)
    flat_spans = np.ravel(spans)
    values = np.empty(np.size(ages))
    for first in range(0, len(values), _CHUNK):
        part = slice(first, first + _CHUNK)
        values[part] = function(flat_ages[part], flat_spans[part])
    return values.reshape(np.shape(ages))


def _gathered(curve: Curve, share: float, ages: Floats, spans: Floats) -> Floats:
    return np.maximum(share * (curve.cumulative(ages + spans) - curve.cumulative(ages)), 0)


def _chance_failed(curve: Curve, share: float, ages: Floats, spans: Floats) -> Floats:
    return -np.expm1(-_gathered(curve, share, ages, spans))


def _rate(curve: Curve, ages: Floats) -> Floats:
    """The intensity at positive ages, up to a factor."""
    if isinstance(curve, Weibull):
        return ages ** (curve.shape - 1)
    if isinstance(curve, Steps):
        return np.array(curve.rate)[np.searchsorted(curve.from_age, ages, side="right") - 1]
    return np.maximum(curve.cumulative(ages * (1 + 1e-6)) - curve.cumulative(ages * (1 - 1e-6)), 0) / ages


def _span_to(curve: Curve, share: float, ages: Floats, spans: Floats, level: float) -> Floats:
    """Roughly the span that gathers `level`, or `spans` where that does not."""
    result = spans.copy()
    passes = _gathered(curve, share, ages, spans) > level
    if passes.any():
        target = curve.cumulative(ages[passes]) + level / share
        high = spans[passes]
        for halvings in 2.0 ** np.arange(6, -14, -1):  # bisects the logarithm, since the answer may be tiny
            trial = high * 2**-halvings
            high = np.where(curve.cumulative(ages[passes] + trial) > target, trial, high)
        result[passes] = high
    return result


def _panels(curve: Curve, share: float, ages: Floats, spans: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Cut each span into pieces on which the integrand is smooth: each piece's element, start and end."""
    cuts = [np.zeros_like(spans), spans, *(_span_to(curve, share, ages, spans, level) for level in _PANEL_LEVELS)]
    if isinstance(curve, Steps):  # the life left bends at each step, and the renewal function a step before the end
        cuts += [cut for step in curve.from_age[1:] for cut in (step - ages, spans - step)]
    edges = np.sort(np.column_stack(cuts).clip(0, spans[:, None]), axis=1)
    owner, piece = np.nonzero(edges[:, 1:] > edges[:, :-1])
    return owner, edges[owner, piece], edges[owner, piece + 1]


@lru_cache(maxsize=512)
def _repeat_failures(curve: Curve, share: float) -> tuple[Floats, Floats]:
    """A table of M − F, the failures after the first. It is smoother than the renewal function M itself."""
    coarse = _renewal_grid(curve, share)
    fine = _subdivide(coarse, 2)
    worked = _working_time(curve, share, _subdivide(fine, 2))
    # The error is quadratic in the cell width, so two widths cancel it.
    renewals = (4 * _solve_renewal(curve, share, fine, worked)[::2] - _solve_renewal(curve, share, coarse, worked)) / 3
    repeats = np.maximum(renewals + np.expm1(-share * curve.cumulative(coarse)), 0)
    times = _subdivide(coarse, 16)
    table = _cubic(coarse, repeats, np.gradient(repeats, coarse, edge_order=2), times).clip(0)
    far = coarse[-1] * 1e15  # by the grid's end the renewal rate has settled
    slope = max(repeats[-1] - repeats[-2], 0) / (coarse[-1] - coarse[-2])
    return np.append(times, far), np.append(table, repeats[-1] + slope * (far - coarse[-1]))


def _renewal_grid(curve: Curve, share: float) -> Floats:
    """Cells that are fine beside the spread of lives while M still ripples, and in proportion to age elsewhere."""
    first, early, median, late, last = (
        float(_span_to(curve=curve, share=share, ages=np.zeros(1), spans=np.full(1, _OLDEST), level=level)[0])
        for level in (1e-5, 0.3, 0.7, 1.4, 30)
    )
    even = max(late - early, median / 20) / 20
    settled = min(30 * median, 500 * even)
    times = [0.0, first / 2]
    while times[-1] < max(3 * last, 300 * median):
        now = times[-1]
        growth = 0.025 / min(max((now / median) ** (0.15 * np.log(7e4) / np.log(2 * median / first)), 0.2), 1)
        times.append(now + min(growth * now, max(even, 0.04 * (now - settled))))
    return np.array(times)


def _subdivide(times: Floats, parts: int) -> Floats:
    return np.interp(np.arange((len(times) - 1) * parts + 1) / parts, np.arange(len(times)), times)


def _working_time(curve: Curve, share: float, times: Floats) -> Callable[[Floats], Floats]:
    """G(t) = ∫₀ᵗ R, interpolated between `times`."""
    if isinstance(curve, Steps):
        times = np.union1d(times, curve.from_age)
    surviving = np.exp(-share * curve.cumulative(times))
    widths = np.diff(times)
    pieces = surviving[:-1] * (widths - undetected_time(curve, share, times[:-1], widths))
    values = np.concatenate(([0.0], np.cumsum(pieces)))
    return lambda spans: _cubic(times, values, surviving, spans)


def _solve_renewal(curve: Curve, share: float, times: Floats, worked: Callable[[Floats], Floats]) -> Floats:
    """M at `times`, from ∫₀ᵗ R(t − u) dM(u) = F(t), with M linear in each cell."""
    failed = -np.expm1(-share * curve.cumulative(times))
    widths = np.diff(times)
    rises = np.zeros(len(widths))
    for first in range(0, len(widths), 64):
        ends = times[first + 1 : first + 65]
        distance = (ends[:, None] - times[: first + len(ends) + 1]).clip(0)
        surviving = -np.diff(worked(distance), axis=1) / widths[: first + len(ends)]
        narrow = widths[: first + len(ends)] < 1e-5 * distance[:, 1:]  # there the difference above loses its digits
        surviving[narrow] = np.exp(-share * curve.cumulative(distance[:, 1:][narrow]))
        for cell, row in enumerate(surviving, first):
            rises[cell] = (failed[cell + 1] - row[:cell] @ rises[:cell]) / row[cell]
    return np.concatenate(([0.0], np.cumsum(rises)))


def _cubic(times: Floats, values: Floats, slopes: Floats, at: Floats) -> Floats:
    """Hermite interpolation."""
    widths = np.diff(times)
    mean_slope = np.diff(values) / widths
    square = (3 * mean_slope - 2 * slopes[:-1] - slopes[1:]) / widths
    cube = (slopes[:-1] + slopes[1:] - 2 * mean_slope) / widths**2
    cell = (np.searchsorted(times, at, side="right") - 1).clip(0, len(widths) - 1)
    offset = at - times[cell]
    return np.asarray(values[cell] + offset * (slopes[cell] + offset * (square[cell] + offset * cube[cell])))
