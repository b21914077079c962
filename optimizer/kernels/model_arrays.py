"""The compiled model as arrays: what every kernel reads, and none changes.

An item's rules and failure costs are its **clocks**. A clock is reset by some of the item's actions. Its run from one
reset to the next, or to the horizon's end, is a **span**, which has a deadline and a cost.

A span ends at the start of a period, since work starts there. It begins at a **restart point**, which is the morning
from which the clock runs again. An item's restart points are numbered in order of time. They are the start of each
period, the horizon's end, and any day within a period on which its clocks can restart after long work. A clock's
`since` is its last restart point, or NEVER_RESET, or ENDED.

Rules across the fleet are **capacity buckets**, which actions and visits take from by their **uses**.

Many items have the same deadlines, so a record does not hold its own arrays. It holds the number of a row in the table
of the same name: `model.deadlines[clock.deadlines, since]`. Money is in the objective's weighted units.
"""

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, number, record

# A plan has one row of genes for each action, sorted by item and then period.
Genes = NDArray[np.int32]
GENE_ITEM = 0
GENE_PERIOD = 1
GENE_ACTION = 2
GENE_KIND = 3  # of visit
GENE_WIDTH = 4

NONE = -1  # in place of an index, a period or an action
NEVER_RESET = -1  # A clock that has run since before the first day. As an index, it reads a table's last column.
ENDED = -2  # a clock that a terminating action has stopped for good
EVERY_ACTION = -1  # a mask with all of its bits set
NO_COSTS = 0  # the row of zeros in `start_costs` and in `closing_costs`

# The kinds of clock. The cost of the first two depends only on the span, and that of the others on more.
IDLE = 0  # It has no deadline and no cost.
PLAIN = 1  # It has deadlines, and may have costs.
SPACING = 2  # Its `deadlines` are the first periods, not the last, in which its action may start.
TOLERANCE = 3  # A limit whose overrun the next span pays back.
READING = 4  # It costs nothing. Its table holds readings, such as a failure mode's hazard, for another clock to watch.
FLOOR = 5  # A reliability floor. It watches the hazard of each failure mode.
HIDDEN = 6  # A hidden failure mode that lighter actions inspect. It watches the hazard and the mean remaining life.

# How work takes from a group of buckets.
HELD = 0  # from that of each period that it touches
FROM_START = 1  # from those of `hold` periods from its start
SUMMED = 2  # from the only one, once for each period that it touches
CONSUMED = 3  # from that of its start, and from all later ones

ITEM = record(
    aircraft=INTEGER,
    first_action=INTEGER,  # Its actions follow each other in `actions`, lightest first.
    action_count=INTEGER,
    first_clock=INTEGER,  # Its clocks start with its levels: for each action, the one that it and heavier ones reset.
    clock_count=INTEGER,
    levels_suffice=INTEGER,  # 1 if nested shortest paths over the levels give its true cost
    stride=INTEGER,  # in periods: how thinly the search samples the horizon when it replans the item anywhere
    next_pins=INTEGER,  # row
    day_points=INTEGER,  # row
    start_points=INTEGER,  # row
    point_periods=INTEGER,  # row
    first_counter=INTEGER,  # the slot of its state that counts the occurrences of its first action
    free_slot=INTEGER,  # the slot that holds the first period in which it is free for more work
    state_width=INTEGER,  # the number of slots
)

ACTION = record(
    cost=REAL,  # money, with its ground hours
    start_costs=INTEGER,  # row
    first_use=INTEGER,
    use_count=INTEGER,
    hosts=INTEGER,  # row
    timed=INTEGER,  # 1 if it has a duration
    length_count=INTEGER,  # It may last differently the first, second, ... time. The last length repeats.
    first_option=INTEGER,  # the row of `Scratch.prices` for its first length
    last_periods=INTEGER,  # the row for its first length; those for the others follow
    restarts=INTEGER,  # likewise
)

CLOCK = record(
    kind=INTEGER,
    reset_by=INTEGER,  # a mask of the item's actions
    first_reset_by=INTEGER,  # a mask of those that end its first span: all of them, unless a prediction holds
    ended_by=INTEGER,  # a mask of those that stop it for good
    deadlines=INTEGER,  # row
    closing_costs=INTEGER,  # row
    # A span that ends in a reset costs nothing if `table` is NONE. If not, it costs
    #     opening_costs[clock.opening_costs, end]                                    the first time, and later
    #     span_costs[clock.table + table_offsets[clock.since_offsets, since] + table_offsets[clock.end_offsets, end]]
    # The offsets let one formula serve a table by length, by usage, or by both ends. The end is a period or, for a
    # READING clock, a restart point.
    table=INTEGER,
    opening_costs=INTEGER,
    since_offsets=INTEGER,
    end_offsets=INTEGER,
    first_variant=INTEGER,  # Where the last action sets the costs: the clock to use after the first action. Or NONE.
    wait_share=REAL,  # the share of its aircraft's `wait_costs` that it is charged up to its first reset
    terms=INTEGER,  # by its kind: its index in `tolerances`, `floors` or `hidden_modes`; or the action that is spaced
    first_watched=INTEGER,  # the first clock that it watches, counted within the item
    watched_count=INTEGER,
    first_owed=INTEGER,  # for a tolerance: the first slot of the item's state that holds its overrun, by counter
    rate=REAL,  # money a period: a guess of its long-run cost, by which labels are ranked
    pending=REAL,  # money: a guess of what it had used up before the first day
)

