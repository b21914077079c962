"""The working space of the item solver: the question that is put to it, its tables, and its answer."""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays

_LABELS = 60_000  # enough for a wide beam on a short horizon
_FEWEST_LABELS = 8  # Costing given work takes two rows of states, even where no item needs labels.

# One action on an item, or one visit of an aircraft.
EVENT = record(
    start=np.int16,  # its first period
    last=np.int16,  # its last period within the horizon
    choice=np.int16,  # the action, counted within the item; or the kind of visit
)

ANSWER = record(
    event_count=INTEGER,  # the length of the work in `Scratch.found`
    truncated=INTEGER,  # 1 if a beam of labels overflowed, so that cheaper work may exist
    work=INTEGER,  # what finding it took, in units of a few nanoseconds
)

# The sizes of the question in hand.
SIZES = record(
    candidates=INTEGER,  # without the horizon's end
    origins=INTEGER,
    parents=INTEGER,  # the live labels that may be extended at the present candidate
    beam=INTEGER,  # the most labels that one candidate and action keep
)

# One action that an item's state is to be taken through.
STEP = record(
    previous=INTEGER,  # the item's last action, or NONE
    level=INTEGER,  # the action, counted within the item; or NONE for the horizon's end, which ends every span
    period=INTEGER,  # when it starts; the number of periods for the horizon's end
    restart=INTEGER,  # the restart point of the clocks that it resets, where its visit sets that; or NONE for its own
)

# Where a span can begin: the first day, or the end of some work.
ORIGIN = record(
    since=INTEGER,  # the restart point of the clocks, or NEVER_RESET
    free_from=INTEGER,  # the first period in which the item's next action may start
    first_candidate=INTEGER,  # the first candidate from that period on
    heaviest=INTEGER,  # the heaviest action that can lead here; above them all for the first day
    action=INTEGER,  # the action that led here, which may set the failure curve; NONE for the first day
    key=INTEGER,  # its place in `Scratch.origin_by_key`
)

# A partial plan of the item, which ends with one action. Its state is the row of `Scratch.states` of the same index.
LABEL = record(
    cost=REAL,  # of its actions and of the spans that they have ended
    priority=REAL,  # that cost, plus a guess of what its running clocks have used up
    parent=INTEGER,  # the label that it extends, or NONE
    candidate=INTEGER,  # where its last action starts
    option=INTEGER,  # that action with its length
    action=INTEGER,  # that action, or NONE
    deadline=INTEGER,  # the last period in which it can be extended
)

# A span whose lighter work has yet to be traced.
OPEN_SPAN = record(
    level=INTEGER,  # the heaviest action that may occur inside it
    origin=INTEGER,  # where it begins
    end=INTEGER,  # the candidate at which it ends
)


class Scratch(Bundle):
    """One thread uses a scratch at a time. An option is an action with one of its lengths."""

    # The question
    candidates = array(np.int32)  # the periods in which work may start, in order, and then the horizon's end
    candidate_at = array(np.int32)  # by period: the last candidate at or before it, or NONE
    prices = array(REAL, 2)  # by option and candidate: the price of starting it; inf where it may not start
    restarts = array(np.int32, 2)  # by option and candidate: the restart point, where the visit sets it; else NONE
    sizes = single(SIZES)
    step = single(STEP)

    # The answer
    answer = single(ANSWER)
    found = array(EVENT)  # the item's work, in order
    found_restarts = array(np.int32)  # for each of those events, its entry in `restarts`
    chosen = array(np.int32)  # by candidate: the option that starts there, or NONE

    # Nested shortest paths
    origins = array(ORIGIN)
    origin_by_key = array(np.int32)  # 0 where no origin has that key; all 0 between calls
    origin_after = array(np.int32, 2)  # by option and candidate: the origin that this work leads to
    furthest = array(np.int32, 2)  # by level and origin: the last candidate that a span from there can reach
    span_totals = array(REAL)  # by level, origin and candidate: the least cost of that span, with all lighter work
    arrivals = array(REAL)  # by occurrence and candidate: the least cost of getting there
    open_spans = array(OPEN_SPAN)  # a stack

    # Labels
    states = array(REAL, 2)  # by label: the item's state, which `spans` describes
    labels = array(LABEL)
    live_labels = array(np.int32)  # those that can still be extended


def new_scratch(model: ModelArrays) -> Scratch:
    """Make a scratch that is large enough for any item of a model.

    Args:
        model: The compiled model's arrays.

    Returns:
        The scratch. Its large arrays take up memory only where they are used.
    """
    periods = model.periods
    restart_points = model.deadlines.shape[1]
    levels = int(model.items["action_count"].max(initial=1))
    options = int((model.actions["first_option"] + model.actions["length_count"]).max(initial=1))
    actions_share_origins = not model.actions["timed"].any() and (model.clocks["first_variant"] == NONE).all()
    origins = restart_points * (1 if actions_share_origins else max(levels, 2))
    labels = _FEWEST_LABELS if model.items["levels_suffice"].all() else max(_LABELS, 4 * (periods * levels + 2))
    scratch = Scratch.zeros(
        candidates=periods + 2,
        candidate_at=periods + 2,
        prices=(options, periods + 1),
        restarts=(options, periods + 1),
        found=periods + 2,
        found_restarts=periods + 2,
        chosen=periods + 2,
        origins=origins,
        origin_by_key=2 * levels * restart_points,
        origin_after=(options, periods + 1),
        furthest=(levels, origins),
        span_totals=levels * origins * (periods + 1) + 1,
        arrivals=options * (periods + 1) + 1,
        open_spans=levels * (periods + 2),
        states=(labels, int(model.items["state_width"].max(initial=1))),
        labels=labels,
        live_labels=labels,
    )
    scratch.restarts[:] = NONE
    scratch.found_restarts[:] = NONE
    return scratch
