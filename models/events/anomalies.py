"""Patterns in a log that chance would hardly give, and that point to a mistake in how it is read."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy import special

from maintplan.models.curves import Floats
from maintplan.models.evidence import Ints

FALSE_ALARMS = 0.001  # the chance that a sound log raises each alarm

_SHORTEST_SILENCE = 30  # days
_MOST_UNEXPLAINED = 0.1  # of the time watched, before silent beginnings or ends are worth a warning
_FEWEST_DAYS = 10  # with a report, before any can be called far from the rest
_FEWEST_DAYS_APART = 180
_FEWEST_IN_A_HISTORY = 3


def long_silences(gaps: Floats, reports: int) -> Ints:
    """Find the gaps in one aircraft's reports that are too long to be chance.

    Args:
        gaps: The days between its reports.
        reports: The number in the whole log, since each is one more chance of a false alarm.

    Returns:
        The places of those gaps.
    """
    usual = np.minimum(gaps, 10 * np.median(gaps)).mean()  # the silences themselves must not count
    return np.flatnonzero(gaps > max(math.log(max(reports, 1) / FALSE_ALARMS) * usual, _SHORTEST_SILENCE))


def silent_too_long(reports: Floats, watched: Floats, silent: Floats) -> bool:
    """Test whether the fleet's reports begin later, or end sooner, than a steady rate would have them.

    With few reports each, no one aircraft stands out, but together they can.

    Args:
        reports: Each aircraft's number of reports.
        watched: The time for which each is taken as watched.
        silent: The part of that before its first report, or after its last.

    Returns:
        Whether the silence is both unlikely and large.
    """
    # At a steady rate, each term is a unit exponential.
    surprise = -(reports * np.log1p(-(silent / watched).clip(0, 1 - 1e-9))).sum()
    unexplained = (silent - watched / (reports + 1)).sum() > _MOST_UNEXPLAINED * watched.sum()
    return bool(unexplained and special.gammaincc(len(reports), surprise) < FALSE_ALARMS)


def starts_late(histories: Iterable[Sequence[float]]) -> bool:
    """Whether most of the time from age 0 passes before the first entry, given each aircraft's logged ages."""
    histories = list(histories)
    long = [ages for ages in histories if len(ages) >= _FEWEST_IN_A_HISTORY and max(ages) > 0]
    if 2 * sum(map(len, long)) <= sum(map(len, histories)):
        return False
    first = np.array([min(ages) for ages in long])
    last = np.array([max(ages) for ages in long])
    # The last entry ends the watch, so it had no other place to fall.
    free = np.array([len(ages) - 1.0 for ages in long])
    return bool(2 * first.sum() > last.sum()) and silent_too_long(free, last, first)


def rises_and_falls(histories: Iterable[Sequence[float]]) -> tuple[int, int]:
    """Count how often an age is above the one listed before it, and how often below."""
    steps = [later - earlier for ages in histories for earlier, later in pairwise(ages)]
    return sum(step > 0 for step in steps), sum(step < 0 for step in steps)


def stray_days(days: Iterable[float]) -> dict[float, float]:
    """Find the few days at either end of a log that lie far from all the rest, as a mistyped year does.

    Args:
        days: The ordinals of the days with an entry.

    Returns:
        For each such day, the chance that a steady rate leaves as long a gap between it and the rest.
    """
    ordered = np.unique(list(days))
    most = min(1 + len(ordered) // 20, 10)
    strays: dict[float, float] = {}
    for direction in (1, -1):
        outward = ordered[::direction]
        if len(outward) < _FEWEST_DAYS + most:
            continue
        for count in range(most, 0, -1):
            gap = abs(outward[count] - outward[count - 1])
            # The far end may hold strays too, so it is left out of the comparison.
            rest = outward[count : len(outward) - most]
            chance = most * float(1 - gap / (gap + abs(rest[-1] - rest[0]))) ** (len(rest) - 1)
            if gap > _FEWEST_DAYS_APART and chance < FALSE_ALARMS:
                strays |= dict.fromkeys(outward[:count].tolist(), chance)
                break
    return strays
