"""A table of sensor readings: one row for each reading of each unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from maintplan.models.condition.features import Unit
from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.evidence import Bools, Ints
from maintplan.models.lives.data import Lives
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.records.intake import Intake
from maintplan.records.names import WHOLE
from maintplan.records.prepared import Prepared, Readings
from maintplan.records.tables.outcomes import CENSORED_HEADERS, read_outcomes
from maintplan.writing.table import OutputTable

_OPTIONAL = ("component", "failed", "censored", "date")
_UNIT_HEADERS = ("engine", "unit", "unit id", "unit number", "engine id", "serial", "serial number")
_ORDERLY_RUN = 5  # rows of rising age, on average, from which a fall in age is no accident of sorting
_OWN_NAME = "If the part was changed, give each life a name of its own in the column of aircraft, such as its serial."
_SHOWN = 10  # faults of one kind


@dataclass(frozen=True, eq=False)
class ReadingsTable:
    """The table, with each unit's rows by rising age."""

    table: Table
    ages: Floats
    rows: dict[tuple[str, str], Ints]  # by aircraft and component

    def units(self, intake: Intake, headers: Sequence[str], failed: Bools | None = None) -> list[Unit]:
        """Every unit, with these columns as its sensors. `failed` says for each row whether the unit failed there."""
        columns = [intake.numbers(self.table, header, signed=True) for header in headers]
        days = self.table.dates("date", required=False)
        intake.raise_faults()
        values = np.column_stack(columns)
        return [
            Unit(*name, self.ages[rows], values[rows], failed is not None and bool(failed[rows[-1]]), days[rows[-1]])
            for name, rows in self.rows.items()
        ]


def open_readings(intake: Intake, data: object) -> ReadingsTable:
    """Read which unit and age each row is of.

    Raises:
        InputError: If one of those cannot be read, or a unit's ages show more than one life.
    """
    fallbacks = {"aircraft": _UNIT_HEADERS, "age": intake.usage_headers}
    table = intake.open(
        data, ["aircraft", "age"], _OPTIONAL, aliases={"censored": CENSORED_HEADERS}, fallbacks=fallbacks
    )
    ages = intake.numbers(table, "age", required=True)
    tails = intake.labels([table], "aircraft")[0]
    parts = intake.labels([table], "component", intake.options.names)[0] if table.has("component") else None
    grouped: dict[tuple[str, str], list[int]] = {}
    for row, name in enumerate(zip(tails, parts or [WHOLE] * len(table), strict=True)):
        if all(name):
            grouped.setdefault(name, []).append(row)
        elif len(table.faults) < _SHOWN:
            table.complain(row, "component" if name[0] else "aircraft", "the cell is empty", "Fill it in.")
    intake.raise_faults()
    rows = {name: _by_age(table, ages, np.array(own)) for name, own in grouped.items()}
    intake.raise_faults()
    return ReadingsTable(table, ages, rows)


def part_of(component: str) -> str:
    """A component's name without its position."""
    return component.partition(":")[0]


def read_readings(intake: Intake, data: object) -> Prepared:
    """Read the histories from which remaining life is learnt.

    Args:
        intake: The fit's options and account.
        data: The table.

    Returns:
        Each component's units, and their lives.

    Raises:
        InputError: If a cell cannot be read, a history contradicts itself, or no column is a sensor.
    """
    opened = open_readings(intake, data)
    table = opened.table
    failed = _outcomes(intake, opened)
    headers = _sensor_headers(intake, table)
    grouped: dict[str, list[Unit]] = {}
    for unit in opened.units(intake, headers, failed):
        grouped.setdefault(part_of(unit.component), []).append(unit)
    readings = {name: _of_one_part(intake, table, name, units, headers) for name, units in grouped.items()}
    lives = {name: lives_of(units) for name, units in grouped.items()}
    failures = {name: own.failures for name, own in lives.items()}
    clean = (
        (unit.aircraft, unit.component, len(unit.ages), float(unit.ages[-1]), int(unit.failed))
        for units in grouped.values()
        for unit in units
    )
    return Prepared(
        components=lives,
        unit=intake.unit(table.header("age")),
        rows=len(table),
        reports=failures,
        failures=failures,
        clean=OutputTable.from_rows(("aircraft", "component", "readings", "age", "failed"), clean),
        readings=readings,
        sensors_offered=tuple(headers),
    )


def lives_of(units: Sequence[Unit]) -> Lives:
    """The units' lives. Each is known to have reached its first reading, so it enters there."""
    watched = [unit for unit in units if len(unit.ages) > 1]
    return Lives.of(
        [unit.ages[-1] for unit in watched], [unit.failed for unit in watched], [unit.ages[0] for unit in watched]
    )


