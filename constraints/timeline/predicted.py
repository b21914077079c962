"""The failures to expect of a part that follows a prediction, where each failure puts a new part in its place."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from maintplan.constraints.problem.items import Item
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import expected_renewals

Successor = tuple[tuple[Curve, float], ...]  # the curve and share of each mode of the part that follows a failure

_CHANCES = np.sin(np.linspace(0, np.pi / 2, 193)[1:-1]) ** 2  # of failure; they crowd at both ends
_EVEN = np.linspace(0, 1, 65)
_CHUNK = 512  # spans at a time


def successor_of(item: Item) -> Successor:
    """The modes of the part that takes the installed one's place when it fails."""
    assert item.failure is not None
    return tuple((item.failure.curve_after(None), mode.share) for mode in item.modes)


def predicted_renewals(prediction: Curve, successor: Successor, span: ArrayLike) -> Floats:
    """The expected failures over a span from the first day: ∫ (1 + M(span − x)) dF(x).

    F is the predicted life, and M the sum of the renewal functions of the successor's modes. The integral is a sum
    over cells that are narrow both in chance and in time, and an element's value never depends on the others.
    """
    spans = np.maximum(np.asarray(span, dtype=np.float64), 0)
    flat = spans.reshape(-1, 1)
    failures = np.empty(len(flat))
    for first in range(0, len(flat), _CHUNK):
        ends = flat[first : first + _CHUNK]
        edges = np.sort(np.hstack((np.minimum(_quantiles(prediction), ends), ends * _EVEN)), axis=1)
        chance = -np.diff(np.exp(-prediction.cumulative(edges)), axis=1)
        left = ends - (edges[:, 1:] + edges[:, :-1]) / 2
        later = sum(expected_renewals(curve, share, 0.0, left) for curve, share in successor)
        failures[first : first + _CHUNK] = (chance * (1 + later)).sum(axis=1)
    return failures.reshape(spans.shape)


@lru_cache(maxsize=4096)
def _quantiles(prediction: Curve) -> Floats:
    """The lives at `_CHANCES`, by bisecting their logarithms."""
    levels = -np.log1p(-_CHANCES)
    low = np.full(len(levels), -12.0)
    high = np.full(len(levels), 12.0)
    for _ in range(30):
        middle = (low + high) / 2
        early = prediction.cumulative(10**middle) < levels
        low = np.where(early, middle, low)
        high = np.where(early, high, middle)
    return np.asarray(10**high)
