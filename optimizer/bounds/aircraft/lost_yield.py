"""The fewest man-hours that some frequent classes of task need, when they have to share their visits.

With few visits a task is done earlier than it need be, and so more often. Without caps a visit is never worse for being
later, so each one falls on the due date of some class, and holds exactly the classes that cannot wait for the next.
The search keeps a label for each such history that no other dominates. A visit counts as so many man-hours, its worth.
"""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.compiler.pools import Ints
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single
from maintplan.optimizer.kernels.jit import entry, kernel
from maintplan.optimizer.kernels.model_arrays import NONE

_MOST_KEPT = 4096  # labels of one date
_BLOCK = 64  # labels that are compared at once

_ORDER = record(visit_worth=REAL, labels=INTEGER, kept=INTEGER)


class Histories(Bundle):
    """The classes, and the labels of the search. A label's date is its earliest due period: its next visit."""

    order = single(_ORDER)
    intervals = array(INTEGER)  # by class, in periods
    man_hours = array(REAL)  # by class
    least = array(REAL)  # the answer, by date

    due = array(np.int32, 2)  # by label and class
    costs = array(REAL)  # by label
    previous = array(np.int32)  # by label: the one before it with the same date, or NONE
    latest = array(np.int32)  # by date: the last label
    cheapest = array(np.int32)  # by date: a label
    queue = array(np.int32)  # the labels of the date in hand

    # The labels that may dominate those of the date in hand
    kept_due = array(np.int32, 2)  # by class and label
    kept_costs = array(REAL)
    caught_up = array(REAL)  # for one block


@kernel
def _keep(search: Histories, label: int) -> None:
    kept = min(search.order.kept, _MOST_KEPT - 1)
    for each in range(len(search.intervals)):
        search.kept_due[each, kept] = search.due[label, each]
    search.kept_costs[kept] = search.costs[label]
    search.order.kept = kept + 1


@kernel
def _is_dominated(search: Histories, label: int) -> bool:
    """Whether some kept label is no dearer, even after catching up on every class in which it is behind."""
    caught_up = search.caught_up
    for first in range(0, search.order.kept, _BLOCK):
        count = min(_BLOCK, search.order.kept - first)
        costs = search.kept_costs[first:]
        for other in range(count):
            caught_up[other] = costs[other]
        for each in range(len(search.intervals)):
            due = search.due[label, each]
            man_hours = search.man_hours[each]
            others = search.kept_due[each, first:]
            for other in range(count):
                caught_up[other] += man_hours if others[other] < due else 0.0
        most = search.costs[label] * (1 + 1e-14)
        found = 0
        for other in range(count):
            found += caught_up[other] <= most
        if found:
            return True
    return False


@kernel
def _queue_by_cost(search: Histories, date: int) -> int:
    """Put a date's labels in the queue by Shell's sort, and return their number."""
    queue = search.queue
    count = 0
    label = search.latest[date]
    while label != NONE:
        queue[count] = label
        count += 1
        label = search.previous[label]
    gap = count
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for position in range(gap, count):
            label = queue[position]
            while position >= gap and search.costs[queue[position - gap]] > search.costs[label]:
                queue[position] = queue[position - gap]
                position -= gap
            queue[position] = label
    return count


@kernel
def _file(search: Histories) -> int:
    """List the next free label under its date, and return that."""
    label = search.order.labels
    date = len(search.least) - 1
    for each in range(len(search.intervals)):
        date = min(date, search.due[label, each])
    if search.costs[label] < search.least[date]:
        search.least[date] = search.costs[label]
        search.cheapest[date] = label
    search.previous[label] = search.latest[date]
    search.latest[date] = label
    search.order.labels += 1
    return date


@kernel
def _visit(search: Histories, label: int, today: int) -> None:
    """Add a label for each number of the classes that are due soonest, done today."""
    end = len(search.least) - 1
    soonest = today
    cost = search.costs[label] + search.order.visit_worth
    while soonest < end:
        new = search.order.labels
        for each in range(len(search.intervals)):
            due = search.due[label, each]
            if due == soonest:
                due = min(today + search.intervals[each], end)
                cost += search.man_hours[each]
                if due <= soonest:
                    return
            search.due[new, each] = due
        search.costs[new] = cost
        soonest = _file(search)
        label = new


@entry
def follow_histories(search: Histories) -> bool:
    """Fill `least` from the due periods of label 0. Returns False if the labels run out."""
    end = len(search.least) - 1
    _file(search)
    for today in range(end):
        count = _queue_by_cost(search, today)
        search.order.kept = 0
        for later in range(today + 1, min(today + search.intervals[0], end) if count else 0):
            if search.cheapest[later] != NONE:
                _keep(search, search.cheapest[later])
        for position in range(count):
            label = search.queue[position]
            if search.order.labels + len(search.intervals) >= len(search.costs):
                return False
            if not _is_dominated(search, label):
                _keep(search, label)
                _visit(search, label, today)
    return True


def least_man_hours(classes: Ints, man_hours: Floats, worth: float, periods: int, labels: int) -> tuple[Floats, int]:
    """The least man-hours of some classes plus the worth of their visits.

    Args:
        classes: Two rows: their first due periods, and their intervals, with the shortest first.
        man_hours: By class.
        worth: Of a visit, in man-hours.
        periods: The longest stretch.
        labels: How many it may take.

    Returns:
        That least, by the period up to which no class may be overdue; and the labels taken, which is `labels` if they
        ran out. The answer is then of no use.
    """
    count = len(man_hours)
    search = Histories.zeros(
        intervals=count,
        man_hours=count,
        least=periods + 1,
        due=(labels, count),
        costs=labels,
        previous=labels,
        latest=periods + 1,
        cheapest=periods + 1,
        queue=labels,
        kept_due=(count, _MOST_KEPT),
        kept_costs=_MOST_KEPT,
        caught_up=_BLOCK,
    )
    search.order["visit_worth"] = worth
    search.due[0] = np.minimum(classes[0], periods)
    search.intervals[:] = classes[1]
    search.man_hours[:] = man_hours
    search.least[:] = np.inf
    search.latest[:] = NONE
    search.cheapest[:] = NONE
    finished = follow_histories(search)
    return np.minimum.accumulate(search.least[::-1])[::-1], int(search.order["labels"]) if finished else labels
