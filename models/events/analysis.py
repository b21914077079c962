"""The life model of one component of a log, with the log's own checks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from maintplan.models.events.histories import Stretches, laplace_test, mean_cumulative, split_by_age
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.models.lives.data import Lives
from maintplan.models.lives.plots import FEWEST_IN_A_BOX, Box, box_of
from maintplan.models.onset import Onset, find_onset, onset_sentence
from maintplan.models.policies.stock import AgeGroups, age_groups
from maintplan.models.verdict import FEWEST_FOR_RANDOM, TIE

if TYPE_CHECKING:
    from maintplan.models.counts.fit import Counts

_CLEAR_TREND = 0.01  # stricter than usual, since a log has hundreds of components to raise false alarms
_MOST_BOXES = 20
_ONSET_BINS = 30


@dataclass(frozen=True, eq=False)
class History:
    """One component of a log."""

    lives: Lives
    renews: bool  # whether each failure starts a new life
    process: Stretches  # with ages that run on through failures, for the trend and the mean cumulative count
    if_renewed: Stretches  # with ages that each failure sets to zero
    aircraft: Sequence[str]  # their names
    undecided: bool = False  # whether the fit is to find out if a failure renews the part
    starts_aged: bool = False  # whether ages were stated; parts that start alike wear out together, which is no trend
    clocks: Mapping[str, Stretches] | None = None  # by action, where `restores` is to be estimated
    counts: "Counts | None" = None  # where a regression is asked for


def analyse_history(history: History, analyse: Callable[[Lives, bool], LifeAnalysis]) -> LifeAnalysis:
    """Fit one component of a log.

    Args:
        history: Its failures and its stretches without any.
        analyse: Fits lives, given whether a failure renews the part.

    Returns:
        The analysis, with the trend test, the mean cumulative count and the times between failures.

    Raises:
        InputError: If `analyse` does.
    """
    analysis = analyse(history.lives, history.renews)
    if history.undecided and history.lives.failures >= FEWEST_FOR_RANDOM:
        renewed = history.if_renewed.lives()
        # Two failures at one age rule out that the first had renewed the part.
        if renewed.failures == history.lives.failures:
            analysis = _better_process(analysis, analyse(renewed, True))
    trend = laplace_test(history.process)
    notes = analysis.notes
    if (
        trend
        and trend.p_value < _CLEAR_TREND
        and history.renews
        and not (history.starts_aged and analysis.planning.curve.ages)
    ):
        way = "faster" if trend.statistic > 0 else "more slowly"
        notes += (f"Over the log, failures come ever {way} (p = {trend.p_value:.2g}), which this model leaves out.",)
    rises = trend is not None and trend.statistic > 1 and not (history.starts_aged and history.renews)
    onset = _onset(history.process) if rises else None
    if onset:
        at, low, high = (f"{each:,.4g}" for each in (onset.at, onset.low, onset.high))
        where = f"at the age of {at}" if history.process.known.all() else f"{at} into each aircraft's log"
        notes += (onset_sentence(onset, where, low, high, is_first=onset.low == 0),)
    gaps = history.if_renewed.take(history.if_renewed.failed & history.if_renewed.known)
    return replace(
        analysis,
        trend=trend,
        onset=onset,
        notes=notes,
        mean_cumulative=mean_cumulative(history.process),
        in_service=_present_ages(history.if_renewed if analysis.renews else history.process, renews=analysis.renews),
        box=box_of(gaps.end - gaps.origin),
        boxes_by_aircraft=_boxes(gaps, history.aircraft),
    )


def _onset(process: Stretches) -> Onset | None:
    width = float((process.end - process.origin).max()) / _ONSET_BINS * (1 + 1e-12)
    _, bins, exposure, failed = split_by_age(process, width)
    failures, exposures = (np.bincount(bins, each, _ONSET_BINS).astype(np.float64) for each in (failed, exposure))
    return find_onset(np.asarray(width * np.arange(_ONSET_BINS + 1), np.float64), failures, exposures, counted=True)


def _better_process(repaired: LifeAnalysis, renewed: LifeAnalysis) -> LifeAnalysis:
    """Both are likelihoods of the same failures, so AIC can tell whether a repair renews."""
    fits = (*repaired.fits, *(each for each in renewed.fits if each.model != "exponential"))
    return replace(renewed if renewed.best.aic < repaired.best.aic - TIE else repaired, fits=fits)


def _present_ages(stretches: Stretches, *, renews: bool) -> AgeGroups:
    """The age of each aircraft's part when its log ends. It is new if the last entry replaced it."""
    last = stretches.take(np.append(np.diff(stretches.aircraft) != 0, True))
    replaced = np.where(last.failed, renews, last.row >= 0)
    ages = np.where(replaced, 0.0, last.end - last.origin)
    return age_groups(ages, np.ones(len(ages)))


def _boxes(gaps: Stretches, names: Sequence[str]) -> dict[str, Box]:
    """The times between failures of the aircraft that have most."""
    counts = np.bincount(gaps.aircraft)
    busiest = np.argsort(-counts, kind="stable")[:_MOST_BOXES]
    ages = gaps.end - gaps.origin
    boxes = {names[at]: box_of(ages[gaps.aircraft == at]) for at in busiest if counts[at] >= FEWEST_IN_A_BOX}
    return {name: box for name, box in boxes.items() if box}
