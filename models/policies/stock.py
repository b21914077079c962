"""Spares (study 2): the stock that meets a Poisson demand while resupply is awaited."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from maintplan.models.curves import Floats


class Cover(NamedTuple):
    stock: int
    service: float  # the chance that it suffices, in the worst window
    window: int  # which that is


def least_stock(planned: Floats, failures: Floats, service: float, amount: float = 1.0) -> Cover:
    """Each window has a sure demand, and a mean number of failures that take `amount` each.

    The stock gives `service` in every one.
    """
    stock = np.ceil(planned + amount * stats.poisson.ppf(service, failures) - 1e-9).max()
    chances = special.pdtr(np.floor((stock - planned + 2e-9) / amount), failures)
    worst = int(np.lexsort((-planned, chances))[0])
    return Cover(int(stock), float(chances[worst]), worst)


def window_sums(demand: Floats, periods: float) -> Floats:
    """The demand within `periods` of each period's start. Of a last, broken period it takes that part."""
    totals = np.append(0, demand.cumsum())
    starts = np.arange(len(demand))
    return np.asarray(np.interp(starts + periods, np.arange(len(totals)), totals) - totals[:-1]).clip(0)