TOLERANCE_TERMS = record(
    overrun_price=REAL,  # money for the whole of the tolerance
    unused_price=REAL,  # money for a whole interval left unused
    excused_until=INTEGER,  # the last period to which the first span may run, however far over it is
    repeat_months=INTEGER,  # beside the repeat value in days; NONE if there are none
    tolerance_months=INTEGER,  # instead of the tolerance in days; 0 if there are none
    to_month_end=INTEGER,  # 1 if months run on to the last day of their month
    first_later=INTEGER,  # 1 if the first span is due at the last of its values to be reached, and not at the first
    repeat_later=INTEGER,  # likewise for the others
    days_to_due_date=REAL,  # from the first day. The days by which an extension lets that date pass are owed too,
    days_past_due_date=REAL,  # up to so many.
    restart_dates=INTEGER,  # a row of `point_dates`
    sign_off_dates=INTEGER,  # a row of `point_dates`
)

# A limit with a tolerance or an extension, in one counter. A value that is not stated is inf.
TOLERANCE_UNIT = record(
    first_value=REAL,  # until the first reset, with any months turned into days
    first_tolerance=REAL,  # likewise
    extension=REAL,  # likewise
    first_reading=REAL,  # the clock on the first day
    repeat_value=REAL,
    repeat_tolerance=REAL,
    left_at_end=REAL,  # what a lease return asks to be left of its value; 0 if nothing
    usage=INTEGER,  # row
)

FLOOR_TERMS = record(
    most_hazard=REAL,  # between two services: minus the log of the floor
    prior_hazard=REAL,  # run up between the last service and the first day
    excused_until=INTEGER,  # the last period to which the first span may run, whatever its hazard
)

HIDDEN_TERMS = record(
    failure_price=REAL,  # money
    undetected_price=REAL,  # money for each unit of age for which a failure stays
    working_at_first=REAL,  # the chance that it has not failed by the first day
    usage=INTEGER,  # row
)

USE = record(
    amount=REAL,  # in the buckets' unit
    mode=INTEGER,
    first_bucket=INTEGER,  # of the group
    bucket_count=INTEGER,
    hold=INTEGER,  # in buckets, for FROM_START
    by_day=INTEGER,  # 1 if its buckets stand for days, or count them; 0 for periods
    period_buckets=INTEGER,  # row, for CONSUMED
)

VISIT_KIND = record(
    first_use=INTEGER,
    use_count=INTEGER,
)

AIRCRAFT = record(
    first_item=INTEGER,  # Its items follow each other in `items`, tightest first.
    item_count=INTEGER,
    visits_matter=INTEGER,  # 0 if its visits cost nothing, take nothing and are all of one kind
    has_long_actions=INTEGER,  # 1 if any of its actions has a duration
    first_period=INTEGER,  # the first that starts with it in the fleet
    first_overdue=INTEGER,
    overdue_count=INTEGER,
)

# A clock that has run out on the first day, and for whose first reset the aircraft waits on the ground.
OVERDUE = record(
    item=INTEGER,
    cleared_by=INTEGER,  # a mask of the item's actions
    share=REAL,  # the clock's `wait_share`. An aircraft's shares add up to 1.
)

BUCKET = record(
    capacity=REAL,  # the load that is free of charge, in the bucket's own unit
    ceiling=REAL,  # the most load that is legal
    extra_cost=REAL,  # money for each unit above the capacity
    typical_use=REAL,  # the mean amount of its uses
    penalty=REAL,  # money for each unit above the ceiling, such that a typical use costs as much as a typical decision
)


class ModelArrays(Bundle):
    """All that the solvers know of a problem. Rows by period include the horizon's end, unless they are by start."""

    periods = number()
    days_per_period = number()
    kind_count = number()  # of kinds of visit

    aircraft = array(AIRCRAFT)
    items = array(ITEM)
    actions = array(ACTION)
    clocks = array(CLOCK)

    # When work may start
    last_periods = array(np.int32, 2)  # by start: the last period within the horizon; NONE where it may not start
    restarts = array(np.int32, 2)  # by start: the restart point of the clocks that it resets
    start_costs = array(REAL, 2)  # by start: money on top of the action's cost; negative where it saves a move
    next_pins = array(np.int32, 2)  # by period: the item's first pinned period from there on, or the horizon's end

    # Restart points
    start_points = array(np.int32, 2)  # by period: the restart point of its first morning
    day_points = array(np.int32, 2)  # by the last day of a visit: the restart point of its morning
    point_periods = array(np.int32, 2)  # by restart point: the period that it lies in
    point_dates = array(np.int32, 2)  # by restart point: a date, as its ordinal
    usage = array(REAL, 2)  # by restart point: a counter's usage from the first day up to it

    # Spans
    deadlines = array(np.int32, 2)  # by since: the last period of the next reset; `periods` if it needs none
    closing_costs = array(REAL, 2)  # by since: money for the span that reaches the horizon's end
    opening_costs = array(REAL, 2)  # This and the next two are explained in CLOCK.
    span_costs = array(REAL)
    table_offsets = array(np.int32, 2)
    tolerances = array(TOLERANCE_TERMS)
    tolerance_units = array(TOLERANCE_UNIT, 2)  # by tolerance and counter
    floors = array(FLOOR_TERMS)
    hidden_modes = array(HIDDEN_TERMS)

    # Visits
    visit_kinds = array(VISIT_KIND)
    hosts = array(np.bool_, 2)  # by row and kind: whether it may hold some work. Row 0 allows all.

    # Waiting for overdue work
    overdue = array(OVERDUE)
    wait_costs = array(REAL, 2)  # by aircraft and period: money for waiting until then

    # Rules across the fleet
    buckets = array(BUCKET)
    uses = array(USE)
    period_buckets = array(np.int32, 2)  # by start: the bucket that holds it, counted within the group
