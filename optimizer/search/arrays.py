"""What the search changes: the plan of the fleet, its load, and the working space of a move.

A visit keeps its slot for as long as it exists, so that it can move without its work being renumbered. Slots are
numbered through the fleet. Tasks are counted within their aircraft, and components through the fleet.

Work is the search's measure of time. It is counted and not timed, so that a run can be repeated exactly. A unit takes
about three nanoseconds, and the numbers that kernels add to it are the measured lengths of their steps.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, number, part, record, single
from maintplan.optimizer.kernels.fleet_arrays import VISIT_ROW, FleetArrays
from maintplan.optimizer.kernels.model_arrays import ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.search.params import MOVE_PARAMS

VISIT = record(
    man_hours=REAL,  # routine
    cap=REAL,  # on those
    soft_base=REAL,  # the man-hours that `STAGE.softness` is a part of
    room_price=REAL,  # what one more man-hour under the cap is worth
    findings_factor=REAL,
    surcharge=REAL,  # spending for a routine man-hour, beside what the cost of its action holds
    spent=REAL,  # the access and surcharge that the budgets hold so far
    cost=REAL,  # without its work
    access_cost=REAL,  # spending
    is_open=INTEGER,  # A closed slot may still hold actions that wait for their component to be replanned.
    mode=INTEGER,
    entry=INTEGER,
    start=INTEGER,  # its first period
    last=INTEGER,  # its last period within the horizon
    last_day=INTEGER,  # may lie past the horizon
    days=INTEGER,
    restart_day=INTEGER,  # of its tasks' clocks
    firmness=INTEGER,
    task_count=INTEGER,
    event_count=INTEGER,
    grown=INTEGER,  # 1 if the present move has added work to it, or has moved it
    unposted=INTEGER,  # 1 if the buckets do not hold all its man-hours yet
)

# A visit's routine man-hours of one limited skill. They reach the buckets only when the plan is weighed.
STAFFING = record(
    man_hours=REAL,
    posted=REAL,  # those that the buckets hold
    free=REAL,  # the most that fit without extra capacity
    price=REAL,  # of each, at the buckets' prices
    epoch=INTEGER,  # for which the last two were worked out
)

# One action of a component.
ACTION_DONE = record(slot=np.int32, start=np.int32, last_day=np.int32, action=np.int32)

BUCKET_STATE = record(
    load=REAL,  # of the whole fleet
    capacity=REAL,  # the load that is free of charge
    ceiling=REAL,  # the most load that is legal
    extra_cost=REAL,  # for each unit above the capacity
    penalty=REAL,  # for each unit above the ceiling
    price=REAL,  # for each unit of load, which steers the load towards the capacity
    typical_use=REAL,
    first_penalty=REAL,
)

SCORE = record(
    cost=REAL,  # of an item's work and clocks, without its access
    faults=INTEGER,  # the rules of its own that it breaks
    needs_visit_by=INTEGER,  # if it has faults: a period in which one more visit may help
)

AIRCRAFT_STATE = record(
    cost=REAL,  # without extra capacity
    crowding=REAL,
    wait_cost=REAL,  # what waiting adds to the scores of the items
    wait_until=INTEGER,  # the period in which the last overdue work starts
    visit_count=INTEGER,
    overfull=INTEGER,  # the visits above their cap
    faults=INTEGER,
    focus_first=INTEGER,  # moves start from visits in these periods
    focus_last=INTEGER,
    differs=INTEGER,  # 1 if it has changed since the best plan was kept
    owed_work=REAL,  # in the round of the fleet
    owed_packing=REAL,  # of the work for moves that leave its visits as they are
)

TOTALS = record(
    cost=REAL,  # of the aircraft, and of extra capacity
    priced=REAL,  # what the load has changed by since the buckets last learned, at their prices
    overload=REAL,  # the load above the ceilings, at the buckets' penalties
    excess=REAL,  # the same in typical uses
    crowding=REAL,  # a smooth price on the man-hours near and above the visits' caps
    fault_cost=REAL,
    overloaded=INTEGER,  # the buckets above their ceiling
    crowded=INTEGER,  # the buckets above their capacity
    overfull=INTEGER,
    faults=INTEGER,
)

# One stage of an annealing run.
STAGE = record(
    work=REAL,  # its length
    aircraft=INTEGER,  # the one that moves start from, or NONE for all in turn
    temperature=REAL,  # as a part of a typical visit's cost
    noise=REAL,  # added to the price of each piece of work, as a part of a typical action's cost
    pressure=REAL,  # the penalty on a man-hour at the cap, as a multiple of its worth
    softness=REAL,  # how far below the cap that penalty sets in, as a part of it
    fleet_pressure=REAL,  # multiplies the penalties of the buckets
    daring=REAL,  # the chance that a move is bold about taking capacity that other aircraft hold
    packing=REAL,  # the part of the work for moves that leave the visits as they are
    step_work=REAL,  # for each step of the buckets' penalties and prices; 0 keeps them as they are
    rise=REAL,  # the part by which a bucket's penalty rises in a step, while it is overloaded
    ease=REAL,  # by which it falls, while only other buckets are
    fall=REAL,  # by which it falls, while none is
    steer=REAL,  # by which its price moves in a step, at most
    price_kept=REAL,  # as the stage begins, the rest of each price is turned into penalty
    relieving=REAL,  # the chance that a burst of moves is aimed at what is crowded or broken, while something is
    focusing=REAL,  # under NEW_FOCUS: the chance that an aircraft's moves keep to a part of the horizon
    kicking=REAL,  # under NEW_FOCUS: the chance that one of its heavy visits is changed, even at a loss
    mending=INTEGER,  # 1 if the stage is over as soon as the plan is legal
    opening=INTEGER,  # what is done before its first move
)
GO_ON, FORGET_BEST, RESTORE_BEST, NEW_FOCUS = 0, 1, 2, 4  # They may be added together.

RUN = record(
    aircraft=INTEGER,  # the one in hand
    random=np.uint64,  # the state of the random numbers
    work=INTEGER,  # done so far
    stepped_at=INTEGER,  # the work that had been done when the penalties last moved
    next_in_turn=INTEGER,
    epoch=INTEGER,  # changes whenever the load of the other aircraft, or its price, may have
    openness_epoch=INTEGER,  # that of `Search.full_before`
    journal_length=INTEGER,
    temperature=REAL,  # in money, for the aircraft in hand
    noise=REAL,  # likewise
    steepness=REAL,  # how much the crowding's slope grows with each man-hour above a cap
    typical_penalty=REAL,  # on one more use of a bucket that is full
    urgency=REAL,  # multiplies the rise of the penalties
    met_legal=INTEGER,  # 1 if the plan has overloaded nothing at some time in this stage
    by_rule=INTEGER,  # 1 if missing visits are added without any random choice
)

# What a move changes in the way that work is priced.
STEERING = record(
    caution=REAL,  # from 0 to 1: how much of the extra cost and the penalties it counts
    kick=REAL,  # if above 0, the move changes a heavy visit, and may lose so much
    give_up_above=REAL,  # the energy, less what may yet be relieved, at which routing stale tasks is given up
    favour=REAL,  # added to the price of the favoured visit
    favoured_slot=INTEGER,  # or NONE
    forced_slot=INTEGER,  # a visit that a task which gives credits must be done in, or NONE
    reconsidering=INTEGER,  # 1 if such a task may leave the visits that it need not be in
    as_placed=INTEGER,  # 1 if a task is only to be costed where it is
    free_wait=INTEGER,  # overdue work is priced as if the aircraft waited until this period anyway
    sparing_from=INTEGER,  # To work that starts from this period, stocks and totals look used up,
    sparing_until=INTEGER,  # and up to, but not in, this one.
    draft_count=INTEGER,
    daring=INTEGER,  # 1 if a visit may be proposed where the other aircraft leave no free capacity
    aim=INTEGER,  # the period of a visit in trouble that the move starts from, or NONE
)

BEST = record(
    trouble=INTEGER,  # 0 if it is legal, 1 if it only overloads buckets, 2 if it breaks more, 3 if there is none
    measure=REAL,  # how far it is from legal
    cost=REAL,
)

# One change to the plan, with what it takes to undo it.
CHANGE = record(
    cost=REAL,  # an item's earlier score
    what=np.int32,
    aircraft=np.int32,
    item=np.int32,
    slot=np.int32,
    start=np.int32,  # of a visit before the change, or of an action; or an action's place in its component's work
    last_day=np.int32,
    choice=np.int32,  # that visit's mode, that action, or that score's faults
    firmness=np.int32,
)
TASK_PLACED, TASK_LIFTED, EVENT_PLACED, EVENT_LIFTED, EVENT_REHOSTED, VISIT_SET, SCORE_SET = range(7)

# A visit in a proposal.
DRAFT = record(slot=INTEGER, mode=INTEGER, entry=INTEGER, tier=INTEGER, start=INTEGER, last=INTEGER, firmness=INTEGER)

# One way to do a task in a visit, in the shortest path of `routing`.
NODE = record(
    value=REAL,  # of the cheapest path that ends here, with its prices and penalties
    cost=REAL,  # of the same path, as the objective counts it
    slot=INTEGER,  # NONE on the first day
    done=INTEGER,  # 0 if another task resets this one here
    restart_day=INTEGER,
    due=INTEGER,  # the last period in which the task may next start
    latest=INTEGER,  # likewise, with all of its tolerance used
    parent=INTEGER,  # the node before
    faults=INTEGER,
    needs_visit_by=INTEGER,
)

# What an aircraft cost on one set of visits, with its crowding.
TRIAL = record(key=INTEGER, cost=REAL)

# A component's action outside the plan in hand. The component is counted within its aircraft.
EVENT_ROW = record(component=np.int32, start=np.int32, action=np.int32)

SAVED_AIRCRAFT = record(cost=REAL, broken=INTEGER, visit_count=INTEGER, event_count=INTEGER, fresh=INTEGER)


class Snapshot(Bundle):
    """The plans of the aircraft in a form that can be copied out, and loaded again."""

    aircraft = array(SAVED_AIRCRAFT)
    visits = array(VISIT_ROW, 2)  # by aircraft, in order of time
    held = array(np.uint64, 2)  # by aircraft and visit: a bit for each task in it
    events = array(EVENT_ROW, 2)  # by aircraft, in order of component and time
    loads = array(REAL, 2)  # by aircraft, then bucket


class Search(Bundle):
    """One thread's plan of the whole fleet. All zeros is a plan without any visit."""

    fleet = part(FleetArrays)
    clocks = part(ModelArrays)
    solver = part(Scratch)
    best_plan = part(Snapshot)  # the best that the run has met
    noted_plan = part(Snapshot)  # the one that Python reads or gives
    slots = number()  # for each aircraft

    params = single(MOVE_PARAMS)
    stage = single(STAGE)
    stage_row = array(STAGE)  # the same record, as an array that can be assigned to
    run = single(RUN)
    totals = single(TOTALS)
    totals_before = single(TOTALS)  # the present move
    best = single(BEST)
    steering = single(STEERING)
    buckets = array(BUCKET_STATE)
    stretch = array(REAL)  # by entry: the part of an interval that is used before a missing visit is added
    trials = array(TRIAL)  # a hash table, whose size is a power of two

    aircraft = array(AIRCRAFT_STATE)
    visits = array(VISIT)  # by slot
    order = array(np.int32, 2)  # by aircraft: its open slots, by date
    held = array(np.uint64, 2)  # by slot: a bit for each task in it
    opened = array(np.int32, 2)  # by slot, then access: the actions that need it
    staffing = array(STAFFING, 2)  # by slot, then limited skill
    events = array(ACTION_DONE, 2)  # by component: its work, in order
    event_count = array(np.int32)
    scores = array(SCORE)  # for each aircraft in turn: its tasks, its components, and its chains of long actions
    waiting = array(np.int8, 2)  # by aircraft, then period: 1 if waiting, and not a visit, keeps it unavailable
    journal = array(CHANGE)  # the changes since the present move began

    # Nothing below outlasts a move.
    full_before = array(np.int32, 2)  # by entry, then period: the earlier periods that other aircraft fill
    drafts = array(DRAFT)  # the proposed visits, by date
    taken = array(DRAFT)  # visits that a move has taken out of the proposal, to put them back elsewhere
    nodes = array(NODE)
    queue = array(np.int32)  # nodes that can still reach the next visit, cheapest first
    on_route = array(np.int8)  # by slot; all 0 between calls
    marks = array(np.int8)  # by period: the notes on the task in hand; all 0 between calls
    stale = array(np.uint64)  # a bit for each task that must be routed again; all 0 between moves
    passed = array(np.int8)  # by period: 1 if a visit has moved across the end of it
    rank = array(np.int32)  # by period: the proposed visits that start in it or earlier
    draft_of = array(np.int32)  # by slot: its place in the proposal, or NONE
    item_order = array(np.int32)  # the components of the aircraft in hand, in the order in which to replan them
    offered = array(np.int32)  # by period, and then by candidate of the item solver: a mask of the actions to price
    hosts = array(np.int32)  # by candidate: the slot of the visit that is there, or NONE
    new_modes = array(np.int32, 2)  # by option, then candidate without a host: the mode of the visit to open for it
    by_start = array(INTEGER)  # the actions of the aircraft in hand, in order of time, as keys
