"""The arrays that the kernels work on. `floats` and `ints` are pools; records hold offsets into them.

A clock's `since` is the period from which it has run: 0 to T, or T + 1 for "not reset yet", or T + 2 for "ended".
A leg is a clock's run from `since` to the start of the next work that resets it, or to T, the horizon's end.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Genes = NDArray[np.int32]  # a plan, as rows of item, period, action and kind of visit, sorted in that order


def _record(integers: str, reals: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in reals.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# An item's first clocks are its levels, one for each action and nested in that order. The rest are extras.
# pins: ints, the next pinned period from each period. exact: the levels alone give its true cost.
ITEM = _record("aircraft action actions clock clocks pins exact width counters stride")

# ends: ints, for each length and start, the last period, or -1 where it may not start. option: its first row of prices.
ACTION = _record("use uses ends lengths option timed kinds bonus", "cost")

# last: ints by since, the latest period of the next reset. A leg costs floats[opening + t] if not reset yet,
# floats[closing + since] at the horizon's end, and else floats[table + ints[row + since] + ints[column + t]].
# after: the first of its stand-ins, where the last action sets the cost. rate, pending: a guess of the cost to come.
CLOCK = _record(
    "kind reset_by ended_by last opening closing table row column after watch watches terms slot", "rate pending"
)
IDLE, PLAIN, SPACING, TOLERANCE, GAUGE, FLOOR, HIDDEN = range(7)
NONE = -1

# How work takes from a resource's cells, which start at `cell`.
USE = _record("mode cell cells hold segment", "amount")
HELD, FROM_START, SUMMED, CONSUMED = range(4)

VISIT = _record("use uses")
AIRCRAFT = _record("item items visits_matter instant reach")
EVENT = np.dtype([("start", "i2"), ("last", "i2"), ("choice", "i2")])  # an action, or a kind of visit
CELL = _record("", "capacity ceiling extra_cost load weight least_weight guide typical")
SOURCE = _record("since free_from first heaviest action key")
RUN = _record(
    "random work moves reweighed legal_moves overloads crowded found truncated "
    "most_stride sparing_from sparing_until saved_items saved_aircraft saved_overloads",
    "cost penalty best saved_cost saved_penalty squeeze noise thoroughness temperature interval rise ease fall steer",
)

Fields = dict[str, tuple[np.dtype[Any], int]]  # each array's type and dimensions

MODEL_FIELDS: Fields = {
    "floats": (np.dtype("f8"), 1),
    "ints": (np.dtype("i4"), 1),
    "items": (ITEM, 1),
    "actions": (ACTION, 1),
    "clocks": (CLOCK, 1),
    "uses": (USE, 1),
    "kinds": (VISIT, 1),  # the last stands for a visit that no kind fits, and overloads a cell of its own
    "aircraft": (AIRCRAFT, 1),
    "bonus": (np.dtype("f8"), 2),  # rows of extra costs by start period
    "visit_cost": (np.dtype("f8"), 2),  # by aircraft and kind
    "open_kinds": (np.dtype("i4"), 2),  # by aircraft and period: a mask of the kinds that are not banned
    "cells": (CELL, 1),
}

PLAN_FIELDS: Fields = {
    "run": (RUN, 1),
    "events": (EVENT, 2),
    "event_count": (np.dtype("i4"), 1),
    "item_cost": (np.dtype("f8"), 1),
    "visits": (EVENT, 2),
    "visit_count": (np.dtype("i4"), 1),
    "cover": (np.dtype("i4"), 2),  # by aircraft and period: actions under way
    "joined": (np.dtype("i4"), 2),  # of those, the ones that started earlier
    "vetoes": (np.dtype("i4"), 2),  # by aircraft × kind and period: actions that cannot use the kind
    "saved_events": (EVENT, 2),
    "saved_event_count": (np.dtype("i4"), 1),  # -1 where nothing is saved
    "saved_item_cost": (np.dtype("f8"), 1),
    "saved_item_list": (np.dtype("i4"), 1),
    "saved_visits": (EVENT, 2),
    "saved_visit_count": (np.dtype("i4"), 1),
    "saved_aircraft_list": (np.dtype("i4"), 1),
    "best_events": (EVENT, 2),
    "best_event_count": (np.dtype("i4"), 1),
    "best_visits": (EVENT, 2),
    "best_visit_count": (np.dtype("i4"), 1),
    "unrecorded": (np.dtype("i4"), 1),  # by aircraft: changed since the best plan was recorded
    "wanted": (np.dtype("i4"), 1),  # by period: the kind of visit on offer, or -1
    "dates": (np.dtype("i4"), 1),
    "date_kinds": (np.dtype("i4"), 1),
    "tried": (_record("key", "cost"), 1),  # what an aircraft's items came to on a set of dates, by its hash
    "favourites": (_record("count", "cost"), 2),
    "favourite_dates": (EVENT, 2),
    "order": (np.dtype("i4"), 1),
}

SCRATCH_FIELDS: Fields = {
    "candidates": (np.dtype("i4"), 1),  # the periods on offer, then T
    "rank": (np.dtype("i4"), 1),  # by period: the last candidate at or before it
    "price": (np.dtype("f8"), 2),  # by option and candidate
    "chosen": (np.dtype("i4"), 1),  # by candidate: the option taken, or -1
    "found": (EVENT, 1),
    "sources": (SOURCE, 1),
    "source_by_key": (np.dtype("i4"), 1),
    "source_of": (np.dtype("i4"), 2),
    "reach": (np.dtype("i4"), 2),
    "legs": (np.dtype("f8"), 1),
    "arrival": (np.dtype("f8"), 1),
    "stack": (np.dtype("i4"), 2),
    "states": (np.dtype("f8"), 2),
    "labels": (_record("parent candidate option action deadline", "cost priority"), 1),
    "live": (np.dtype("i4"), 1),
    "tariff": (np.dtype("f8"), 2),  # the bound's prices of visits, by period
    "shared": (np.dtype("f8"), 1),  # by period: the sum of an aircraft's shares of them
}

FIELDS = MODEL_FIELDS | PLAN_FIELDS | SCRATCH_FIELDS
