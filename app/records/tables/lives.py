"""A table of lives."""

import math
from dataclasses import replace

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.cleaning import fences
from maintplan.models.lives.fit import Lives
from maintplan.reading import Table
from maintplan.reading.cells import cell_text
from maintplan.reading.headers import header_key
from maintplan.records.intake import NAME_ROLES, Intake, column_mend, rows_by_component
from maintplan.records.options import FitOptions
from maintplan.records.prepared import Prepared
from maintplan.writing.table import OutputTable as CleanTable

_FAILED = ("failed", "failure", "fail", "unscheduled")
_CENSORED = ("censored", "suspended", "suspension", "survived", "running", "scheduled")
_LOOKS_LIKE = {"entry_age": ("entry", "entrytime", "start"), "count": ("n", "qty", "quantity", "weight", "frequency")}
_PUBLISHED_TRIM = 0.95


def read_lives(intake: Intake, data: object) -> Prepared:
    table = intake.open(data, ["age"], ["failed", "entry_age", "count", *NAME_ROLES], {})
    age = intake.numbers(table, "age", required=True)
    entry = np.nan_to_num(intake.numbers(table, "entry_age"))
    count = np.nan_to_num(intake.numbers(table, "count", whole=True, required=table.has("count")), nan=1)
    flags = table.flags("failed", yes=_FAILED, no=_CENSORED, required=table.has("failed"))
    every = Lives.of(age, [flag is not False for flag in flags], entry, count)
    for row in np.flatnonzero(entry > age)[:10].tolist():
        table.complain(row, "entry_age", f"the entry at {entry[row]:g} is after the age of {age[row]:g}")
    for row in np.flatnonzero((age == 0) & every.failed & (count > 0))[:10].tolist():
        table.complain(row, "age", "a failure at age 0 has no exposure", "Give its age, or remove the row.")
    grouped = rows_by_component(intake, table)
    intake.raise_faults()
    _warn_of_unread_columns(intake, table)
    intake.drop_where(table, count == 0, "its count is zero")
    intake.drop_where(table, (age == entry) & ~every.failed, "no exposure")
    kept = intake.kept(table)
    lives = {name: _trimmed(intake, table, every, [row for row in rows if kept[row]]) for name, rows in grouped.items()}
    clean = (
        (name, *row)
        for name, own in lives.items()
        for row in zip(own.age.tolist(), (own.failed * 1).tolist(), own.entry.tolist(), own.count.tolist(), strict=True)
    )
    return Prepared(
        components=lives,
        unit=intake.unit(table.header("age"), table.header("entry_age")),
        rows=len(table),
        reports={name: every.take(np.array(rows)).failures for name, rows in grouped.items()},
        failures={name: own.failures for name, own in lives.items()},
        clean=CleanTable.from_rows(("component", "age", "failed", "entry_age", "count"), clean),
    )


def longest_kept(ages: Floats, options: FitOptions) -> float:
    """Study 2 takes longer gaps for idle time."""
    if options.outliers:
        return fences(ages, options.outliers)[1]
    quantile = options.trim or (_PUBLISHED_TRIM if options.as_published and options.kind == "events" else None)
    return float(np.quantile(ages, quantile)) if quantile else math.inf


def _trimmed(intake: Intake, table: Table, every: Lives, rows: list[int]) -> Lives:
    options = intake.options
    lives = every.take(np.array(rows, dtype=np.intp))
    if not rows or not (options.trim or options.outliers):
        return lives
    if not lives.failed.all() or lives.entry.any() or (lives.count != 1).any():
        message = "only complete lives, one to a row, can be trimmed: these are censored, truncated or grouped"
        raise InputError(Fault(table.name, message, "Remove `trim` and `outliers`."))
    limit = longest_kept(lives.age, options)
    for row in rows:
        if every.age[row] > limit:
            intake.drop(table, row, "trimmed", f"{every.age[row]:.6g} is above {limit:.6g}")
    return replace(lives.take(lives.age <= limit), trimmed_at=math.inf if options.as_published else limit)


def _warn_of_unread_columns(intake: Intake, table: Table) -> None:
    """Passing over such a column gives a fit that looks fine and is far off."""
    if not table.has("failed"):
        intake.warnings.append(f"{table.name}: there is no column 'failed', so every row is taken to have failed.")
    for header in filter(None, table.other_headers):
        values = {cell_text(cell).lower() for cell in table.cells(header)}
        roles = [role for role, headers in _LOOKS_LIKE.items() if header_key(header) in headers]
        if len(values) > 1 and values <= {"0", "1", "true", "false", "yes", "no", *_FAILED, *_CENSORED}:
            roles = ["failed"]
        if roles and not table.has(roles[0]):
            intake.warnings.append(f"{table.name}: the column '{header}' may be {roles[0]}. {column_mend(roles[0])}")
