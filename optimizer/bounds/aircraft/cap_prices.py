"""The bound of one branch. Caps on man-hours get prices instead of limits, and subgradient steps raise the result.

Each check has a price of its own. In a stretch, the routine visits of a level and the dearer ones share one.
"""

import numpy as np

from maintplan.optimizer.bounds.aircraft.arrays import Relaxation, Trial
from maintplan.optimizer.bounds.aircraft.ranges import apply_ranges
from maintplan.optimizer.bounds.aircraft.routes import price_class
from maintplan.optimizer.bounds.aircraft.visits import price_visits
from maintplan.optimizer.kernels.jit import entry, kernel


@kernel
def _price_wear(relaxed: Relaxation, trial: Trial) -> float:
    """The wearing items pay the cheapest routine price of a man-hour, but each check may take one action of each.

    A least cost is concave in a price, so the chords between the tabulated prices lie below it.
    """
    first_check = (trial.order.checks + 1) * len(relaxed.levels)
    cheapest = 0
    for place in range(0, first_check, len(relaxed.levels)):
        if trial.man_hour_prices[place] < trial.man_hour_prices[cheapest]:
            cheapest = place
    rate = trial.man_hour_prices[cheapest]
    rates = relaxed.wear_rates
    pause = min(trial.order.pause, relaxed.wear.shape[1] - 1)
    row = 0
    while row + 1 < len(rates) and rates[row + 1] <= rate:
        row += 1
    cost = relaxed.wear[row, pause]
    if row + 1 < len(rates) and cost < np.inf:
        man_hours = (relaxed.wear[row + 1, pause] - cost) / (rates[row + 1] - rates[row])
        cost += man_hours * (rate - rates[row])
        trial.excess[cheapest] += man_hours
    for place in range(first_check, first_check + trial.order.checks):
        if trial.man_hour_prices[place] < rate:
            cost -= (rate - trial.man_hour_prices[place]) * relaxed.terms.wear_man_hours
            trial.excess[cheapest] -= relaxed.terms.wear_man_hours
            trial.excess[place] += relaxed.terms.wear_man_hours
    return float(cost)


@kernel
def _room(relaxed: Relaxation, trial: Trial, place: int) -> float:
    """How high a cap's price may go. A visit of which there can be any number must not earn money."""
    levels = len(relaxed.levels)
    if place >= (trial.order.checks + 1) * levels or trial.counts[place].most < relaxed.most_visits:
        return np.inf
    room = relaxed.levels[place % levels].highest_cap_price
    for lower in range(place - place % levels, place):
        room -= trial.cap_prices[lower]
    return float(max(room, 0.0))


@kernel
def _evaluate(relaxed: Relaxation, trial: Trial, places: int) -> float:
    levels = len(relaxed.levels)
    first_check = places - trial.order.checks
    cap_price = 0.0
    for place in range(places):
        trial.excess[place] = 0.0
        trial.cap_prices[place] = min(max(trial.cap_prices[place], 0.0), _room(relaxed, trial, place))
        if place < first_check:
            cap_price = trial.cap_prices[place] + (cap_price if place % levels else 0.0)
            trial.man_hour_prices[place] = relaxed.levels[place % levels].rate + cap_price
        else:
            slot = trial.slots[place - first_check + 1]
            slot.man_hour_price = slot.rate + trial.cap_prices[place]
            trial.man_hour_prices[place] = slot.man_hour_price
    total = price_visits(relaxed, trial) + _price_wear(relaxed, trial)
    for index in range(levels, len(relaxed.classes)):
        if total < np.inf:
            total += price_class(relaxed, trial, relaxed.classes[index])
    return total


@kernel
def _step(relaxed: Relaxation, trial: Trial, places: int, gain: float) -> bool:
    """Move the prices so as to gain this much. Returns False if they have nowhere to go."""
    along = 0.0
    before = 0.0
    slope = 0.0
    dearest = relaxed.levels[0].highest_cap_price
    for place in range(places):
        excess = trial.excess[place]
        price = trial.cap_prices[place]
        if (price == 0 and excess < 0) or (excess > 0 and price >= _room(relaxed, trial, place)):
            trial.excess[place] = 0.0
            trial.direction[place] = 0.0
        dearest = max(dearest, trial.man_hour_prices[place])
        along += trial.excess[place] * trial.direction[place]
        before += trial.direction[place] ** 2
        slope += trial.excess[place] ** 2
    # The part of the slope that would undo the last step is taken out, so that the steps follow a ridge.
    kept = -along / before if along < 0 and along**2 < 0.99 * slope * before else 0.0
    length = slope + kept * along
    size = min(gain / length, trial.order.longest_step * dearest / np.sqrt(length))
    for place in range(places if slope else 0):
        trial.direction[place] = trial.excess[place] + kept * trial.direction[place]
        trial.cap_prices[place] += size * trial.direction[place]
    return slope > 0


@entry
def bound_branch(relaxed: Relaxation, trial: Trial) -> float:
    """A bound on the plans of the branch in hand; inf if it has none. Leaves the best prices in `best_prices`."""
    seasons = apply_ranges(relaxed, trial)
    if seasons == np.inf:
        return seasons
    places = (trial.order.checks + 1) * len(relaxed.levels) + trial.order.checks
    for place in range(places):
        trial.direction[place] = 0.0
        trial.mean_counts[place] = 0.0
    order = trial.order
    best = -np.inf
    stride = order.stride
    setbacks = 0
    weights = 0.0
    for step in range(order.most_steps):
        value = seasons + _evaluate(relaxed, trial, places)
        weight = (step + 1.0) ** 2 if value + 2 * stride >= best else 0.0
        weights += weight
        for place in range(places):
            trial.mean_counts[place] += weight * trial.chosen_counts[place]
            if value > best:
                trial.best_prices[place] = trial.cap_prices[place]
        if not step:
            stride += max(order.known - value, 0.0)
        elif value > best:
            stride *= order.faster
        else:
            stride *= order.slower
            setbacks += 1
        best = max(best, value)
        if (
            best >= order.enough
            or setbacks > order.setbacks
            or not _step(relaxed, trial, places, best + stride - value)
        ):
            break
    for place in range(places):
        trial.mean_counts[place] /= weights
    return best
