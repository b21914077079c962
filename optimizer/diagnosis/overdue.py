"""Work that is overdue on the first day, and the relief of letting its aircraft wait on the ground."""

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.floor_spans import follow_floors
from maintplan.constraints.timeline.layout import lay_out
from maintplan.constraints.timeline.limit_spans import follow_limits, is_overdue
from maintplan.optimizer.diagnosis.scope import Scope

WAIT = "add `overdue: wait` to the config, so that an overdue aircraft waits on the ground until its work can start"


def overdue_scope(problem: Problem) -> Scope | None:
    """The overdue items, under the fleet's rules; None if there are none, or if they may wait already."""
    if problem.overdue == "wait":
        return None
    idle = lay_out(problem, ())
    items = {run.item for run in follow_limits(idle) if is_overdue(idle, run)}
    for group in follow_floors(idle):
        under = group.opening_hazards() > group.allowed + SLACK
        items.update(span.item for span, overdue in zip(group.spans, under, strict=True) if overdue)
    if not items:
        return None
    aircraft = {problem.items[index].aircraft for index in items}
    return Scope(tuple(sorted(aircraft)), tuple(sorted(items)), problem.horizon.periods, shared=True)
