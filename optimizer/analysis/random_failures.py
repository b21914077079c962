"""Draws one item's failures in every run of a simulation at once.

A failure comes when the intensity gathered since the last one reaches a threshold, which is a unit exponential. The
thresholds depend only on the seed and the item's name, so two plans, or two scenarios, meet the same luck.

Runs differ in their fitted parameters and in how much the aircraft flies. A pair of one draw of the parameters and one
level of flying is a *case*. Ages and intensities are worked out once for each case, and each run looks up its own.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, pdtr

from maintplan.constraints.problem.items import DAYS, SLACK, Failure, Item, Mode
from maintplan.constraints.timeline.exposure import Exposure, curve_of, exposures
from maintplan.constraints.timeline.layout import Timeline
from maintplan.models.curves import Curve, Floats
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.analysis.luck import generator_for
from maintplan.optimizer.analysis.tuning import SIMULATION

Indices = NDArray[np.int64]

# The cumulative intensity is tabulated at these parts of the greatest age.
_GRID = np.append(0.0, np.geomspace(1e-9, 1, 2**SIMULATION.grid_bits - 1))


class RunConditions(NamedTuple):
    """What sets each run apart for one aircraft, besides its luck."""

    seed: int
    draw: Indices  # by run: its draw of the parameters
    flying_level: Indices  # by run: its place in `flying`
    flying: Floats  # by level: the multiple of the stated hours and cycles


class FailureDays(NamedTuple):
    """Single failures: the run of each, and its day from the horizon's start. A hidden one counts when it is found."""

    run: Indices
    day: Indices


class DrawnFailures(NamedTuple):
    """One item's failures."""

    number: Floats  # by run
    undetected: Floats  # by run: the time for which hidden ones stay undetected
    days: FailureDays  # empty unless they were asked for


def draw_failures(
    timeline: Timeline, index: int, drawn: Sequence[Failure], conditions: RunConditions, *, dated: bool = False
) -> DrawnFailures:
    """Draw an item's failures under a plan.

    Args:
        timeline: The plan, laid out in time.
        index: The item.
        drawn: Its failure model under each draw of the parameters, or just one if those are certain.
        conditions: The seed, and each run's draw and flying.
        dated: Whether the day of each failure is wanted. That does not change how many there are.

    Returns:
        The failures of each run.

    Raises:
        InputError: If the item fails too often to be simulated.
    """
    item = timeline.problem.items[index]
    failure = drawn[0]
    name = f"{timeline.problem.aircraft[item.aircraft].id} {item.component}"
    runs = len(conditions.draw)
    flying = np.ones_like(conditions.flying) if failure.unit == DAYS else conditions.flying
    case = conditions.flying_level + (conditions.draw * len(flying) if len(drawn) > 1 else 0)
    modes = [(mode, _spans(drawn, mode, stretches, flying)) for mode, stretches in exposures(timeline, index, failure)]
    tally = _Tally(case, name, dated=dated)

    ages = failure.prediction is not None or any(curve.ages for model in drawn for curve in model.curves)
    if failure.behaviour == "minimal" or (failure.behaviour == "renewal" and not ages):
        _poisson_failures([span for _, spans in modes for span in spans], tally, conditions.seed)
        modes = []
    for mode, spans in modes:
        part = f"{name}, as installed" if spans and spans[0].stretch.predicted else name
        thresholds = _Thresholds(generator_for(conditions.seed, part, stream=mode.renewed_from + 1), runs, name)
        for span in spans:
            if failure.behaviour == "hidden":
                _hidden_failures(span, thresholds, tally)
            elif span.stretch.predicted:
                _predicted_renewals(span, _successors(item, drawn, span, flying), thresholds, tally, conditions.seed)
            else:
                _renewals(span, thresholds, tally)
    flown_by_day = np.asarray(timeline.logbooks[item.aircraft].totals[failure.unit])
    return DrawnFailures(tally.count, tally.undetected, tally.days(flown_by_day))


