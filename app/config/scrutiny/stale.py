"""Notices a table whose title dates it before the first day. What it says is left would then be too much."""

import re
from contextlib import suppress
from datetime import date

from maintplan.config.context import Context
from maintplan.config.intervals.spellings import DATE
from maintplan.config.scrutiny.rows import TaskTable
from maintplan.reading import Table, parse_date
from maintplan.reading.values.cells import cell_text

# These stand just before the day of the export. Another date may be that of the programme's revision.
_OF_THE_EXPORT = re.compile(
    r"(?:\bas (?:of|at|on)|\b(?:status|printed|generated|exported|extracted|stand|(?:report|print|run) date)"
    r"(?: on| of)?)\W*$",
    re.IGNORECASE,
)


def days_in_titles(table: Table) -> dict[date, bool]:
    """The dates in the lines above the header, each with whether it is called the day of the export."""
    days: dict[date, bool] = {}
    for line in (" ".join(filter(None, map(cell_text, row))) for row in table.titles):
        for match in re.finditer(DATE, line, re.IGNORECASE):
            with suppress(ValueError):
                day = parse_date(match[0], table.options.date_order)
                days[day] = days.get(day, False) or bool(_OF_THE_EXPORT.search(line[: match.start()]))
    return days


def refuse_stale_table(context: Context, rows: TaskTable) -> None:
    """Values that count from the table's own day hide the time and flying since, unless a due point stands beside."""
    table = rows.table
    present = set(filter(None, map(table.role_at, range(len(table.headers)))))
    relative = [role for role in sorted(present) if _fixed_role(role) not in (None, *present)]
    days = days_in_titles(table) if relative and "as_of" not in present else {}
    named = [day for day, is_named in days.items() if is_named]
    start = rows.problem.horizon.start
    if (day := max(named or days, default=start)) >= start:
        return
    message = (
        f"the lines above the header date this table {day}, but '{table.header(relative[0])}' is taken to be as of"
        f" the first day, {start}"
    )
    mend = f"Export it anew, or set the horizon's start to {day}. If the values are current, correct that line."
    if named:
        context.fault(table.name, message, mend)
    else:
        context.warn(f"{table.name}: {message}. {mend}")


def _fixed_role(role: str) -> str | None:
    """For a role that counts from the table's day, the one that says the same whatever the day."""
    if role.startswith("remaining"):
        return role.replace("remaining", "next_due").removesuffix("_days")
    if role.endswith("_since"):
        return f"last_done_{role.removesuffix('_since')}".removesuffix("_days")
    return None