def _by_age(table: Table, ages: Floats, rows: Ints) -> Ints:
    ordered = rows[np.argsort(ages[rows], kind="stable")]
    if len(table.faults) >= _SHOWN:
        return ordered
    if len(repeats := np.flatnonzero(np.diff(ages[ordered]) == 0)):
        row = int(ordered[repeats[0] + 1])
        table.complain(row, "age", f"this unit has an earlier reading at {ages[row]:g}", f"Keep one. {_OWN_NAME}")
        return ordered
    runs = np.split(rows, np.flatnonzero(np.diff(ages[rows]) < 0) + 1)
    if len(rows) >= _ORDERLY_RUN * len(runs):
        for earlier, later in pairwise(runs):
            if len(later) > 1 and ages[later[0]] < np.median(ages[earlier]) and ages[later[-1]] > ages[earlier[0]]:
                message = f"the age starts again, from {ages[earlier[-1]]:g} to {ages[later[0]]:g}"
                table.complain(int(later[0]), "age", message, f"{_OWN_NAME} If not, sort its rows by age.")
                break
    return ordered


def _outcomes(intake: Intake, opened: ReadingsTable) -> Bools:
    """A flag may stand on a unit's last row alone, or on all of its rows."""
    table = opened.table
    failed = read_outcomes(intake, table, every="every unit is taken to have failed at its last reading", blanks=True)
    role = next(filter(table.has, ("failed", "censored")), None)
    filled = np.array([cell != "" for cell in table.cells(role)]) if role else np.ones(len(table), dtype=bool)
    failed = failed & filled
    if role == "censored" and not all(len(set(failed[rows[filled[rows]]])) <= 1 for rows in opened.rows.values()):
        failed[np.concatenate([rows[:-1] for rows in opened.rows.values()])] = False  # 0 until the last row's flag
    for rows in opened.rows.values() if role else ():
        if len(table.faults) >= _SHOWN:
            break
        if not filled[rows[-1]] and (role == "censored" or not failed[filled].all()):
            table.complain(int(rows[-1]), role, "the unit's last reading does not say whether it failed", "Fill it in.")
        elif failed[rows[:-1]].any() and not failed[rows].all():
            row = int(rows[failed[rows].argmax()])
            table.complain(
                row, role, "the unit is read again after this failure", f"Mark only its last row. {_OWN_NAME}"
            )
    return np.asarray(failed)


def _sensor_headers(intake: Intake, table: Table) -> list[str]:
    named = intake.options.covariates
    known = {header_key(header): header for header in table.other_headers}
    for name in named or ():
        if header_key(name) not in known:
            mend = did_you_mean(name, known.values())
            raise InputError(Fault(table.name, f"there is no column '{name}' to use as a sensor", mend))
    if named:
        return list(dict.fromkeys(known[header_key(name)] for name in named))
    unread = (table.headers[column] for column in table.unused_columns())
    if headers := [header for header in unread if table.is_numeric(header)]:
        return headers
    raise InputError(Fault(table.name, "no other column holds numbers, so there is no sensor", "Use --kind lives."))


def _of_one_part(intake: Intake, table: Table, name: str, units: Sequence[Unit], headers: Sequence[str]) -> Readings:
    values = np.concatenate([unit.values for unit in units])
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    whose = "" if name == WHOLE else f" of {name}"
    if idle := [f"'{header}'" for header, used in zip(headers, varies, strict=True) if not used]:
        intake.warn(table, f"these sensors{whose} never vary, and are not used: {', '.join(idle)}.")
    for header in _hindsight(units, headers):
        message = f"the column '{header}' gives away the age at which a unit fails, which no reading can know"
        raise InputError(Fault(table.name, message, f"Leave it out with --ignore-column '{header}'."))
    kept = [
        Unit(unit.aircraft, unit.component, unit.ages, unit.values[:, varies], unit.failed, unit.last_day)
        for unit in units
    ]
    return Readings(tuple(kept), tuple(header for header, used in zip(headers, varies, strict=True) if used))


def _hindsight(units: Sequence[Unit], headers: Sequence[str]) -> Iterator[str]:
    """The columns that hold the remaining life, perhaps capped, or the whole life."""
    failed = [unit for unit in units if unit.failed and len(unit.ages) > 2]
    if len({unit.ages[-1] for unit in failed}) < 3:
        return
    for column, header in enumerate(headers):
        counts_down = (np.allclose(np.diff(unit.values[-3:, column]), -np.diff(unit.ages[-3:])) for unit in failed)
        same_end = np.ptp([unit.values[-1, column] for unit in failed]) < 1e-9
        is_life = (np.allclose(unit.values[:, column], unit.ages[-1]) for unit in failed)
        if (same_end and all(counts_down)) or all(is_life):
            yield header