def _too_many(name: str, times: float) -> InputError:
    message = f"it fails over {times:,.0f} times in a run, which is too many to simulate"
    return InputError(Fault(name, message, "Check its failure model, or ask for fewer runs."))


class _Tally:
    """One item's failures so far, by run."""

    def __init__(self, case: Indices, name: str, *, dated: bool) -> None:
        self.case = case
        self.name = name
        self.dated = dated
        self.count = np.zeros(len(case))
        self.undetected = np.zeros(len(case))
        self._runs = [np.zeros(0, dtype=np.int64)]
        self._flown = [np.zeros(0)]  # at each failure, in stated flying from the first day

    def add(self, span: "_FailureSpan", runs: Indices, left: Floats) -> None:
        """Count a failure in each of these runs, with so much of the span's usage still to come."""
        self.count[runs] += 1
        self.date(span, runs, left)

    def date(self, span: "_FailureSpan", runs: Indices, left: Floats) -> None:
        """Note when failures happen, without counting them."""
        if self.dated:
            part_left = left / np.maximum((span.end - span.start)[self.case[runs]], 1e-300)
            self._runs.append(runs)
            self._flown.append(span.stretch.flown_before + span.stretch.span * (1 - part_left.clip(0, 1)))

    def days(self, flown_by_day: Floats) -> FailureDays:
        """`flown_by_day` is the stated flying up to each morning. A span's very end is the morning of its action."""
        flown = np.concatenate(self._flown)
        return FailureDays(np.concatenate(self._runs), np.searchsorted(flown_by_day, flown + SLACK, side="right") - 1)


class _Thresholds:
    """For each run, the intensity that one failure mode must still gather before it fails."""

    def __init__(self, generator: np.random.Generator, runs: int, name: str) -> None:
        self._generator = generator
        self._name = name
        self._drawn = generator.standard_exponential((1, runs))
        self._used = np.zeros(runs, dtype=np.int64)
        self.left: Floats = self._drawn[0].copy()

    def advance(self, runs: Indices) -> None:
        """Move these runs on to their next threshold. A run's k-th is the same whatever the other runs do."""
        self._used[runs] += 1
        if self._used[runs].max(initial=0) == len(self._drawn):
            if self._drawn.size > SIMULATION.most_draws / 2:
                raise _too_many(self._name, len(self._drawn))
            self._drawn = np.vstack([self._drawn, self._generator.standard_exponential(self._drawn.shape)])
        self.left[runs] = self._drawn[self._used[runs], runs]


