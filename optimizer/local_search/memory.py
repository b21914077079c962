"""What the search remembers of each aircraft's visit dates.

Trials record what an aircraft's items cost on a set of dates, so that the search seldom solves them there twice.

Favourites are good sets of dates. The horizon is cut into parts, and each part keeps the cheapest set that has a visit
in it. When a slot fills or becomes free, an aircraft can then jump to a quite different pattern in one move.
"""

import math

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.chance import uniform
from maintplan.optimizer.local_search.editing import items_cost, work_starts
from maintplan.optimizer.local_search.loads import short_visit_price
from maintplan.optimizer.local_search.replan import withdraw_offers

_SPLICE = 0.4  # the chance of taking only a favourite's first or last dates
_SPLICE_BOLDNESS = 4  # A splice picks its favourite at this many times the temperature.
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D


@kernel
def trial_of(search: SearchArrays, scratch: Scratch, aircraft: int, offered_count: int) -> Record:
    """The record of the offered dates. A new record takes the place of any other with the same hash."""
    multiplier = np.uint64(_HASH_MULTIPLIER)
    key = np.uint64(aircraft + 1)
    for candidate in range(offered_count):
        date = scratch.candidates[candidate]
        key = (key ^ key >> np.uint64(29)) * multiplier + np.uint64(8 * date + search.offered_kinds[date] + 1)
    key *= multiplier
    trial = search.trials[np.int64(key >> np.uint64(40)) & (search.trials.shape[0] - 1)]
    if trial.key != np.int64(key):
        trial.key = np.int64(key)
        trial.cost = -np.inf
    return trial


@kernel
def _row_of(search: SearchArrays, aircraft: int, part: int) -> int:
    return int(aircraft * search.favourites.shape[1] + part)


@kernel
def _favourite_price(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int, part: int) -> float:
    """What a favourite would cost at the present loads; inf where there is none."""
    favourite = search.favourites[aircraft, part]
    dates = search.favourite_dates[_row_of(search, aircraft, part)]
    total = favourite.cost
    for position in range(favourite.date_count):
        total += short_visit_price(model, plan, aircraft, dates[position].choice, dates[position].start)
    plan.totals.work += 3 + 3 * favourite.date_count
    return float(total) if favourite.date_count else np.inf


@kernel
def remember_dates(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, aircraft: int, offered_count: int
) -> None:
    """Make the offered dates that the aircraft's work uses the favourite of each part where they are cheaper."""
    cost = items_cost(model, plan, aircraft)
    price = cost
    count = 0
    for candidate in range(offered_count):
        date = scratch.candidates[candidate]
        if work_starts(plan, aircraft, date):
            search.dates[count] = date
            search.date_kinds[count] = search.offered_kinds[date]
            price += short_visit_price(model, plan, aircraft, search.offered_kinds[date], date)
            count += 1
    for position in range(count):
        part = search.dates[position] * search.favourites.shape[1] // model.periods
        if price < _favourite_price(model, plan, search, aircraft, part):
            search.favourites[aircraft, part].cost = cost
            search.favourites[aircraft, part].date_count = count
            kept = search.favourite_dates[_row_of(search, aircraft, part)]
            for other in range(count):
                kept[other].start = search.dates[other]
                kept[other].choice = search.date_kinds[other]


@kernel
def _pick_favourite(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int, count: int, noise: float
) -> int:
    """The part whose favourite is cheapest, give or take some noise, and differs from `search.dates`; or NONE."""
    best = NONE
    least = np.inf
    for part in range(search.favourites.shape[1]):
        dates = search.favourite_dates[_row_of(search, aircraft, part)]
        same = 0
        while same < count and dates[same].start == search.dates[same]:
            same += 1
        if same == count == search.favourites[aircraft, part].date_count:
            continue
        price = _favourite_price(model, plan, search, aircraft, part) + noise * math.log(uniform(search))
        if price < least:
            best = part
            least = price
    return best


@kernel
def recall_dates(model: ModelArrays, plan: PlanArrays, search: SearchArrays, aircraft: int, count: int) -> int:
    """Replace the `count` dates in `search.dates` with a favourite, or splice the two. Returns the new count."""
    splice = uniform(search) < _SPLICE
    noise = search.controls.temperature * (_SPLICE_BOLDNESS if splice else 1)
    part = _pick_favourite(model, plan, search, aircraft, count, noise)
    if part == NONE:
        return count
    cut = int(uniform(search) * model.periods) if splice else 0
    favourite_comes_first = splice and uniform(search) < 0.5

    withdraw_offers(model, search)
    for position in range(count):
        if (search.dates[position] < cut) != favourite_comes_first:
            search.offered_kinds[search.dates[position]] = search.date_kinds[position]
    dates = search.favourite_dates[_row_of(search, aircraft, part)]
    for position in range(search.favourites[aircraft, part].date_count):
        if (dates[position].start < cut) == favourite_comes_first:
            search.offered_kinds[dates[position].start] = dates[position].choice

    count = 0
    for period in range(model.periods):
        if search.offered_kinds[period] != NONE:
            search.dates[count] = period
            search.date_kinds[count] = search.offered_kinds[period]
            count += 1
    return count
