"""The two inner loops of the programme bound.

`add_visit` is one step of a shortest path over visit dates: the cheapest way to reach each period with one more visit.

`least_man_hours` finds the fewest man-hours that some classes of tasks need with a given number of visits. Without
caps, a visit is never worse for being later, so each one falls on the due date of some task, and holds exactly the
tasks that cannot wait for the next. The search keeps a label for each history that no other dominates.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# What `least_man_hours` returns
FINISHED = 0
TOO_MUCH_WORK = 1
_MOST_LABELS = 400_000
_NO_LABEL = -1


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(nogil=True)(function))


@_compiled
def add_visit(arrival: Floats, restart: Ints, deadline: Ints, between: Floats) -> Floats:
    """Hold a visit in any period, and go on to the next visit or the end.

    Args:
        arrival: By period, the least cost of having a visit start there; inf where none can.
        restart: By period, the period from which the clocks run again after such a visit.
        deadline: By period, the latest period for the next visit.
        between: By the number of periods between two visits, the least cost of the lighter work in them.

    Returns:
        By period, the least cost of reaching it.
    """
    reached = np.full(len(arrival), np.inf)
    for start in range(len(arrival) - 1):
        cost = arrival[start]
        if cost == np.inf:
            continue
        for end in range(start + 1, min(deadline[start], len(arrival) - 1) + 1):
            reached[end] = min(reached[end], cost + between[max(0, end - restart[start])])
    return reached


@_compiled
def least_man_hours(
    first_due: Ints, next_due: Ints, man_hours: Floats, last_open: Ints, most_work: int, least: Floats
) -> int:
    """Fill in the fewest man-hours that keep the classes legal, by number of visits and by period reached.

    Args:
        first_due: By class, the period by which it must first be done.
        next_due: By period and class, the period by which it must be done again.
        man_hours: By class.
        last_open: By period, the last one at or before it in which a visit can start; -1 if there is none.
        most_work: The comparisons of labels after which to give up.
        least: Written: by visits and period. An entry covers exactly that many visits and exactly that reach.

    Returns:
        FINISHED, or TOO_MUCH_WORK, after which `least` is of no use.
    """
    classes = len(first_due)
    end = least.shape[1] - 1
    due = np.empty((_MOST_LABELS, classes), dtype=np.int16)
    date = np.empty(_MOST_LABELS, dtype=np.int64)
    cost = np.empty(_MOST_LABELS)
    latest_of_date = np.full(end + 1, _NO_LABEL)  # the labels of one date form a linked list
    previous_of_date = np.empty(_MOST_LABELS, dtype=np.int64)
    new_due = np.empty((_MOST_LABELS, classes), dtype=np.int16)
    new_date = np.empty(_MOST_LABELS, dtype=np.int64)
    new_cost = np.empty(_MOST_LABELS)

    reach = end
    for each in range(classes):
        due[0, each] = first_due[each]
        reach = min(reach, first_due[each])
    least[0, reach] = 0.0
    date[0] = last_open[reach]
    cost[0] = 0.0
    labels = 1 if reach < end and date[0] >= 0 else 0
    first_of_layer = 0
    work = 0
    dues = np.empty(classes, dtype=np.int16)
    for visits in range(1, least.shape[0]):
        made = 0
        for label in range(first_of_layer, labels):
            today = date[label]
            for each in range(classes):
                dues[each] = due[label, each]
            spent = cost[label]
            while True:
                # Do the classes that are due soonest, and see how far off that puts the next visit.
                soonest = dues.min()
                gained = False
                for each in range(classes):
                    if dues[each] == soonest and next_due[today, each] > soonest:
                        dues[each] = next_due[today, each]
                        spent += man_hours[each]
                        gained = True
                reach = dues.min()
                if not gained or reach == soonest:
                    break
                least[visits, reach] = min(least[visits, reach], spent)
                if reach < end and last_open[reach] > today:
                    if made == _MOST_LABELS:
                        return TOO_MUCH_WORK
                    for each in range(classes):
                        new_due[made, each] = dues[each]
                    new_date[made] = last_open[reach]
                    new_cost[made] = spent
                    made += 1

        # A label dominates another if it has no more visits, is no earlier, and is no dearer even after catching up
        # on every class. It is looked for only among the next few dates, since later labels have spent more.
        first_of_layer = labels
        for label in np.argsort(new_cost[:made] - 1e-7 * new_date[:made]):
            today = new_date[label]
            dominated = False
            for later in range(today, min(end, next_due[today].min()) + 1):
                kept = latest_of_date[later]
                while kept != _NO_LABEL and not dominated:
                    work += 1
                    saving = new_cost[label] - cost[kept] + 1e-9
                    if saving >= 0:
                        for each in range(classes):
                            saving -= man_hours[each] * (due[kept, each] < new_due[label, each])
                        dominated = saving >= 0
                    kept = previous_of_date[kept]
                if dominated:
                    break
            if work > most_work or labels == _MOST_LABELS:
                return TOO_MUCH_WORK
            if not dominated:
                for each in range(classes):
                    due[labels, each] = new_due[label, each]
                date[labels] = today
                cost[labels] = new_cost[label]
                previous_of_date[labels] = latest_of_date[today]
                latest_of_date[today] = labels
                labels += 1
    return FINISHED


def load_bound_kernels() -> None:
    """Load the kernels from their cache, or compile them, so that this does not count against a time limit."""
    one = np.zeros(1, dtype=np.int64)
    add_visit(np.zeros(1), one, one, np.zeros(1))
    least_man_hours(one, one.reshape(1, 1), np.zeros(1), one, 0, np.zeros((1, 1)))