class _FailureSpan(NamedTuple):
    """A failure mode between two actions. The arrays are by case, and the intensities are the mode's share of H."""

    stretch: Exposure
    curves: tuple[Curve, ...]  # by draw of the parameters
    share: float
    start: Floats  # the age at the start
    end: Floats
    at_seen: Floats  # the cumulative intensity where the item was last known to be sound
    at_start: Floats
    at_end: Floats

    def age_at(self, case: Indices, gathered: Floats) -> Floats:
        """The age at which the cumulative intensity reaches a value, for each run."""
        ages, table, row = self._lookup(case)
        level = gathered / self.share
        below = np.zeros_like(case)
        for step in 2 ** np.arange(SIMULATION.grid_bits)[::-1]:  # bisects each run's own row
            below += step * (table[row, below + step] <= level)
        below = below.clip(max=len(ages) - 2)
        low = table[row, below]
        high = table[row, below + 1]
        along = ((level - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        return np.asarray(np.minimum(ages[below] + along * (ages[below + 1] - ages[below]), self.end[case]))

    def gathered_by(self, case: Indices, age: Floats) -> Floats:
        """The cumulative intensity of a new part up to an age, for each run."""
        ages, table, row = self._lookup(case)
        below = (np.searchsorted(ages, age, side="right") - 1).clip(0, len(ages) - 2)
        along = (age - ages[below]) / (ages[below + 1] - ages[below])
        return np.asarray(self.share * ((1 - along) * table[row, below] + along * table[row, below + 1]))

    def _lookup(self, case: Indices) -> tuple[Floats, Floats, Indices]:
        oldest = float(16 ** np.ceil(np.log2(self.end.max()) / 4))  # rounded up, so that spans share their tables
        ages, table = _cached_table(self.curves, oldest)
        levels = len(self.end) // len(self.curves)
        return ages, table, case // levels


def _tabulate(curves: tuple[Curve, ...], oldest: float) -> tuple[Floats, Floats]:
    ages = _GRID * oldest
    with np.errstate(over="ignore"):
        return ages, np.minimum([curve.cumulative(ages) for curve in curves], 1e300)


# Curves are hashable, though their protocol cannot say so.
_cached_table: Callable[..., tuple[Floats, Floats]] = lru_cache(maxsize=8)(_tabulate)


def _spans(drawn: Sequence[Failure], mode: Mode, stretches: list[Exposure], flying: Floats) -> list[_FailureSpan]:
    """The stretches that share a curve are worked out together, since each call of a curve is slow."""
    spans: dict[int, _FailureSpan] = {}
    for after in {stretch.after for stretch in stretches}:
        own = {position: stretch for position, stretch in enumerate(stretches) if stretch.after == after}
        curves = tuple(curve_of(model, next(iter(own.values()))) for model in drawn)
        ages = np.array([_ages(stretch, mode, flying) for stretch in own.values()])  # by stretch, moment and level
        gathered = mode.share * np.concatenate([curve.cumulative(ages) for curve in curves], axis=-1)
        for position, (_, start, end), (at_seen, at_start, at_end) in zip(own, ages, gathered, strict=True):
            spans[position] = _FailureSpan(
                stretch=own[position],
                curves=curves,
                share=mode.share,
                start=np.tile(start, len(curves)),
                end=np.tile(end, len(curves)),
                at_seen=at_seen,
                at_start=at_start,
                at_end=at_end,
            )
    return [spans[position] for position in range(len(stretches))]


def _ages(stretch: Exposure, mode: Mode, flying: Floats) -> tuple[Floats, Floats, Floats]:
    """By level of flying: the age when last seen, at the start and at the end. The first day's age is a fact."""
    on_first_day = mode.age if stretch.after is None else 0.0
    start = on_first_day + flying * (stretch.age - on_first_day)
    return start - stretch.unseen, start, start + flying * stretch.span


def _renewals(span: _FailureSpan, thresholds: _Thresholds, tally: _Tally) -> None:
    """The failures in a span when each of them makes the mode as good as new."""
    thresholds.left -= (span.at_end - span.at_start)[tally.case]
    runs = np.flatnonzero(thresholds.left < 0)
    _renew_to_end(span, thresholds, tally, runs, span.end[tally.case[runs]], span.at_end[tally.case[runs]])


def _renew_to_end(
    span: _FailureSpan, thresholds: _Thresholds, tally: _Tally, runs: Indices, age_at_end: Floats, at_end: Floats
) -> None:
    """Follow the runs whose part, of that age and cumulative intensity at the span's end, has passed its threshold."""
    while len(runs):
        case = tally.case[runs]
        age_at_end = age_at_end - span.age_at(case, at_end + thresholds.left[runs])  # of the new part
        tally.add(span, runs, left=age_at_end)
        at_end = span.gathered_by(case, age_at_end)
        thresholds.advance(runs)
        thresholds.left[runs] -= at_end
        fails_again = thresholds.left[runs] < 0
        runs = runs[fails_again]
        age_at_end = age_at_end[fails_again]
        at_end = at_end[fails_again]


def _successors(item: Item, drawn: Sequence[Failure], span: _FailureSpan, flying: Floats) -> list[_FailureSpan]:
    """Each mode of a new part of the component's own model, over the whole of a predicted span."""
    stretch = span.stretch._replace(age=0.0, predicted=False)
    return [_spans(drawn, mode._replace(age=0.0), [stretch], flying)[0] for mode in item.modes]


def _predicted_renewals(
    span: _FailureSpan, successors: Sequence[_FailureSpan], thresholds: _Thresholds, tally: _Tally, seed: int
) -> None:
    """The installed part fails once at most. The parts that take its place follow the component's own model."""
    gathered = span.at_start[tally.case] + thresholds.left
    runs = np.flatnonzero(gathered < span.at_end[tally.case])
    case = tally.case[runs]
    left = span.end[case] - span.age_at(case, gathered[runs])
    tally.add(span, runs, left)
    for number, successor in enumerate(successors):
        own = _Thresholds(generator_for(seed, f"{tally.name}, next", stream=number), len(tally.case), tally.name)
        at_end = successor.gathered_by(case, left)
        own.left[runs] -= at_end
        fails = own.left[runs] < 0
        _renew_to_end(successor, own, tally, runs[fails], left[fails], at_end[fails])


def _hidden_failures(span: _FailureSpan, thresholds: _Thresholds, tally: _Tally) -> None:
    """Whether the mode fails in a span, and for how long that goes undetected."""
    before = thresholds.left.copy()
    thresholds.left -= (span.at_end - span.at_seen)[tally.case]
    runs = np.flatnonzero(thresholds.left < 0)
    case = tally.case[runs]
    gathered = span.at_seen[case] + before[runs]
    failed = runs[gathered >= span.at_start[case]]  # one from before the first day adds only undetected time
    tally.add(span, failed, left=np.zeros(len(failed)))
    tally.undetected[runs] += span.end[case] - np.maximum(span.age_at(case, gathered), span.start[case])
    thresholds.advance(runs)


def _poisson_failures(spans: Sequence[_FailureSpan], tally: _Tally, seed: int) -> None:
    """Failures that leave the intensity as it was. Given their number, they lie evenly in the cumulative intensity."""
    if not spans:
        return
    reached = np.cumsum([span.at_end - span.at_start for span in spans], axis=0)  # by span and case
    generator = generator_for(seed, tally.name)
    tally.count += _poisson(reached[-1], tally.case, generator.random(len(tally.case)))
    if not tally.dated:
        return
    if not tally.count.sum() <= SIMULATION.most_draws:
        raise _too_many(tally.name, tally.count.mean())
    runs = np.repeat(np.arange(len(tally.case)), tally.count.astype(np.int64))
    gathered = generator.random(len(runs)) * reached[-1][tally.case[runs]]
    for span, at_its_end in zip(spans, reached, strict=True):
        is_within = gathered < at_its_end[tally.case[runs]]
        case = tally.case[runs[is_within]]
        age = span.age_at(case, span.at_end[case] - (at_its_end[case] - gathered[is_within]))
        tally.date(span, runs[is_within], left=span.end[case] - age)
        runs = runs[~is_within]
        gathered = gathered[~is_within]


def _poisson(means: Floats, case: Indices, chances: Floats) -> Floats:
    """Poisson counts by inversion, so that a greater mean never gives a run fewer failures."""
    exact = np.minimum(means, SIMULATION.normal_from)
    fewest = np.floor(np.maximum(exact - SIMULATION.poisson_reach * np.sqrt(exact), 0))
    width = int(2 * SIMULATION.poisson_reach * np.sqrt(exact.max())) + 12
    distributions = pdtr(fewest[:, np.newaxis] + np.arange(width), exact[:, np.newaxis])
    # Each case's distribution is lifted by its number, so that one search serves them all.
    lifted = distributions + np.arange(len(means))[:, np.newaxis]
    counts = fewest[case] + (np.searchsorted(lifted.ravel(), chances + case, side="right") - case * width)
    large = means[case] > SIMULATION.normal_from
    if large.any():
        mean = means[case[large]]
        counts[large] = np.round(mean + np.sqrt(mean) * ndtri(chances[large].clip(1e-16)))
    return np.asarray(counts)
