"""Spares (study 2): the stock that meets a Poisson demand while resupply is awaited."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from maintplan.models.curves import Floats


class Cover(NamedTuple):
    stock: int
    service: float  # the chance that it suffices, in the worst window
    window: int  # which that is


def least_stock(planned: Floats, failures: Floats, service: float) -> Cover:
    """Each window has a sure demand and a mean number of failures. The stock gives `service` in every one."""
    sure = np.ceil(planned - 1e-9)
    stock = (sure + stats.poisson.ppf(service, failures)).max()
    chances = special.pdtr(stock - sure, failures)
    worst = int(np.lexsort((-sure, chances))[0])
    return Cover(int(stock), float(chances[worst]), worst)


def window_sums(demand: Floats, periods: float) -> Floats:
    """The demand within `periods` of each period's start. Of a last, broken period it takes that part."""
    totals, starts = np.append(0, demand.cumsum()), np.arange(len(demand))
    return np.asarray(np.interp(starts + periods, np.arange(len(totals)), totals) - totals[:-1]).clip(0)
