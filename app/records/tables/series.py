"""A table of control periods."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.series.forecasting import Series
from maintplan.reading import Table, parse_date
from maintplan.records.intake import NAME_ROLES, TOO_LATE, Intake, column_mend, rows_by_component
from maintplan.records.prepared import Prepared
from maintplan.records.tables.period_labels import Places, places_of
from maintplan.writing.table import OutputTable

Period = date | int | str

_LOOKALIKES = {"exposure": ("hours", "flight hours", "fleet hours", "unit hours", "cycles", "usage")}


def read_series(intake: Intake, data: object) -> Prepared:
    """Read a table in which each row is a control period.

    Args:
        intake: The fit's options and account.
        data: The table.

    Returns:
        The failure flow of each component, oldest period first.

    Raises:
        InputError: If a cell cannot be read, or a period is missing or listed twice.
    """
    options = intake.options
    table = intake.open(data, ["period"], ["rate", "failures", "exposure", *NAME_ROLES], lookalikes=_LOOKALIKES)
    counted = table.has("failures") and table.has("exposure") and "rate" not in options.columns
    if not counted and not table.has("rate"):
        raise InputError(Fault(table.name, "a series needs `rate`, or `failures` with `exposure`", column_mend("rate")))
    if not counted and options.units != 1:
        raise InputError(Fault(table.name, "`units` divides failures by exposure, and here the rates are given"))
    periods = _periods(table)
    grouped = rows_by_component(intake, table)
    intake.pass_over(table, "rate" if counted else "failures", f"the rates are {'computed' if counted else 'given'}")
    roles = ["failures" if counted else "rate", *(["exposure"] if table.has("exposure") else [])]
    columns = {role: intake.numbers(table, role) for role in roles}
    if options.until and not isinstance(periods[0], date):
        table.faults.append(Fault(table.name, "`until` needs periods that are dates"))
    intake.raise_faults()

    series = {}
    for name, rows in grouped.items():
        rows = _in_order(intake, table, periods, rows)
        values = {role: intake.filled(table, role, column, rows) for role, column in columns.items()}
        own = [periods[row] for row in rows]
        exposure = values["exposure"] * options.units if "exposure" in values else None
        rates = values["failures" if counted else "rate"]
        if exposure is not None:
            _drop_idle_periods(intake, table, rows, failures=rates, exposure=exposure)
            rates = rates / np.where(exposure > 0, exposure, 1) if counted else rates
        flown = np.ones(len(rows), dtype=bool) if exposure is None else exposure != 0
        labels = tuple(str(period) for period, kept in zip(own, flown, strict=True) if kept)
        series[name] = Series(
            periods=labels,
            rates=rates[flown],
            next_periods=following(own, options.ahead),
            exposure=None if exposure is None else exposure[flown],
            counted=counted,
        )
    intake.raise_faults()
    days = [
        period for period, kept in zip(periods, intake.kept(table), strict=True) if kept and isinstance(period, date)
    ]
    failures = {name: round(float(own.failures.sum())) for name, own in series.items() if own.failures is not None}
    return Prepared(
        components=series,
        unit=intake.unit(table.header("exposure" if counted else "rate")),
        rows=len(table),
        reports=failures,
        failures=failures,
        clean=clean_series(series),
        first_day=min(days, default=None),
        last_day=max(days, default=None),
    )


def clean_series(series: dict[str, Series]) -> OutputTable:
    """Every component's periods and rates, as one table."""
    rows = ((name, *row) for name, own in series.items() for row in zip(own.periods, own.rates.tolist(), strict=True))
    return OutputTable.from_rows(("component", "period", "rate"), rows)


def following(periods: Sequence[Period], count: int) -> tuple[str, ...]:
    """The names of the next periods, where the last two show how they go on."""
    steps = range(1, count + 1)
    match periods[-2:]:
        case [int(before), int(last)] if last - before == 1 and last < 10_000:
            return tuple(str(last + step) for step in steps)
        case [date() as before, date() as last] if last.year + count * (last.year - before.year + 1) < 9999:
            if before.day == last.day <= 28:
                months = month_index(last) - month_index(before)
                return tuple(
                    str(month_start(month_index(last) + step * months).replace(day=last.day)) for step in steps
                )
            if (last - before).days < 28:
                return tuple(str(last + step * (last - before)) for step in steps)
    return tuple(f"+{step}" for step in steps)


def month_index(day: date) -> int:
    """The number of a day's month, counted from the year 0."""
    return day.year * 12 + day.month - 1


def month_start(index: int) -> date:
    """The first day of the month with this `month_index`."""
    return date(index // 12, index % 12 + 1, 1)


def _periods(table: Table) -> list[Period]:
    """Whole numbers, else dates, else labels."""
    texts = [text or "" for text in table.texts("period")]
    if all(text.isdecimal() and len(text) < 10 for text in texts):
        return [int(text) for text in texts]
    if not table.is_numeric("period") and all(map(_could_be_a_date, texts)):
        return [day or "" for day in table.dates("period")]
    return list(texts)


def _could_be_a_date(text: str) -> bool:
    for order in ("dmy", "mdy"):
        try:
            return bool(parse_date(text, order))
        except ValueError:
            continue
    return False


def _in_order(intake: Intake, table: Table, periods: Sequence[Period], rows: list[int]) -> list[int]:
    """Periods are sorted, and may have no gap. Labels that do not tell their time keep their order."""
    first_rows: dict[Period, int] = {}
    for row in rows:
        if first_rows.setdefault(periods[row], row) != row:
            table.complain(row, "period", f"the period {periods[row]} is listed twice", "Keep one.")
    places = _places(list(first_rows))
    if places is None:
        order = f"from '{periods[rows[0]]}' to '{periods[rows[-1]]}'"
        intake.warnings.append(f"{table.name}: the periods are taken to follow each other as listed, {order}.")
        return rows
    numbers = dict(zip(first_rows.values(), places.numbers, strict=True))
    rows = sorted(numbers, key=numbers.__getitem__)
    gaps = [numbers[later] - numbers[row] for row, later in pairwise(rows)]
    if places.even:
        for row, gap in zip(rows[1:], gaps, strict=True):
            if gap == 0:
                table.complain(row, "period", f"the period {periods[row]} is listed twice", "Keep one.")
            elif gap > 1.5 * min(filter(None, gaps)):
                mend = "Add its row. With `interpolate`, the row's values may be empty."
                table.complain(row, "period", f"a period is missing before {periods[row]}", mend)
    if until := intake.options.until:
        length = timedelta(min(gaps, default=1) - 1)
        for row in rows:
            if numbers[row] > (until - length).toordinal():
                intake.drop(table, row, TOO_LATE)
    return [row for row in rows if (table, row) not in intake.dropped]


def _places(periods: Sequence[Period]) -> Places | None:
    if isinstance(periods[0], str):
        return places_of(list(map(str, periods)))
    numbers = [period.toordinal() if isinstance(period, date) else int(period) for period in periods]
    if isinstance(periods[0], date) or max(numbers) < 10_000:
        return Places(numbers, even=True)
    return places_of(list(map(str, periods))) or Places(numbers, even=False)  # 202512 and 202601 follow each other


def _drop_idle_periods(
    intake: Intake, table: Table, rows: Sequence[int], *, failures: Floats, exposure: Floats
) -> None:
    for at in np.flatnonzero(exposure == 0).tolist():
        if failures[at] > 0:
            table.complain(rows[at], "exposure", "there are failures, but the exposure is zero", "Give it.")
        intake.drop(table, rows[at], "no exposure")
