"""What a branch's ranges imply at any prices: its checks' terms, the reach of its routine visits, and dear seasons."""

import numpy as np

from maintplan.optimizer.bounds.aircraft.arrays import Relaxation, Trial
from maintplan.optimizer.bounds.aircraft.routes import due_after, restart_after_check
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE


@kernel
def _survey_check(relaxed: Relaxation, trial: Trial, number: int) -> None:
    """Note the best that a check can be within its ranges. Its rate is inf if it cannot start at all."""
    check = trial.checks[number]
    slot = trial.slots[number + 1]
    slot.first = check.first
    slot.last = check.last
    slot.pause_days = 0
    slot.rate = np.inf
    for row in range(relaxed.hosts.shape[0]):
        trial.hosted[number, row] = False
    for offer in range(check.first_offer, check.last_offer + 1):
        rate = np.inf
        for period in range(check.first, check.last + 1):
            if relaxed.prices[offer, period] < np.inf:
                rate = min(rate, relaxed.rates[offer, period])
                slot.pause_days = max(slot.pause_days, relaxed.pauses[offer, period])
        slot.rate = min(slot.rate, rate)
        for row in range(relaxed.hosts.shape[0] if rate < np.inf else 0):
            trial.hosted[number, row] |= relaxed.hosts[row, relaxed.offers[offer].entry]
    slot.pause = (slot.pause_days + relaxed.days_per_period - 1) // relaxed.days_per_period


@kernel
def _survey_reach(relaxed: Relaxation, trial: Trial, stretch: int, level: int) -> None:
    """Fill a place's row of `longest`. The check before the stretch is taken to reset every task."""
    deadline = relaxed.classes[level]
    slot = trial.slots[stretch]
    longest = trial.longest[stretch * len(relaxed.levels) + level]
    for count in range(relaxed.most_visits):
        longest[count] = 0
    enough = relaxed.most_visits
    for start in range(slot.first, slot.last + 1):
        due = due_after(relaxed, deadline, restart_after_check(relaxed, slot, start) if stretch else NONE)
        for count in range(enough):
            if due == relaxed.periods:
                enough = count
                break
            longest[count] = max(longest[count], due - start)
            due = max(due, due_after(relaxed, deadline, relaxed.restart_days[level, due]))
    for count in range(enough, relaxed.most_visits + 1):
        longest[count] = relaxed.periods


@kernel
def _survey_gaps(relaxed: Relaxation, trial: Trial, stretch: int, level: int) -> None:
    """Fill a place's row of `fewest_below`. The fewer its visits, the more gaps need a lighter visit within them."""
    own = relaxed.classes[level]
    lighter = relaxed.classes[level - 1]
    slot = trial.slots[stretch]
    end = trial.slots[stretch + 1].first
    fewest = trial.fewest_below[stretch * len(relaxed.levels) + level]
    restarts = trial.reached[0]  # by the number of lighter visits so far: after the last visit of this level
    reached = trial.reached[1]  # likewise: the last period for the next
    most = relaxed.most_visits
    for between in range(most + 1):
        restarts[between] = restart_after_check(relaxed, slot, slot.last) if stretch else NONE
    for count in range(relaxed.most_visits + 1):
        for between in range(most + 1):
            reached[between] = 0
        for before in range(most + 1):
            if before and restarts[before] == restarts[before - 1]:
                continue
            last = due_after(relaxed, own, restarts[before])
            due = due_after(relaxed, lighter, restarts[before])
            for between in range(before, most + 1):
                reached[between] = max(reached[between], min(due, last))
                if due >= last:
                    break
                due = max(due, due_after(relaxed, lighter, relaxed.restart_days[level - 1, due]))
        furthest = 0
        for between in range(most + 1):
            furthest = max(furthest, reached[between])
            if furthest >= end:
                most = between
                break
            restarts[between] = max(restarts[between], relaxed.restart_days[level, furthest])
        restarts[most] = restarts[max(most - 1, 0)]
        fewest[count] = min(count + most, relaxed.most_visits)


@kernel
def _survey_tracked(relaxed: Relaxation, trial: Trial) -> None:
    """With the checks' days cut out of the horizon, a check is a visit like any other to the tracked classes.

    Their least man-hours are convex in the number of visits, so the line through two neighbouring counts lies below.
    """
    order = trial.order
    length = max(relaxed.periods - order.pause, 0)
    most = relaxed.tracked_hours.shape[0] // 2 - 1
    visits = min(order.likely_visits + order.checks, most)
    hours = relaxed.tracked_hours[2 * visits, length]
    order.hours_saved = hours - relaxed.tracked_hours[2 * min(visits + 1, most), length]
    order.tracked_hours = hours + (visits - order.checks) * order.hours_saved


@kernel
def _cost_of_seasons(relaxed: Relaxation, trial: Trial) -> float:
    """The least that the main level's deadlines force it to pay above its best season."""
    main = len(relaxed.levels) - 1
    deadline = relaxed.classes[main]
    covered = trial.arrivals[0]  # by period: the least cost of not being overdue before it
    for period in range(relaxed.periods + 1):
        covered[period] = 0.0 if period <= deadline.first_due else np.inf
    for period in range(relaxed.periods):
        cost = relaxed.season_costs[period]
        restart = relaxed.restart_days[main, period]
        for number in range(1, trial.order.checks + 1):
            if trial.slots[number].first <= period <= trial.slots[number].last:
                cost = 0.0
                restart = max(restart, restart_after_check(relaxed, trial.slots[number], period))
        cost += covered[period]
        reach = due_after(relaxed, deadline, restart)
        while reach > period and cost < covered[reach]:
            covered[reach] = cost
            reach -= 1
    return float(covered[relaxed.periods])


@kernel
def apply_ranges(relaxed: Relaxation, trial: Trial) -> float:
    """Fill in what the branch's ranges imply. Returns the cost of the seasons, or inf if the branch has no plan."""
    order = trial.order
    order.pause = 0
    for number in range(order.checks):
        _survey_check(relaxed, trial, number)
        order.pause += trial.slots[number + 1].pause
        if trial.slots[number + 1].rate == np.inf:
            return np.inf
    trial.slots[order.checks + 1].first = relaxed.periods
    trial.slots[order.checks + 1].last = relaxed.periods
    for stretch in range(order.checks + 1):
        most = relaxed.most_visits
        for level in range(len(relaxed.levels)):
            _survey_reach(relaxed, trial, stretch, level)
            if level:
                _survey_gaps(relaxed, trial, stretch, level)
            count = trial.counts[stretch * len(relaxed.levels) + level]
            most = min(most, count.most)
            count.most = most
    _survey_tracked(relaxed, trial)
    return _cost_of_seasons(relaxed, trial) if relaxed.terms.has_seasons else 0.0
