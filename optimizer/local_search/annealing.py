"""Simulated annealing, with capacities as soft constraints.

Each step makes one random move, and keeps it by the Metropolis rule. Every item always has legal work, but capacity
buckets may be overloaded. Each bucket learns two things as the search goes:

- a penalty on load above its ceiling, which rises while it is overloaded and falls otherwise;
- a price on all of its load, which moves like a Lagrange multiplier, up while it is too full and down while it is not.

The caller sets the temperature, and how fast these change, for each slice of the search.
"""

import math

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.jit import entry, kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays
from maintplan.optimizer.local_search.chance import below, uniform
from maintplan.optimizer.local_search.editing import close_move, open_move, record_if_best
from maintplan.optimizer.local_search.moves import (
    find_crowded_item,
    find_crowded_visit,
    move_item,
    move_visits,
    penalised_cost,
    rebuild_aircraft,
)

_RELIEVE = 0.1  # the chance of a move that is aimed at a crowded bucket, while there is one
_RELIEVE_ANYWHERE = 0.3  # the chance that such a move may take an item off its aircraft's dates
_MOVE_VISITS = 0.75  # A draw below this moves visits. The rest move an item,
_ITEM_ON_DATES = 0.993  # on its aircraft's dates if the draw is below this,
_REBUILD = 0.006  # or, with this chance divided by its number of items, rebuild an aircraft.
_KEEP_OUT = 0.7  # the chance that a move of visits does not try to push another aircraft out of its slot
_CHAIN_LENGTH = 4  # the most items that are replanned to make room for one
_SPARING = 0.1  # the chance that a move spares stocks over some span
_SPARING_IF_CROWDED = 0.3

# These two are multiples of a bucket's least penalty.
_MOST_PENALTY = 1e8  # Much more would round the true costs away.
_LEAST_PRICE_STEP = 6.0  # It lets a price leave 0.

_MOVES_BETWEEN_UPDATES = 4  # at least
_MOST_STEPS_AT_ONCE = 15.0


@kernel
def _move_visits_and_rival(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    aircraft: int,
    near: int,
    threshold: float,
) -> bool:
    """Move an aircraft's visits. If that overloads a period, try to move another aircraft out of it."""
    fleet = model.aircraft.shape[0]
    overloaded_before = plan.totals.overloaded
    crowding_weight = 1.0 if uniform(search) < _KEEP_OUT else uniform(search)
    if not move_visits(model, plan, search, scratch, aircraft, near, threshold, crowding_weight):
        return False
    if crowding_weight < 1 and plan.totals.overloaded > overloaded_before and penalised_cost(plan) > threshold:
        period = find_crowded_visit(model, plan, search, aircraft)
        offset = below(search, fleet)
        if period == NONE:
            return True
        for step in range(fleet):
            rival = (step + offset) % fleet
            if rival != aircraft and plan.under_way[rival, period]:
                return move_visits(model, plan, search, scratch, rival, period, threshold, crowding_weight=1.0)
    return True


@kernel
def _ejection_chain(
    model: ModelArrays,
    plan: PlanArrays,
    search: SearchArrays,
    scratch: Scratch,
    index: int,
    anywhere: bool,
    threshold: float,
) -> bool:
    """Let an item take the periods that suit it, crowded or not, and then replan the items that it crowds."""
    temperature = search.controls.temperature
    crowding_weight = uniform(search) ** 3
    if not move_item(model, plan, search, scratch, index, anywhere, crowding_weight, noise=2 * temperature):
        return False
    for _ in range(_CHAIN_LENGTH):
        if penalised_cost(plan) <= threshold or not plan.totals.crowded:
            break
        index = find_crowded_item(model, plan, search, other_than=index)
        if index == NONE:
            break
        move_item(model, plan, search, scratch, index, anywhere, crowding_weight=1.0, noise=temperature)
    return True


@kernel
def _random_move(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, threshold: float
) -> bool:
    """Make one move, and say whether every item still has legal work."""
    temperature = search.controls.temperature
    index = below(search, model.items.shape[0])
    aircraft = model.items[index].aircraft
    draw = uniform(search)
    visits_matter = model.aircraft[aircraft].visits_matter != 0

    if plan.totals.crowded and uniform(search) < _RELIEVE:
        fleet = model.aircraft.shape[0]
        if draw < 0.5:
            for step in range(fleet):
                other = (aircraft + step) % fleet
                period = find_crowded_visit(model, plan, search, other)
                if period != NONE:
                    return _move_visits_and_rival(model, plan, search, scratch, other, period, threshold)
        crowded = find_crowded_item(model, plan, search, other_than=NONE)
        if crowded != NONE and not visits_matter:
            return _ejection_chain(model, plan, search, scratch, crowded, anywhere=True, threshold=threshold)
        if crowded != NONE:
            anywhere = uniform(search) < _RELIEVE_ANYWHERE
            return move_item(model, plan, search, scratch, crowded, anywhere, crowding_weight=1.0, noise=temperature)

    if not visits_matter:
        return _ejection_chain(model, plan, search, scratch, index, anywhere=True, threshold=threshold)
    if draw < _MOVE_VISITS:
        return _move_visits_and_rival(model, plan, search, scratch, aircraft, near=NONE, threshold=threshold)
    if draw < 1 - _REBUILD / model.aircraft[aircraft].item_count:
        return _ejection_chain(model, plan, search, scratch, index, anywhere=draw > _ITEM_ON_DATES, threshold=threshold)
    return rebuild_aircraft(model, plan, search, scratch, aircraft, noise=4 * temperature)


