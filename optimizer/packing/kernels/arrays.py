"""What the packing kernels change: the plan of the one aircraft in hand, and their working space.

A visit keeps its slot for as long as it exists, so that it can move without its work being renumbered. Items are
counted within the aircraft: first its tasks, then its components, and last a stand-in for its chains of long actions.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single

# How firmly a visit is settled.
MOVABLE = 0
DATE_FIXED = 1  # it holds pinned or frozen work
BOOKED = 2  # its kind is fixed too, and it takes place even if it is empty

# How open a period is to the start of a visit.
CLOSED = 0
CROWDED = 1  # the rest of the fleet leaves no free capacity for it
FREE = 2

VISIT = record(
    man_hours=REAL,
    kind=INTEGER,  # NONE in an empty slot
    start=INTEGER,  # its first period
    last=INTEGER,  # its last period within the horizon
    last_day=INTEGER,  # may lie past the horizon
    days=INTEGER,  # its length
    restart_day=INTEGER,  # of its tasks' clocks
    firmness=INTEGER,
    task_count=INTEGER,
    event_count=INTEGER,
    grown=INTEGER,  # 1 if the present move has added work to it, or has moved it
)

# One action of a component.
EVENT = record(slot=np.int32, start=np.int32, last_day=np.int32, action=np.int32)

BUCKET = record(
    load=REAL,  # of the whole fleet
    capacity=REAL,  # the load that is free of charge
    ceiling=REAL,  # the most load that is legal
    extra_cost=REAL,  # for each unit above the capacity
    weight=REAL,  # the penalty on each unit above the ceiling
    step=REAL,  # added to any overload, so that the smallest one is still worth mending
)

SCORE = record(
    cost=REAL,  # of an item's work and clocks, without its access
    faults=INTEGER,  # the rules of its own that it breaks
    needs_visit_by=INTEGER,  # if it has faults: a period in which one more visit may help
)

TOTALS = record(
    cost=REAL,  # of the aircraft's plan, without extra capacity
    extra_cost=REAL,  # what it adds to the fleet's cost of extra capacity
    overload=REAL,  # what it adds to the weighted overload of the capacity buckets
    crowding=REAL,  # a smooth measure of the man-hours near and above the visits' caps
    overfull=INTEGER,  # the visits above their cap
    faults=INTEGER,
    wait_cost=REAL,  # what waiting adds to the scores of the items
    wait_until=INTEGER,  # the period in which the last overdue work starts
)

# One stage of an annealing run.
STAGE = record(
    work=REAL,  # its length
    temperature=REAL,  # for moves of visits, as a share of a typical visit's cost
    noise=REAL,  # added to the price of each piece of work, as a share of a typical task's cost
    pressure=REAL,  # the penalty on a man-hour at the cap, as a multiple of its worth
    softness=REAL,  # the share of the cap below it at which that penalty sets in
    fleet_pressure=REAL,  # multiplies the weights of the buckets
    packing_share=REAL,  # of the work, for moves that leave the visits as they are
    mending=INTEGER,  # 1 if the stage is over as soon as the plan can be used
)

RUN = record(
    aircraft=INTEGER,
    random=np.uint64,  # the state of the random numbers
    work=INTEGER,  # done so far, in units of about three nanoseconds
    packing_work=INTEGER,  # of that, in moves that leave the visits as they are
    visit_count=INTEGER,
    journal_length=INTEGER,
    focus_first=INTEGER,  # moves start from visits in these periods
    focus_last=INTEGER,
    temperature=REAL,  # this and the next four are the present stage's, in money
    noise=REAL,
    crowding_price=REAL,
    softness=REAL,
    fleet_pressure=REAL,
    steepness=REAL,  # how much the crowding's slope grows with each man-hour above a cap
    overload_rank=REAL,  # multiplies the weights of the buckets when plans are compared to keep the best
    may_overload=INTEGER,  # 1 if a plan that overloads buckets can be used, since other aircraft may give way
    by_rule=INTEGER,  # 1 if missing visits are added without any random choice
)

BEST = record(
    rank=REAL,  # its cost, with penalties that put every legal plan first
    cost=REAL,
    broken=INTEGER,  # its faults and overfull visits
    visit_count=INTEGER,
    work_count=INTEGER,
)

# A visit outside the kernels.
VISIT_ROW = record(start=np.int32, kind=np.int32, firmness=np.int32)

# An action outside the kernels. Its item is counted within the aircraft.
WORK_ROW = record(item=np.int32, start=np.int32, action=np.int32, kind=np.int32)

# One change to the plan, with what it takes to undo it.
CHANGE = record(
    cost=REAL,  # an item's earlier score
    faults=np.int32,
    what=np.int32,
    item=np.int32,
    slot=np.int32,
    start=np.int32,  # of a visit before the change, or of an event
    last_day=np.int32,
    choice=np.int32,  # that visit's kind, or that event's action
    firmness=np.int32,
)
TASK_PLACED, TASK_LIFTED, EVENT_PLACED, EVENT_LIFTED, VISIT_SET, SCORE_SET = range(6)

# A visit in a proposal.
DRAFT = record(
    slot=INTEGER,  # NONE for a new visit
    kind=INTEGER,
    start=INTEGER,
    last=INTEGER,
    firmness=INTEGER,
)

# One way to do a task in a visit, in the shortest path of `routing`.
NODE = record(
    value=REAL,  # of the cheapest path that ends here, with its prices and penalties
    cost=REAL,  # of the same path, as the objective counts it
    slot=INTEGER,
    restart_day=INTEGER,
    due=INTEGER,  # the last period in which the task may next start
    parent=INTEGER,  # the node before
    faults=INTEGER,
    needs_visit_by=INTEGER,
)

STEERING = record(
    draft_count=INTEGER,
    favoured_slot=INTEGER,  # a visit whose price is changed for the tasks of one move, or NONE
    favour=REAL,  # that change
    free_wait=INTEGER,  # overdue work is priced as if the aircraft waited until this period anyway
)


class Packing(Bundle):
    """One aircraft's plan, among the load of the rest of the fleet."""

    run = single(RUN)
    totals = single(TOTALS)
    buckets = array(BUCKET)
    openness = array(np.int8, 2)  # by kind, then period
    stretch = array(REAL)  # by kind: the share of an interval that is used before a missing visit is added

    visits = array(VISIT)  # by slot
    order = array(np.int32)  # the slots in use, by date
    members = array(np.int32, 2)  # by slot: its tasks, in any order
    place = array(np.int32, 2)  # by task, then slot: its position in `members`, or NONE
    opened = array(np.int32, 2)  # by slot, then access: the actions that need it
    labour = array(REAL, 2)  # by slot, then limited skill: man-hours
    events = array(EVENT, 2)  # by component: its work, in order
    event_count = array(np.int32)
    scores = array(SCORE)  # by item
    waiting = array(np.int8)  # by period: 1 if waiting, and not a visit, keeps the aircraft from being available
    journal = array(CHANGE)  # the changes since the present move began

    best = single(BEST)  # the best plan since the aircraft was taken in hand
    best_visits = array(VISIT_ROW)
    best_work = array(WORK_ROW)
    best_load = array(REAL)  # by bucket, of the whole fleet


class PackingScratch(Bundle):
    """Nothing in it outlasts a move."""

    steering = single(STEERING)
    drafts = array(DRAFT)  # the proposed visits, by date
    taken = array(DRAFT)  # visits that a move has taken out of the proposal, to put them back elsewhere
    nodes = array(NODE)
    queue = array(np.int32)  # nodes that can still reach the next visit, cheapest first
    on_route = array(np.int8)  # by slot; all 0 between calls
    marks = array(np.int8)  # by period: the notes on the task in hand; all 0 between calls
    stale = array(np.int8)  # by task: 1 if it must be routed again; all 0 between calls
    passed = array(np.int8)  # by period: 1 if a visit has moved across the end of it
    rank = array(np.int32)  # by period: the proposed visits that start in it or earlier
    draft_of = array(np.int32)  # by slot: its place in the proposal, or NONE
    by_slot = array(np.int32)  # any number for each slot
    hosts = array(np.int32)  # by candidate of the item solver: the slot of the visit that is there, or NONE
    new_kinds = array(np.int32, 2)  # by option, then candidate without a host: the kind of visit to open for it
