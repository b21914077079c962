"""What the search reads beside the clocks: modes of visit, tasks, and what each piece of work demands of a visit.

An **entry** is a kind of visit at a station, as in `Problem.visits`. A **mode** is an entry with one length. A **task**
is an item that one due date at a time describes, and a **component** is any other item.

A pair of fields `first_x` and `x_stop` names the rows of the table `x` from the first up to, but not including, the
stop. Money is in the objective's weighted units, unless it is said to be spending.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, number, record

ANY_ENTRY = 0  # the row of `ModelArrays.hosts` that allows every entry

# How firmly a visit is settled.
MOVABLE = 0
DATE_FIXED = 1  # it holds pinned or frozen work
BOOKED = 2  # its entry is fixed too, and it takes place even if it is empty
LENGTH_FIXED = 3  # and so is its length

VISIT_ROW = record(start=np.int32, mode=np.int32, firmness=np.int32)

AIRCRAFT_TERMS = record(
    man_hour_price=REAL,  # what room for one more man-hour in a visit is worth, at a guess
    visit_scale=REAL,  # the cost of a typical visit
    task_scale=REAL,  # the cost of a typical action
    fault_price=REAL,  # the penalty on an item that breaks a rule of its own
    move_price=REAL,  # of each action of the last schedule that is not kept
    size=INTEGER,  # by which work is measured out: about the number of tasks done, with more for components
    first_task=INTEGER,
    task_count=INTEGER,
    first_component=INTEGER,
    component_count=INTEGER,
    first_class=INTEGER,
    class_stop=INTEGER,
    first_overdue=INTEGER,
    overdue_stop=INTEGER,
    lost_bookings=INTEGER,  # booked visits that clash with a ban or with each other, so that no plan is legal
    first_period=INTEGER,  # in which work may start
    period_stop=INTEGER,
    visits_matter=INTEGER,  # 0 if its visits cost nothing, limit nothing and are all alike
    long_actions=INTEGER,  # 1 if one of its components has an action with a duration
)

ENTRY = record(
    cost=REAL,  # without its ground time and labour
    ground_hours=REAL,
    ground_hours_per_day=REAL,
    findings_factor=REAL,  # on a new aircraft
    findings_per_year=REAL,
    labour_rate=REAL,  # spending for a man-hour
    day_man_hours=REAL,  # what one more day adds to its cap; 0 if its length does not follow the work
    first_use=INTEGER,
    use_count=INTEGER,
    first_mode=INTEGER,  # those that a search may choose, shortest first
    mode_stop=INTEGER,
    usual_mode=INTEGER,
    tier=INTEGER,  # the rank of its kind by cost; the stations of one kind share it
    fixed_length=INTEGER,  # 1 if it has a duration; otherwise its long actions set its length
    grounds=INTEGER,  # 1 if the aircraft is not available during it
)

MODE = record(
    max_man_hours=REAL,  # with findings
    entry=INTEGER,
)

# The buckets that a skill's man-hours are taken from; NONE where they are not limited.
STAFF = record(first_day=np.int32, total=np.int32)

# What one task, one action of a component or one access adds to a visit. Access a has row a.
DEMAND = record(
    man_hours=REAL,
    access_cost=REAL,  # spending, for an access; 0 for the others
    hosts=np.int32,  # row
    first_access=np.int32,  # in `demand_access`
    access_stop=np.int32,
    first_labour=np.int32,
    labour_stop=np.int32,
    first_use=np.int32,
    use_count=np.int32,
)

# Man-hours of a skill that some station limits.
LABOUR = record(man_hours=REAL, skill=INTEGER)

USES = record(first_use=INTEGER, use_count=INTEGER)

TASK = record(
    cost=REAL,  # without its ground hours
    ground_hours=REAL,
    tolerance_cost=REAL,  # for the whole of the tolerance
    item=np.int32,  # its index in the problem
    demand=np.int32,
    interval=np.int32,  # its column in `due`
    late_interval=np.int32,  # likewise, with all of its tolerance used
    first_due=np.int32,  # the last period in which it may first be done
    first_latest=np.int32,  # likewise, with all of its tolerance used
    first_note=np.int32,
    note_stop=np.int32,
    first_giver=np.int32,  # in `credits`: the tasks that reset it
    giver_stop=np.int32,
    first_taker=np.int32,  # in `credits`: the tasks that it resets
    taker_stop=np.int32,
    waits=np.int8,  # 1 if it is overdue, and the aircraft waits on the ground until it starts
    dated=np.int8,  # 1 if its cost or its legality can change with any shift of a visit that holds it
    tolerant=np.int8,  # 1 if it may be done after it falls due, or a later restart may make it due sooner
)

# The task at the other end of a credit, counted within the aircraft.
CREDIT = record(task=np.int32, ends=np.int32)

# What the planner has settled about a task in the periods `first` to `last`.
NOTE = record(first=np.int32, last=np.int32, mark=np.int32)
PINNED = 1  # it must be done
PREVIOUS = 2  # the last schedule does it
BANNED = 4  # it may not be done

# The charge at the horizon's end on the life that a task has used up.
END_CHARGE = record(never_done=REAL, most=REAL)

# The price of a task's whole interval if it is left unused, and its row in `month_days` or NONE.
UNUSED = record(price=REAL, months=INTEGER)

# Items whose work may be done in the same entries. An aircraft's classes are listed from the dearest entries down.
WORK_CLASS = record(
    hosts=INTEGER,  # row
    first_due=INTEGER,
    binding=INTEGER,  # 0 if a tolerance or a terminating task may let a plan do without these visits
)

COMPONENT = record(
    item=INTEGER,  # its index in the problem
    clocked=INTEGER,  # its index in `ModelArrays.items`
    aircraft=INTEGER,
    first_day_only=INTEGER,  # 1 if it may not join a visit that is under way
)

# Beside each row of `ModelArrays.actions`.
COMPONENT_ACTION = record(
    demand=INTEGER,
    first_length=INTEGER,  # the row in `action_days` for its first occurrence; later ones follow
    previous=INTEGER,  # its row in `previous_starts`, or NONE
)

# Overdue work that an aircraft waits for.
AWAITED = record(
    counted=REAL,  # the part of the wait for it that the item solver has counted into a component's cost
    item=INTEGER,  # counted within the aircraft: its tasks, and then its components
    actions=INTEGER,  # a mask of the actions that end the wait
)

TERMS = record(
    cost_weight=REAL,
    labour_rate=REAL,  # the spending for a routine man-hour that the cost of an action holds
)


class FleetArrays(Bundle):
    """Rows that are "by aircraft and x" come aircraft after aircraft."""

    periods = number()
    days_per_period = number()
    frozen_periods = number()
    counters = number()
    tasks_have_uses = number()  # 1 if any task takes from a capacity bucket, apart from its skills
    first_availability = number()  # the bucket of available aircraft in period 0, or NONE
    terms = array(TERMS)  # one row
    spending = array(USES)  # one row: what a unit of money takes from the budgets

    aircraft = array(AIRCRAFT_TERMS)
    flown = array(REAL, 2)  # by aircraft and counter, then by day: the usage before that day
    ages = array(REAL, 2)  # by aircraft, then period: in years
    hour_prices = array(REAL, 2)  # by aircraft, then day: the sum of a ground hour's prices on the days before
    awaited = array(AWAITED)
    pinned = array(np.bool_, 2)  # by aircraft, then period: some work is pinned or frozen there
    previous_entries = array(np.int32, 2)  # by aircraft, then period: that of the last schedule's visit, or NONE

    entries = array(ENTRY)
    by_cost = array(INTEGER)  # the entries, cheapest first
    usual_costs = array(REAL, 2)  # by aircraft, then entry: of a visit of the usual length, at the mean price
    staff = array(STAFF, 2)  # by entry, then limited skill
    banned_before = array(np.int32, 2)  # by aircraft and entry, then period: the earlier periods that it may not touch
    modes = array(MODE)
    last_days = array(np.int32, 2)  # by mode, then first period; may lie past the horizon; NONE on a day off

    demands = array(DEMAND)
    demand_access = array(np.int32)
    labour = array(LABOUR)

    tasks = array(TASK)  # by aircraft, and then from the shortest interval up
    due = array(np.int16, 2)  # by aircraft and restart day, then interval: the next due period
    notes = array(NOTE)
    credits = array(CREDIT)
    end_charges = array(END_CHARGE)  # by task; empty if the end of the horizon is free
    end_rates = array(REAL, 2)  # by task, then counter: the charge on a unit of usage; the greatest charge counts
    # By task, and then before and after it is first done. They are empty without an interval weight.
    unused = array(UNUSED)
    used_at_start = array(REAL, 2)  # then by counter: the part of the interval; the counter that is most used counts
    used_per_unit = array(REAL, 2)  # likewise
    month_days = array(np.int32, 2)  # by number of months, then restart day: the days that those months hold
    first_sharer = array(np.int32, 2)  # by aircraft, then access and one more: where its list starts in `sharers`
    sharers = array(np.int32)  # the tasks that need an access, counted within the aircraft

    classes = array(WORK_CLASS)
    class_due = array(np.int16, 2)  # by class, then restart day: when the first of its items next falls due

    components = array(COMPONENT)  # by aircraft, tightest first
    actions = array(COMPONENT_ACTION)
    action_days = array(np.int32, 2)  # by length, then first period
    previous_starts = array(np.bool_, 2)  # by row, then period: the last schedule starts that action there
