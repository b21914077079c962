"""The figures of a monthly reliability report: removal rates, MTBUR and fixed alert levels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from maintplan.models.curves import Floats

PER = 1000.0  # rates are removals per this much usage
SPANS = (1, 3, 12)  # months

Standing = Literal["alert", "watch", "normal", "no level"]


@dataclass(frozen=True)
class Rates:
    """One part or chapter, up to and including the last month. A rate is None where nothing was flown."""

    removals: tuple[int, ...]  # over each of `SPANS`
    rates: tuple[float | None, ...]
    interval: tuple[float, float] | None  # of the rate over the longest span
    mtbur: float | None  # over the longest span; None without a removal
    alert_level: float | None
    standing: Standing
    by_month: tuple[float | None, ...]
    by_three_months: tuple[float | None, ...]  # ending with each month


def removal_rates(removals: Floats, usage: Floats, base: slice, sigmas: float) -> Rates:
    """Work out one line of the report.

    Args:
        removals: The unscheduled removals in each month.
        usage: The usage of all its units in each month.
        base: The months that fix the alert level: the mean of their rates, plus `sigmas` standard deviations.
        sigmas: That number.

    Returns:
        The line. It is in alert when its 3-month rate is above the level, and to be watched when only its last month
        is. A base with no removal, or under three months flown, gives no level.
    """

    def rate(first: int, stop: int) -> float | None:
        flown = float(usage[max(first, 0) : stop].sum())
        return PER * float(removals[max(first, 0) : stop].sum()) / flown if flown else None

    months = len(removals)
    rates = tuple(rate(months - span, months) for span in SPANS)
    flown = usage[base] > 0
    usual = PER * removals[base][flown] / usage[base][flown]
    level = float(usual.mean() + sigmas * usual.std(ddof=1)) if len(usual) >= 3 and usual.any() else None
    standing: Standing = "no level"
    if level is not None:
        last, of_three = ((each or 0.0) > level * (1 + 1e-9) for each in rates[:2])
        standing = "alert" if of_three else "watch" if last else "normal"
    count = float(removals[-SPANS[-1] :].sum())
    exposure = float(usage[-SPANS[-1] :].sum())
    low, high = np.nan_to_num(special.gammaincinv([count, count + 1], [0.025, 0.975])).tolist()
    return Rates(
        removals=tuple(int(removals[-span:].sum()) for span in SPANS),
        rates=rates,
        interval=(PER * low / exposure, PER * high / exposure) if exposure else None,
        mtbur=exposure / count if count else None,
        alert_level=level,
        standing=standing,
        by_month=tuple(rate(month, month + 1) for month in range(months)),
        by_three_months=tuple(rate(month - 2, month + 1) for month in range(months)),
    )


def chance_of_so_many(own: float, total: float, part_of_usage: float) -> float:
    """The chance that an aircraft has this many of the fleet's removals or more, if all are alike."""
    return float(special.bdtrc(int(own) - 1, int(total), min(part_of_usage, 1.0))) if own else 1.0
