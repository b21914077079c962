"""What the local search changes: the plan, and its own settings and memory.

Work is the search's measure of time. It is counted and not timed, so that a run can be repeated exactly, and a unit of
it takes a few nanoseconds. The constants that kernels add to it are the measured lengths of their steps.
"""

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import EVENT

_FAVOURITES = 52  # for each aircraft, at most

# A capacity bucket under the current plan.
BUCKET_STATE = record(
    capacity=REAL,  # as in the model, and copied here so that one cache line holds all that a move needs
    ceiling=REAL,  # likewise
    extra_cost=REAL,  # likewise
    load=REAL,  # in the bucket's own unit
    penalty=REAL,  # money for each unit above the ceiling
    price=REAL,  # money for each unit of load, which steers the load towards the capacity
)

TOTALS = record(
    cost=REAL,  # the objective, less the model's constant
    penalty=REAL,  # what the buckets' penalties and prices add, for the search alone
    overloaded=INTEGER,  # the number of buckets above their ceiling; 0 in a legal plan
    crowded=INTEGER,  # the number of buckets above their capacity
    best_cost=REAL,  # of the best legal plan so far; inf if there has been none
    work=INTEGER,  # done so far
)

# How a move sees the price of more load.
OUTLOOK = record(
    crowding_weight=REAL,  # from 0 to 1: how much of the extra cost and the penalty it counts
    sparing_from=INTEGER,  # To work that starts from this period, stocks and totals look used up,
    sparing_until=INTEGER,  # and up to, but not in, this one.
)

UNDO = record(
    cost=REAL,  # the totals before the move
    penalty=REAL,
    overloaded=INTEGER,
    item_count=INTEGER,  # the length of `saved_items`
    aircraft_count=INTEGER,  # the length of `saved_aircraft`
)

# The time for which an overdue aircraft stays on the ground.
WAITING = record(
    until=INTEGER,  # the period in which it may fly again; 0 if it does not wait
    cost=REAL,  # the part of its price that the items' clocks do not carry
)


class PlanArrays(Bundle):
    """The current plan, which may overload buckets; what a move has changed in it; and the best legal plan so far."""

    totals = single(TOTALS)
    outlook = single(OUTLOOK)
    buckets = array(BUCKET_STATE)

    events = array(EVENT, 2)  # by item: its work, in order
    event_count = array(np.int32)  # by item
    item_cost = array(REAL)  # by item: of its actions and clocks
    visits = array(EVENT, 2)  # by aircraft: its visits, in order
    visit_count = array(np.int32)  # by aircraft
    waiting = array(WAITING)  # by aircraft
    under_way = array(np.int32, 2)  # by aircraft and period: the number of actions under way
    continuing = array(np.int32, 2)  # by aircraft and period: of those, the number that started earlier
    vetoes = array(np.int32, 2)  # by aircraft × kind of visit, and period: of those, the number that cannot use it

    undo = single(UNDO)
    saved_items = array(np.int32)  # the items that the move has changed
    saved_events = array(EVENT, 2)
    saved_event_count = array(np.int32)  # NONE for an item that it has not changed
    saved_item_cost = array(REAL)
    saved_aircraft = array(np.int32)  # the aircraft whose visits the move has changed
    saved_visits = array(EVENT, 2)
    saved_visit_count = array(np.int32)  # NONE for an aircraft that it has not changed
    saved_waiting = array(WAITING)

    best_events = array(EVENT, 2)
    best_event_count = array(np.int32)
    best_visits = array(EVENT, 2)
    best_visit_count = array(np.int32)
    differs_from_best = array(np.int32)  # by aircraft: 1 if it has changed since the best plan was recorded


CONTROLS = record(
    temperature=REAL,  # money: a move that adds this much is accepted with a chance of 1/e
    noise=REAL,  # money: the most that is added at random to the price of each start
    thoroughness=REAL,  # the chance that an item is replanned over every period of a long horizon, not over a sample
    most_stride=INTEGER,  # An item with a greater stride is always replanned over a sample.
    step_work=REAL,  # the work for each step of the penalties and prices
    rise=REAL,  # the share by which a bucket's penalty rises in a step, while it is overloaded
    ease=REAL,  # the share by which it falls, while only other buckets are
    fall=REAL,  # the share by which it falls, while the plan is legal
    steer=REAL,  # the share by which its price moves in a step, at most
)

