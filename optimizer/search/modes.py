"""What a mode of visit costs and holds, and when the aircraft in hand may start it."""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search


@kernel
def terms_in_hand(search: Search) -> Record:
    """The fixed terms of the aircraft in hand."""
    return search.fleet.aircraft[search.run.aircraft]


@kernel
def state_in_hand(search: Search) -> Record:
    """The totals of the aircraft in hand."""
    return search.aircraft[search.run.aircraft]


@kernel
def period_of(search: Search, day: int) -> int:
    """The period of a day, or the last period for a day past the horizon."""
    fleet = search.fleet
    return int(min(day if fleet.days_per_period == 1 else day // fleet.days_per_period, fleet.periods - 1))


@kernel
def restart_day(search: Search, mode: int, start: int) -> int:
    """The day from which the clocks of a visit's tasks run."""
    fleet = search.fleet
    return int(min(fleet.last_days[mode, start], fleet.periods * fleet.days_per_period))


@kernel
def is_banned(search: Search, entry: int, first: int, last: int) -> bool:
    """Whether a ban keeps such a visit from touching one of these periods."""
    row = search.run.aircraft * search.fleet.entries.shape[0] + entry
    return bool(search.fleet.banned_before[row, last + 1] > search.fleet.banned_before[row, first])


@kernel
def may_start(search: Search, mode: int, start: int) -> bool:
    """Whether the aircraft is in the fleet, the day is a working day if it must be, and the visit touches no ban."""
    terms = terms_in_hand(search)
    if start < terms.first_period or start >= terms.period_stop:
        return False
    last_day = search.fleet.last_days[mode, start]
    return bool(
        last_day != NONE and not is_banned(search, search.fleet.modes[mode].entry, start, period_of(search, last_day))
    )


@kernel
def hour_price(search: Search, first_day: int, last_day: int) -> float:
    """The mean price of a ground hour on these days."""
    prices = search.fleet.hour_prices[search.run.aircraft]
    return float((prices[last_day + 1] - prices[first_day]) / (last_day + 1 - first_day))


@kernel
def visit_cost(search: Search, entry: int, start: int, last_day: int) -> float:
    """The cost of a visit with its ground time, but without its work."""
    kind = search.fleet.entries[entry]
    first_day = start * search.fleet.days_per_period
    hours = kind.ground_hours + kind.ground_hours_per_day * (last_day + 1 - first_day)
    return float(kind.cost + hours * hour_price(search, first_day, last_day))


@kernel
def findings_factor(search: Search, entry: int, start: int) -> float:
    """What the routine man-hours of a visit are multiplied by."""
    kind = search.fleet.entries[entry]
    return float(kind.findings_factor + kind.findings_per_year * search.fleet.ages[search.run.aircraft, start])


@kernel
def routine_cap(search: Search, mode: int, start: int) -> float:
    """The most routine man-hours that a visit holds."""
    own = search.fleet.modes[mode]
    if own.max_man_hours == np.inf:
        return np.inf
    # Half of the checker's slack is allowed on routine man-hours, and findings must not multiply it past the whole.
    factor = findings_factor(search, own.entry, start)
    return float((own.max_man_hours + SLACK / 2) / factor - SLACK / 2)


@kernel
def mode_holding(search: Search, entry: int, start: int, man_hours: float) -> int:
    """An entry's shortest mode that holds so many routine man-hours, or else its first with the greatest cap."""
    kind = search.fleet.entries[entry]
    modes = search.fleet.modes
    needed = min(man_hours * findings_factor(search, entry, start), modes[kind.mode_stop - 1].max_man_hours)
    mode = kind.first_mode
    while modes[mode].max_man_hours < needed - SLACK / 2:
        mode += 1
    return int(mode)
