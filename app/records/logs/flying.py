"""The tables that say when the aircraft of a log flew, or stood idle."""

from calendar import monthrange
from collections.abc import Mapping
from datetime import date

import numpy as np

from maintplan.models.errors import Fault, did_you_mean
from maintplan.models.events.cleaning import name_key
from maintplan.models.events.usage import UsageClock, UsageSpan
from maintplan.reading import Table
from maintplan.records.intake import Intake
from maintplan.records.tables.period_labels import month_of

_FALLBACKS = {"hours": ("flight hours", "fh"), "cycles": ("flight cycles", "fc")}


def read_usage(intake: Intake, aircraft: Mapping[str, int]) -> UsageClock:
    """Read the table `flying` or `idle`, if there is one.

    Args:
        intake: The fit's options and account. Faults are left in its tables.
        aircraft: The number of each aircraft of the log, by name.

    Returns:
        The clock of each aircraft.
    """
    stated = intake.options.unit
    counter = [stated] if stated and stated not in ("hours", "cycles", "days") else []
    optional = ["hours", "cycles", *counter]
    flying = intake.open_beside("flying", ["aircraft"], ["from", "to", "month", *optional], fallbacks=_FALLBACKS)
    table = intake.open_beside("idle", ["aircraft", "from", "to"]) if flying is None else flying
    if table is None:
        return UsageClock()
    unit = "days"
    if flying is not None:
        in_cycles = stated == "cycles" or (table.has("cycles") and not table.has("hours"))
        unit = counter[0] if counter else "cycles" if in_cycles else "hours"
        for other in (role for role in optional if role != unit):
            intake.pass_over(table, other, f"ages are counted in {unit}; `unit` chooses")
    amounts = np.zeros(len(table)) if flying is None else intake.numbers(table, unit, required=True)
    by_key = {name_key(name): index for name, index in aircraft.items()}
    spans = []
    unknown = dict[str, int]()
    for row, (name, (first, last)) in enumerate(zip(table.texts("aircraft"), _days(intake, table), strict=True)):
        if name and name_key(name) not in by_key:
            unknown.setdefault(name, row)
        elif name and first and last and last < first:
            table.complain(row, "to", f"{last} is before {first}")
        elif name and first and last:
            days = (last - first).days + 1
            amount = days if flying is None else amounts[row]
            spans.append(UsageSpan(by_key[name_key(name)], first.toordinal(), first.toordinal() + days, amount))
    for name, row in list(unknown.items())[:10]:
        mend = f"{did_you_mean(name, aircraft)} If it flew without a report, list it in `fleet`."
        table.complain(row, "aircraft", f"the log has no aircraft '{name}'", mend)
    if flying is not None and not table.faults:
        flown = {span.aircraft for span in spans}
        for name in [name for name, index in aircraft.items() if index not in flown][:10]:
            table.faults.append(Fault(table.name, f"there is no flying for the aircraft '{name}'", "Add its rows."))
    return UsageClock() if table.faults else UsageClock.of(unit, spans)


def _days(intake: Intake, table: Table) -> list[tuple[date | None, date | None]]:
    """Each row's first and last day, from `from` and `to`, or else from its month."""
    if table.has("from") or table.has("to") or not table.has("month"):
        intake.pass_over(table, "month", "`from` and `to` give the days")
        return list(zip(table.dates("from", required=True), table.dates("to", required=True), strict=True))
    months = [month_of(text or "") for text in table.texts("month", required=True)]
    if not all(months):
        if table.is_numeric("month") and not any(isinstance(cell, date) for cell in table.cells("month")):
            table.complain(months.index(None), "month", "the month has no year", "Write it as 2025-03.")
            return [(None, None)] * len(table)
        months = table.dates("month", required=True)  # a spreadsheet keeps a month as a date within it
    return [(day and day.replace(day=1), day and day.replace(day=monthrange(day.year, day.month)[1])) for day in months]
