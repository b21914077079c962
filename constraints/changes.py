"""What changed between the last schedule and a new plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from maintplan.constraints.problem.plan import Plan


@dataclass(frozen=True)
class Change:
    """One action that differs between two plans."""

    kind: Literal["moved", "added", "dropped"]
    item: int
    action: int
    old_period: int | None  # None if added
    new_period: int | None  # None if dropped; the same as the old if only the kind of visit or its station changed
    old_visit: int | None = None  # the entries of `Problem.visits`, where the plans state them
    new_visit: int | None = None


def list_changes(previous: Plan, plan: Plan) -> tuple[Change, ...]:
    """The differences, by date. An action that left one period and appears in another is one move.

    So is one that keeps its period, but in another kind of visit or at another station. That shows only where both
    plans state their visits, as `Assessment.settled_plan` does.
    """
    before, after = ({work[:3]: work.visit for work in works} for works in (previous, plan))
    periods: defaultdict[tuple[int, int], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for period, item, action in sorted(before.keys() ^ after.keys()):
        periods[item, action][(period, item, action) in after].append(period)
    changes = [
        Change(
            kind="added" if old is None else "dropped" if new is None else "moved",
            item=item,
            action=action,
            old_period=old,
            new_period=new,
            old_visit=None if old is None else before[old, item, action],
            new_visit=None if new is None else after[new, item, action],
        )
        for (item, action), (left, arrived) in periods.items()
        for old, new in _pairs(left, arrived)
    ]
    changes += [
        Change("moved", key[1], key[2], key[0], key[0], old_visit, new_visit)
        for key, old_visit in before.items()
        if old_visit is not None and (new_visit := after.get(key)) not in (None, old_visit)
    ]
    return tuple(sorted(changes, key=lambda change: (_first_period(change), change.item, change.action)))


def _first_period(change: Change) -> int:
    return min(period for period in (change.old_period, change.new_period) if period is not None)


def _pairs(old: list[int], new: list[int]) -> Iterator[tuple[int | None, int | None]]:
    """Match as many as can be, in order, with the least shift in all. Both lists are sorted."""
    if len(old) > len(new):
        yield from ((second, first) for first, second in _pairs(new, old))
        return
    # shift[i][k] is the least shift that matches the first i old periods and passes over k new ones.
    spare = len(new) - len(old)
    shift = [[0] * (spare + 1)]
    for i, period in enumerate(old):
        row: list[int] = []
        for k in range(spare + 1):
            row.append(min([shift[i][k] + abs(period - new[i + k]), *row[-1:]]))
        shift.append(row)
    i = len(old)
    k = spare
    while i or k:
        if k and shift[i][k] == shift[i][k - 1]:
            yield None, new[i + k - 1]
            k -= 1
        else:
            yield old[i - 1], new[i + k - 1]
            i -= 1
