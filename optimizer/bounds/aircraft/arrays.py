"""One aircraft's relaxation and one branch of it, as the kernels see them.

The entries of `Problem.visits` are in order of price. The dearer ones are **checks**: a branch says how many there are,
and gives each a window and some offers. Checks cut the horizon into **stretches**. The other entries are **routine**:
their visits are only counted, by stretch and by **level**. A level is a run of entries that some tasks cannot do
without, and its count includes the dearer levels. The dearest is the **main** level.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, number, record, single

# Tasks that fall due together and take their price and man-hours in one ratio; or the openings of one access.
TASK_CLASS = record(
    first_due=INTEGER,
    column=INTEGER,  # its row of `due` and `used_up`
    hosts=INTEGER,  # its row of `hosts`
    level=INTEGER,  # the cheapest that can hold it; the number of levels if only checks can
    pays_in_checks=INTEGER,  # 0 where another class pays for that
    price=REAL,
    man_hours=REAL,
    end_charge=REAL,
    untouched=REAL,
)

LEVEL = record(
    rate=REAL,  # the least price of a man-hour in this level and the dearer ones
    highest_cap_price=REAL,  # above which some visit of those levels would earn money
)

OFFER = record(entry=INTEGER, level=INTEGER, least_price=REAL, greatest_cap=REAL)

TERMS = record(
    tracked_price=REAL,  # of a man-hour of the tracked classes, before its rate
    wear_man_hours=REAL,  # the most that the wearing items can put into one visit
    has_seasons=INTEGER,
)


class Relaxation(Bundle):
    """What one aircraft must do, and what it can be done in."""

    periods = number()
    days_per_period = number()
    most_visits = number()  # A count of routine visits that is this high stands for any higher one too.
    terms = single(TERMS)

    classes = array(TASK_CLASS)  # They start with one for each level, which falls due whenever any of its tasks does.
    due = array(np.int32, 2)  # by column and restart day
    used_up = array(np.float32, 2)  # likewise
    hosts = array(np.bool_, 2)  # by row and entry

    levels = array(LEVEL)
    restart_days = array(INTEGER, 2)  # by level and period: the latest of any visit up to then, or NONE
    season_costs = array(REAL)  # by period: the least by which a visit of the main level is dearer than at its best
    offers = array(OFFER)  # by entry and length
    prices = array(REAL, 2)  # by offer and period; inf where it may not start
    caps = array(REAL, 2)  # likewise
    rates = array(REAL, 2)  # likewise
    pauses = array(INTEGER, 2)  # likewise

    # The least man-hours of the main level's tracked classes, by a stretch's length less the pause of the check before
    # it. Each count of visits has two rows: from the first day, and after a check. The last hold for higher counts too.
    tracked_hours = array(REAL, 2)

    wear_rates = array(REAL)  # rising prices of a man-hour
    wear = array(REAL, 2)  # by those, and by the periods for which checks stop the clocks


CHECK = record(
    first=INTEGER,  # the first period of its window
    last=INTEGER,
    first_offer=INTEGER,
    last_offer=INTEGER,
)

COUNT = record(fewest=INTEGER, most=INTEGER)

# One way for a class to get through a stretch and the check that ends it.
ROUTE = record(
    restart=INTEGER,  # a day, or NONE before it is first done
    cost=REAL,  # from the first day on
    parent=INTEGER,  # the route through the stretch before
    routine=INTEGER,  # the times that it is done in routine visits
    in_check=INTEGER,
)

# What a branch's ranges come to for a check. The first day and the horizon's end have a slot too.
_SLOT = record(first=INTEGER, last=INTEGER, pause_days=INTEGER, pause=INTEGER, rate=REAL, man_hour_price=REAL)

_ORDER = record(
    checks=INTEGER,
    setbacks=INTEGER,  # the steps that may fail to raise the bound
    most_steps=INTEGER,
    known=REAL,  # a bound that the branch has already
    stride=REAL,  # money: the gain that the first step aims at
    longest_step=REAL,  # the most that a cap's price moves at once, as a part of the dearest price of a man-hour
    faster=REAL,  # multiplies the stride after a gain
    slower=REAL,  # and after a setback
    enough=REAL,  # a bound at which to stop
    likely_visits=INTEGER,  # of the main level, in all
    # Set by the kernel
    pause=INTEGER,  # the periods for which all the checks stop the clocks
    tracked_hours=REAL,  # in all visits, the tracked classes need at least this
    hours_saved=REAL,  # less this for each routine visit of the main level
)


class Trial(Bundle):
    """The branch in hand, and the working space for bounding it.

    A **place** is a stretch and a level: stretch × levels + level. The checks have the places after those.
    """

    order = single(_ORDER)
    counts = array(COUNT)  # by place
    checks = array(CHECK)
    cap_prices = array(REAL)  # by place. That of a level comes on top of those of the levels below it.
    mean_counts = array(REAL)  # an answer, by place: over the steps

    slots = array(_SLOT)  # by stretch: what begins it. The next slot ends it.
    hosted = array(np.bool_, 2)  # by check and row of `Relaxation.hosts`
    longest = array(INTEGER, 2)  # by place and count: the longest stretch whose deadlines so many visits can meet
    fewest_below = array(INTEGER, 2)  # by place and count: the least count of the level below, which fills the gaps
    reached = array(INTEGER, 2)  # two rows of scratch, by count
    routes = array(ROUTE, 2)  # by stretch: those that lead to it. The last row is scratch.

    man_hour_prices = array(REAL)  # by place: the rate with the cap's price
    best_caps = array(REAL)  # by place: of its cheapest offer at that price
    count_costs = array(REAL, 2)  # by place and count: the net price of its visits and those of the levels below.
    # Below the main level it is the least over that count and all higher ones.
    stretch_costs = array(REAL, 2)  # by stretch and length: the least of that, with the tracked classes
    check_costs = array(REAL)  # scratch, by period of a window
    arrivals = array(REAL, 2)  # by slot and period: the least of all that, up to and with a check there

    chosen_counts = array(INTEGER)  # by place
    best_prices = array(REAL)  # by place
    excess = array(REAL)  # by place: the man-hours above the caps
    direction = array(REAL)  # by place