COUNTERS = record(
    random=INTEGER,  # the state of the random number generator
    moves=INTEGER,  # since the penalties were last updated
    updated_at=INTEGER,  # the work that had been done by then
    legal_moves=INTEGER,  # after which the plan was legal
)

# What an aircraft's items cost on one set of visit dates.
TRIAL = record(
    key=INTEGER,  # a hash of the aircraft and the dates
    cost=REAL,  # inf if some item had no legal work; -inf if they have yet to be costed
)

FAVOURITE = record(
    cost=REAL,  # of the aircraft's items on these dates
    date_count=INTEGER,  # 0 where there is no favourite yet
)


class SearchArrays(Bundle):
    """The search's settings, the move that it is making, and what it remembers. `memory` explains the last."""

    controls = single(CONTROLS)
    counters = single(COUNTERS)

    dates = array(np.int32)  # the periods in which one aircraft's work starts, as the move changes them
    date_kinds = array(np.int32)  # the kind of visit on each of those dates
    offered_kinds = array(np.int32)  # by period: the kind of visit that the items may use then, or NONE
    action_masks = array(np.int32)  # by candidate: the actions to consider, when an item is replanned anywhere
    item_order = array(np.int32)  # the order in which the move replans the aircraft's items

    trials = array(TRIAL)  # a hash table, whose size is a power of two
    favourites = array(FAVOURITE, 2)  # by aircraft and part of the horizon
    favourite_dates = array(EVENT, 2)  # by aircraft × part of the horizon


def new_plan(model: ModelArrays) -> PlanArrays:
    """The arrays of a plan with no work in it, with each bucket at its first penalty."""
    items = len(model.items)
    fleet = len(model.aircraft)
    periods = model.periods
    plan = PlanArrays.zeros(
        buckets=len(model.buckets),
        events=(items, periods),
        event_count=items,
        item_cost=items,
        visits=(fleet, periods),
        visit_count=fleet,
        waiting=fleet,
        under_way=(fleet, periods),
        continuing=(fleet, periods),
        vetoes=(fleet * model.kind_count, periods),
        saved_items=items,
        saved_events=(items, periods),
        saved_event_count=items,
        saved_item_cost=items,
        saved_aircraft=fleet,
        saved_visits=(fleet, periods),
        saved_visit_count=fleet,
        saved_waiting=fleet,
        best_events=(items, periods),
        best_event_count=items,
        best_visits=(fleet, periods),
        best_visit_count=fleet,
        differs_from_best=fleet,
    )
    for name in ("capacity", "ceiling", "extra_cost", "penalty"):
        plan.buckets[name] = model.buckets[name]
    plan.saved_event_count[:] = NONE
    plan.saved_visit_count[:] = NONE
    plan.outlook["crowding_weight"] = 1.0
    plan.totals["best_cost"] = np.inf
    # A rule can be broken with no work at all, as when fewer aircraft are in the fleet than must be available.
    broken = np.count_nonzero(model.buckets["ceiling"] < -SLACK)
    plan.totals["overloaded"] = broken
    plan.totals["crowded"] = broken
    return plan


def new_search(model: ModelArrays, seed: int) -> SearchArrays:
    """The arrays of a search that remembers nothing yet."""
    items = len(model.items)
    fleet = len(model.aircraft)
    periods = model.periods
    favourites = min(periods, _FAVOURITES)
    search = SearchArrays.zeros(
        dates=periods + 2,
        date_kinds=periods + 2,
        offered_kinds=periods + 2,
        action_masks=periods + 2,
        item_order=items,
        trials=1 << min(14 + fleet.bit_length(), 20),
        favourites=(fleet, favourites),
        favourite_dates=(fleet * favourites, periods),
    )
    search.counters["random"] = np.random.default_rng(seed).integers(1, 2**63)
    return search
