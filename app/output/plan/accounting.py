"""What became of each row of the input, and of each approved extension."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.output.plan.amounts import amounts_text
from maintplan.output.plan.work import work_columns
from maintplan.output.wording import counted
from maintplan.writing.table import OutputTable

_RULES_OF_DUE_WORK = ("interval", "life_limit", "directive", "floor", "return")
_WORDS = {
    "planned": "planned",
    "due_after_horizon": "due after the horizon",
    "closed": "closed",
    "left_out": "left out",
    "not_planned": "due and not planned",
}


class RowCounts(NamedTuple):
    """The rows, one for each task or component on each aircraft. The last five add up to the first.

    Attributes:
        total: All of them.
        planned: Those with work in the plan, their own or that of a task that satisfies them.
        due_after_horizon: Those that need no work within the horizon, or before their aircraft leaves.
        closed: Those that were done for good before the first day.
        left_out: Those that the user chose not to plan.
        not_planned: Those that need work and have none. A legal plan has no such row.
    """

    total: int
    planned: int
    due_after_horizon: int
    closed: int
    left_out: int
    not_planned: int


def count_rows(problem: Problem, assessment: Assessment | None) -> RowCounts:
    """Account for every row. Without a schedule, all work that falls due is not planned."""
    assessment = assessment or check(problem, ())
    items = problem.items
    planned = np.zeros(len(items), dtype=bool)
    planned[work_columns(problem, assessment).item] = True
    planned[[credit.item for credit in assessment.credits]] = True
    closed = np.array(list(map(is_closed, items)), dtype=bool)
    broken = {(each.aircraft, each.component) for each in assessment.violations if each.rule in _RULES_OF_DUE_WORK}
    overflown = np.zeros(len(items), dtype=bool)
    if broken:
        overflown[:] = [(problem.aircraft[item.aircraft].id, item.component) in broken for item in items]
    left_out = sum(len(task.aircraft) for task in problem.left_out)
    return RowCounts(
        total=len(items) + left_out,
        planned=int(np.sum(planned & ~closed)),
        due_after_horizon=int(np.sum(~planned & ~closed & ~overflown)),
        closed=int(np.sum(closed)),
        left_out=left_out,
        not_planned=int(np.sum(~planned & ~closed & overflown)),
    )


def is_closed(item: Item) -> bool:
    """Whether nothing can ever ask for work on an item again."""
    return not (item.limits or item.failure or item.terminates) and item.is_task


def rows_sentence(rows: Mapping[str, int]) -> str:
    """The counts of `RowCounts` in words."""
    parts = (f"{rows[key]:,} {words}" for key, words in _WORDS.items() if rows[key] or key != "not_planned")
    return f"Of {counted(rows['total'], 'row')}: {', '.join(parts)}."


def closed_table(problem: Problem) -> OutputTable:
    """One row for each task that is closed on an aircraft."""
    rows = (
        (problem.aircraft[item.aircraft].id, item.component, item.title) for item in problem.items if is_closed(item)
    )
    return OutputTable.from_rows(("aircraft", "task", "title"), rows)


def extensions_table(problem: Problem, assessment: Assessment) -> OutputTable:
    """One row for each approved extension, with the part that the plan uses and the day of the work that it covers."""
    rows = []
    for index, extension, used, work in assessment.extensions:
        item = problem.items[index]
        amount = amounts_text(problem.counters, extension.amount, extension.months)
        day = problem.horizon.first_day(work.period) if work else None
        names = (problem.aircraft[item.aircraft].id, item.component)
        rows.append(
            (*names, amount, amounts_text(problem.counters, used), day, extension.reference, extension.approved_by)
        )
    return OutputTable.from_rows(("aircraft", "task", "amount", "used", "date", "reference", "approved_by"), rows)


def extension_sentence(line: Mapping[str, Any]) -> str:
    """A row of `extensions_table` in words."""
    approver = f", approved by {line['approved_by']}" if line["approved_by"] else ""
    used = f"uses {line['used']}" if line["used"] else "does not need it"
    what = f"{line['aircraft']} {line['task']} is extended by {line['amount']}"
    return f"{what} under {line['reference']}{approver}. The plan {used}."