@kernel
def _update_penalties(model: ModelArrays, plan: PlanArrays, search: SearchArrays, steps: float) -> None:
    """Move each bucket's penalty and price by so many steps, and add up the plan's penalty afresh."""
    controls = search.controls
    totals = plan.totals
    rise = math.exp(steps * controls.rise)
    fall = math.exp(-steps * (controls.ease if totals.overloaded else controls.fall))
    steer = min(steps * controls.steer, 0.5)
    totals.penalty = 0.0
    for position in range(plan.buckets.shape[0]):
        bucket = plan.buckets[position]
        least_penalty = model.buckets[position].least_penalty
        most_penalty = _MOST_PENALTY * least_penalty
        if bucket.load > bucket.ceiling + SLACK:
            bucket.penalty = min(bucket.penalty * rise, most_penalty)
            totals.penalty += bucket.penalty * (bucket.load - bucket.ceiling)
        else:
            bucket.penalty = max(bucket.penalty * fall, least_penalty)

        # Once the price is above that of extra capacity, all of the extra is worth using.
        target = bucket.ceiling if bucket.price > bucket.extra_cost else bucket.capacity
        excess = (bucket.load - target) / max(bucket.capacity, model.buckets[position].typical_use)
        excess = max(-1.0, min(1.0, excess))
        price = bucket.price + steer * excess * (bucket.price + _LEAST_PRICE_STEP * least_penalty)
        bucket.price = max(0.0, min(price, most_penalty))
        if bucket.price > 0:
            totals.penalty += bucket.price * (bucket.load - bucket.capacity)
    totals.work += 3 * plan.buckets.shape[0]


@kernel
def _spare_stocks(model: ModelArrays, plan: PlanArrays, search: SearchArrays) -> None:
    """Have the next move spare stocks over a random span, which often reaches an end of the horizon."""
    periods = model.periods
    one = below(search, 2 * periods) - periods // 2
    other = below(search, 2 * periods) - periods // 2
    plan.outlook.sparing_from = min(one, other)
    plan.outlook.sparing_until = max(one, other) + 1


@entry
def anneal(
    model: ModelArrays, plan: PlanArrays, search: SearchArrays, scratch: Scratch, work: int, until_legal: bool
) -> None:
    """Search at one temperature, and record the best legal plan on the way.

    Args:
        model: The compiled model's arrays.
        plan: The plan to improve, in which every aircraft has been loaded.
        search: Its `controls` hold the temperature and the pace of the penalties.
        scratch: For the item solver.
        work: How long to search.
        until_legal: Whether to stop as soon as no bucket is overloaded.
    """
    totals = plan.totals
    controls = search.controls
    counters = search.counters
    stop = totals.work + work
    record_if_best(model, plan)
    if model.items.shape[0] == 0:
        totals.work = stop
    _update_penalties(model, plan, search, 0.0)
    while totals.work < stop and (totals.overloaded or not until_legal):
        totals.work += 200
        counters.moves += 1
        # An update passes over every bucket, so it waits until the moves have done ten times that work.
        update_at = counters.updated_at + controls.step_work + 30 * plan.buckets.shape[0]
        if counters.moves >= _MOVES_BETWEEN_UPDATES and totals.work >= update_at:
            steps = (totals.work - counters.updated_at) / controls.step_work
            _update_penalties(model, plan, search, min(steps, _MOST_STEPS_AT_ONCE))
            counters.moves = 0
            counters.updated_at = totals.work

        threshold = penalised_cost(plan) - controls.temperature * math.log(uniform(search))
        if uniform(search) < (_SPARING_IF_CROWDED if totals.crowded else _SPARING):
            _spare_stocks(model, plan, search)
        open_move(plan)
        keep = _random_move(model, plan, search, scratch, threshold) and penalised_cost(plan) <= threshold
        close_move(model, plan, keep)
        plan.outlook.sparing_until = 0
        if keep:
            record_if_best(model, plan)
        counters.legal_moves += totals.overloaded == 0
