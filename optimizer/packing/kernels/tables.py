"""What the packing kernels read: the programme, which no search changes.

A pair of fields `first_x` and `x_stop` names the rows of the table `x` from the first up to, but not including, the
stop. Sets of kinds of visit are masks, with bit k for kind k.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, number, record
from maintplan.optimizer.kernels.model_arrays import USE

AIRCRAFT = record(
    man_hour_price=REAL,  # what room for one more man-hour in a visit is worth, at a guess
    visit_scale=REAL,  # the cost of a typical visit
    task_scale=REAL,  # the cost of a typical task
    fault_price=REAL,  # the penalty on an item that breaks a rule of its own
    wait_price=REAL,  # of a day on the ground, waiting for overdue work
    move_price=REAL,  # of each action of the last schedule that is not kept
    first_task=INTEGER,
    task_count=INTEGER,
    first_component=INTEGER,
    component_count=INTEGER,
    first_class=INTEGER,
    class_stop=INTEGER,
    first_overdue=INTEGER,
    overdue_stop=INTEGER,
    lost_bookings=INTEGER,  # booked visits that clash with a ban or with each other, so that no plan is legal
    first_day=INTEGER,  # in the fleet
    first_period=INTEGER,  # in which work may start
)

KIND = record(
    max_man_hours=REAL,
    first_use=INTEGER,
    use_stop=INTEGER,
    fixed_length=INTEGER,  # 1 if it has a duration; otherwise its long actions set its length
    grounds=INTEGER,  # 1 if the aircraft is not available during it
)

# What one task, one action of a component or one access adds to a visit. Access a has card a.
CARD = record(
    man_hours=REAL,
    access_cost=REAL,  # for the card of an access; 0 for the others
    kinds=INTEGER,  # where it may be done
    first_access=np.int32,  # in `card_access`
    access_stop=np.int32,
    first_labour=np.int32,
    labour_stop=np.int32,
    first_use=np.int32,
    use_stop=np.int32,
)

# Man-hours of a skill that is limited by a resource.
LABOUR = record(man_hours=REAL, skill=INTEGER)

# What one man-hour a day takes from the capacity buckets.
SKILL = record(first_use=INTEGER, use_stop=INTEGER)

TASK = record(
    cost=REAL,
    item=np.int32,  # its index in the problem
    card=np.int32,
    interval=np.int32,  # its column in `due`
    first_due=np.int32,  # the last period in which it may first be done
    first_note=np.int32,
    note_stop=np.int32,
    waits=np.int32,  # 1 if it is overdue, and the aircraft waits on the ground until it starts
    dated=np.int32,  # 1 if its cost or its legality can change with any shift of a visit that holds it
)

# What the planner has settled about a task in the periods `first` to `last`.
NOTE = record(first=np.int32, last=np.int32, mark=np.int32)
PINNED = 1  # it must be done
PREVIOUS = 2  # the last schedule does it
BANNED = 4  # it may not be done

# The charge at the horizon's end on the life that a task has used up.
END_CHARGE = record(
    never_done=REAL,  # if the plan never does it
    most=REAL,
    per_hour=REAL,  # for the usage since it was last done; the unit that gives the greatest charge counts
    per_cycle=REAL,
    per_day=REAL,
)

# The price of the share of a task's interval that is left unused. The unit that is most used counts.
UNUSED = record(
    price=REAL,  # of a whole interval
    hours_used=REAL,  # the share that is used up at the start
    cycles_used=REAL,
    days_used=REAL,
    per_hour=REAL,  # the share that one unit of usage takes
    per_cycle=REAL,
    per_day=REAL,
    months=INTEGER,  # its row in `month_days`, or NONE
)

# Tasks that may be done in the same kinds of visit. An aircraft's classes are listed from the dearest kinds down.
TASK_CLASS = record(kinds=INTEGER, first_due=INTEGER)

COMPONENT = record(
    item=INTEGER,  # its index in the problem
    model_item=INTEGER,  # its index in the item solver's model
    first_action=INTEGER,  # in `actions`
    first_day_only=INTEGER,  # 1 if it may not join a visit that is under way
)

COMPONENT_ACTION = record(
    card=INTEGER,
    first_length=INTEGER,  # the row in `action_days` for its first occurrence; later ones follow
    length_count=INTEGER,
)

# Overdue work that an aircraft waits for.
OVERDUE = record(
    share=REAL,  # of the wait for it, which the item solver has counted into a component's cost
    item=INTEGER,  # counted within the aircraft: its tasks, and then its components
    actions=INTEGER,  # a mask of the actions that end the wait
)


class Tables(Bundle):
    """Rows that are "by aircraft and x" come aircraft after aircraft."""

    periods = number()
    days_per_period = number()
    frozen_periods = number()
    long_actions = number()  # 1 if a component has an action with a duration
    visits_set_restarts = number()  # as in `CompiledModel`
    tasks_have_uses = number()  # 1 if any task takes from a capacity bucket, apart from its skills
    first_availability = number()  # the bucket of available aircraft in period 0, or NONE

    aircraft = array(AIRCRAFT)
    flown = array(REAL, 2)  # by aircraft and unit, then by day: the usage before that day
    overdue = array(OVERDUE)
    pinned = array(np.bool_, 2)  # by aircraft, then period: some work is pinned or frozen there

    kinds = array(KIND)
    visit_cost = array(REAL, 2)  # by aircraft, then kind
    last_day = array(np.int32, 2)  # by kind, then first period; may lie past the horizon
    may_start = array(np.bool_, 2)  # by aircraft and kind, then first period
    banned = array(np.bool_, 2)  # by aircraft and kind, then period: such a visit may not touch it

    cards = array(CARD)
    card_access = array(np.int32)
    labour = array(LABOUR)
    skills = array(SKILL)
    uses = array(USE)
    period_buckets = array(np.int32, 2)  # see USE

    tasks = array(TASK)  # by aircraft, and then from the shortest interval up
    due = array(np.int16, 2)  # by aircraft and restart day, then interval: the next due period
    notes = array(NOTE)
    end_charges = array(END_CHARGE)  # by task; empty if the end of the horizon is free
    unused = array(UNUSED, 2)  # by task, then before and after it is first done; empty without an interval weight
    month_days = array(np.int32, 2)  # by number of months, then restart day: the days that those months hold
    first_sharer = array(np.int32, 2)  # by aircraft, then access and one more: where its list starts in `sharers`
    sharers = array(np.int32)  # the tasks that need an access, counted within the aircraft

    classes = array(TASK_CLASS)
    class_due = array(np.int16, 2)  # by class, then restart day: when the first of its tasks next falls due

    components = array(COMPONENT)
    actions = array(COMPONENT_ACTION)
    action_days = array(np.int32, 2)  # by length, then first period
