"""What a unit's readings so far say of it: each signal's level, its trend, and its change since the first readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from maintplan.models.curves import Floats

_MEMORIES = (0.05, 0.25)  # of a usual life: over these spans, the weight of a reading falls by a factor of e
_RUN_IN = 0.25  # of a usual life: the readings that set a unit's own starting level
FEATURES_PER_SIGNAL = 3 * len(_MEMORIES)


@dataclass(frozen=True, eq=False)
class Unit:
    """One part's readings, by rising age."""

    aircraft: str
    component: str  # with its position, if it has one
    ages: Floats
    values: Floats  # by reading, then sensor; NaN where a sensor gave nothing
    failed: bool  # at its last reading
    last_day: date | None = None

    def first(self, readings: int) -> "Unit":
        """The unit as it was known after this many readings."""
        return replace(self, ages=self.ages[:readings], values=self.values[:readings], failed=False, last_day=None)


def trends(ages: Sequence[Floats], signals: Sequence[Floats], life: float) -> Floats:
    """Describe each reading by the readings up to it, and never by a later one.

    Args:
        ages: Each unit's ages, rising.
        signals: Each unit's values, by reading and signal, in standard deviations from the mean. NaN is a gap.
        life: A usual life, which sets how far back the features look.

    Returns:
        By reading of all units in turn, then by signal: its level, trend and change, for each memory. They come from
        a straight line through the readings, weighted towards the latest, so ages need not be evenly spaced.
    """
    lengths = np.array([len(own) for own in ages])
    starts = np.cumsum(lengths) - lengths
    time = np.concatenate(ages) / life
    values = np.concatenate(signals)
    seen = ~np.isnan(values)
    values = np.nan_to_num(values)
    features = np.empty((*values.shape, FEATURES_PER_SIGNAL))
    memories = np.array(_MEMORIES)
    # Weighted sums of 1, t, t², x and t·x, where t is the time before the latest reading, in memories.
    sums = np.zeros((5, len(lengths), values.shape[1], len(memories)))
    run_in = np.zeros((2, len(lengths), values.shape[1]))
    for step in range(lengths.max()):
        units = np.flatnonzero(lengths > step)
        rows = starts[units] + step
        gap = (time[rows] - time[rows - (step > 0)])[:, None, None] / memories
        n, t, tt, x, tx = sums[:, units] * np.exp(-np.minimum(gap, 200))
        tt = tt - 2 * gap * t + gap**2 * n
        t = t - gap * n
        tx = tx - gap * x
        n = n + seen[rows, :, None]
        x = x + values[rows, :, None]
        sums[:, units] = n, t, tt, x, tx
        early = (time[rows] - time[starts[units]] <= _RUN_IN)[:, None] | (run_in[0, units] == 0)
        run_in[:, units] += early * np.stack((seen[rows], values[rows]))
        n = n.clip(1e-300)
        slope = (tx - t * x / n) / (tt - t * t / n + 1)  # the 1 holds the slope of the first few readings near zero
        level = (x - slope * t) / n
        change = level - (run_in[1, units] / run_in[0, units].clip(1))[:, :, None]
        features[rows] = np.concatenate((level, slope, change), axis=2)
    return features
