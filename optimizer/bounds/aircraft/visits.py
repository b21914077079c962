"""The cheapest visits of a branch, where each earns the price of its cap: the checks' dates, and the counts between.

The tracked classes are paid for here too, since their man-hours depend on those counts. Of the price of a man-hour, the
part that holds in every visit is paid on their work over the whole horizon, and the rest stretch by stretch.
"""

import numpy as np

from maintplan.optimizer.bounds.aircraft.arrays import Relaxation, Trial
from maintplan.optimizer.bounds.aircraft.routes import load_level
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.nested import lower_arrivals


@kernel
def _row_of_hours(relaxed: Relaxation, stretch: int, count: int) -> int:
    """The row of `tracked_hours` for so many visits."""
    return int(2 * min(count, relaxed.tracked_hours.shape[0] // 2 - 1) + (stretch > 0))


@kernel
def _price_counts(relaxed: Relaxation, trial: Trial, stretch: int) -> None:
    """Fill a stretch's `count_costs`. A visit of a dearer level takes the place of one of the level below."""
    shortest = trial.slots[stretch + 1].first - trial.slots[stretch].last
    net_price = 0.0
    for level in range(len(relaxed.levels)):
        place = stretch * len(relaxed.levels) + level
        cap_price = trial.man_hour_prices[place] - relaxed.levels[level].rate
        net_price_below = net_price
        net_price = np.inf
        for index in range(len(relaxed.offers)):
            offer = relaxed.offers[index]
            if offer.level == level and offer.least_price - cap_price * offer.greatest_cap < net_price:
                net_price = offer.least_price - cap_price * offer.greatest_cap
                trial.best_caps[place] = offer.greatest_cap
        least = np.inf
        for count in range(relaxed.most_visits, -1, -1):
            cost = np.inf
            if (
                trial.counts[place].fewest <= count <= trial.counts[place].most
                and trial.longest[place, count] >= shortest
            ):
                cost = trial.count_costs[place - 1, trial.fewest_below[place, count]] if level else 0.0
                cost += count * (net_price - net_price_below)
            least = min(least, cost)
            trial.count_costs[place, count] = cost if level == len(relaxed.levels) - 1 else least


@kernel
def _price_lengths(relaxed: Relaxation, trial: Trial, stretch: int, common_price: float) -> None:
    """Fill a stretch's `stretch_costs`, for the lengths that its windows allow."""
    slot = trial.slots[stretch]
    end = trial.slots[stretch + 1]
    main = (stretch + 1) * len(relaxed.levels) - 1
    price = relaxed.terms.tracked_price + trial.man_hour_prices[main] - common_price
    costs = trial.stretch_costs[stretch]
    shortest = max(end.first - slot.last, 0)
    for length in range(shortest, end.last - slot.first + 1):
        costs[length] = np.inf
    for count in range(relaxed.most_visits + 1):
        trial.count_costs[main, count] -= count * common_price * trial.order.hours_saved
        cost = trial.count_costs[main, count]
        hours = relaxed.tracked_hours[_row_of_hours(relaxed, stretch, count)]
        stop = min(end.last - slot.first, trial.longest[main, count]) + 1 if cost < np.inf else 0
        flying_from = min(max(shortest, slot.pause), max(stop, shortest))
        for length in range(shortest, flying_from):
            costs[length] = min(costs[length], cost + price * hours[0])
        own = costs[flying_from:]
        hours = hours[max(flying_from - slot.pause, 0) :]
        for index in range(stop - flying_from):  # The plain loop vectorises.
            total = cost + price * hours[index]
            own[index] = total if total < own[index] else own[index]


@kernel
def _best_offer(relaxed: Relaxation, check: Record, period: int, cap_price: float) -> int:
    best = check.first_offer
    for offer in range(check.first_offer + 1, check.last_offer + 1):
        saved = cap_price * (relaxed.caps[offer, period] - relaxed.caps[best, period])
        if relaxed.prices[offer, period] - saved < relaxed.prices[best, period]:
            best = offer
    return int(best)


@kernel
def _best_start(trial: Trial, stretch: int, end: int) -> tuple[int, float]:
    """Where the cheapest stretch to a period begins, and the cost up to that period."""
    slot = trial.slots[stretch]
    best = slot.first
    least = np.inf
    for start in range(slot.first, min(slot.last + 1, end) if stretch else 1):
        cost = trial.arrivals[stretch, start] + trial.stretch_costs[stretch, end - start]
        if cost < least:
            least = cost
            best = start
    return best, least


@kernel
def _cross_to_check(trial: Trial, stretch: int) -> None:
    """Fill the arrivals at a stretch's end, as `_best_start` would for each period."""
    slot = trial.slots[stretch]
    end = trial.slots[stretch + 1]
    arrivals = trial.arrivals[stretch + 1]
    for period in range(end.first, end.last + 1):
        arrivals[period] = np.inf
    for start in range(slot.first, slot.last + 1 if stretch else 1):
        departure = trial.arrivals[stretch, start]
        first = max(end.first, start + (stretch > 0))
        if departure < np.inf:
            lower_arrivals(
                arrivals[first:], trial.stretch_costs[stretch][first - start :], departure, end.last - first + 1
            )


@kernel
def _add_check(relaxed: Relaxation, trial: Trial, number: int, cap_price: float) -> None:
    """Add to each arrival at a check the net price of its best offer there."""
    check = trial.checks[number]
    width = check.last - check.first + 1
    least = trial.check_costs
    for index in range(width):
        least[index] = np.inf
    for offer in range(check.first_offer, check.last_offer + 1):
        prices = relaxed.prices[offer][check.first :]
        caps = relaxed.caps[offer][check.first :]
        for index in range(width):
            cost = prices[index] - cap_price * caps[index]
            least[index] = cost if cost < least[index] else least[index]
    for index in range(width):
        trial.arrivals[number + 1, check.first + index] += least[index]


@kernel
def _load_stretch(relaxed: Relaxation, trial: Trial, stretch: int, length: int, common_price: float) -> float:
    """Find a stretch's counts again, and add their caps and tracked work to the excess.

    Returns the man-hours that this takes off the tracked work which is left for the cheapest place.
    """
    levels = len(relaxed.levels)
    main = (stretch + 1) * levels - 1
    price = relaxed.terms.tracked_price + trial.man_hour_prices[main] - common_price
    flying = max(length - trial.slots[stretch].pause, 0)
    count = 0
    least = np.inf
    for other in range(relaxed.most_visits + 1):
        hours = relaxed.tracked_hours[_row_of_hours(relaxed, stretch, other), flying]
        if trial.count_costs[main, other] + price * hours < least and trial.longest[main, other] >= length:
            least = trial.count_costs[main, other] + price * hours
            count = other
    hours = relaxed.tracked_hours[_row_of_hours(relaxed, stretch, count), flying]
    load_level(relaxed, trial, main, hours - count * trial.best_caps[main])
    trial.chosen_counts[main] = count
    for place in range(main - 1, main - levels, -1):
        dearer = trial.chosen_counts[place + 1]
        own = trial.fewest_below[place + 1, dearer]
        while own < relaxed.most_visits and trial.count_costs[place, own + 1] == trial.count_costs[place, own]:
            own += 1
        load_level(relaxed, trial, place, (dearer - own) * trial.best_caps[place])
        trial.chosen_counts[place] = own
    return float(hours + count * trial.order.hours_saved)


@kernel
def price_visits(relaxed: Relaxation, trial: Trial) -> float:
    """The least net price of the visits with the tracked classes. Adds their man-hours and caps to the excess."""
    levels = len(relaxed.levels)
    checks = trial.order.checks
    first_check = (checks + 1) * levels
    cheapest = first_check
    for place in range(first_check + checks):
        is_host = place >= first_check or place % levels == levels - 1
        if checks and is_host and trial.man_hour_prices[place] < trial.man_hour_prices[cheapest]:
            cheapest = place
    common_price = relaxed.terms.tracked_price + trial.man_hour_prices[cheapest] if checks else 0.0

    trial.arrivals[0, 0] = 0.0
    for stretch in range(checks + 1):
        _price_counts(relaxed, trial, stretch)
        _price_lengths(relaxed, trial, stretch, common_price)
        _cross_to_check(trial, stretch)
        if stretch < checks:
            _add_check(relaxed, trial, stretch, trial.cap_prices[first_check + stretch])
    total = trial.arrivals[checks + 1, relaxed.periods]
    if total == np.inf:
        return np.inf

    hours_left = trial.order.tracked_hours
    end = relaxed.periods
    for stretch in range(checks, -1, -1):
        if stretch < checks:
            offer = _best_offer(relaxed, trial.checks[stretch], end, trial.cap_prices[first_check + stretch])
            trial.excess[first_check + stretch] -= relaxed.caps[offer, end]
        start = _best_start(trial, stretch, end)[0]
        hours_left -= _load_stretch(relaxed, trial, stretch, end - start, common_price)
        end = start
    if cheapest < first_check:
        load_level(relaxed, trial, cheapest, hours_left)
    elif checks:
        trial.excess[cheapest] += hours_left
    return float(total + common_price * trial.order.tracked_hours)
