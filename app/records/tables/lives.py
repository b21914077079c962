"""A table of lives."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.events.anomalies import rises_and_falls
from maintplan.models.events.cleaning import fences
from maintplan.models.evidence import Bools
from maintplan.models.lives.data import Lives
from maintplan.reading import Table
from maintplan.reading.values.headers import ALIASES, header_key
from maintplan.records.covariates import choose_covariates, read_covariates, stated_orders
from maintplan.records.intake import NAME_ROLES, Intake, column_mend, rows_by_component
from maintplan.records.names import find_name
from maintplan.records.options import FitOptions
from maintplan.records.prepared import Prepared
from maintplan.records.tables.outcomes import CENSORED_HEADERS, NO_FAILURE, read_outcomes
from maintplan.writing.table import Cell, OutputTable

_OPTIONAL = ("failed", "censored", "entry_age", "last_good_age", "count", "failure_mode", *NAME_ROLES)
_ALIASES = {
    "censored": CENSORED_HEADERS,
    "entry_age": ("age at entry", "entry", "entry time", "age on entry", "left truncation", "truncation age"),
    "last_good_age": ("last good", "last inspected", "last inspection age", "age at last inspection", "last seen good"),
    "count": ("number in state", "number of units", "number in group", "group size", "frequency", "quantity", "qty"),
    "failure_mode": ("mode",),
}
_DOUBTFUL_ALIASES = ("entry", "entrytime", "frequency", "quantity", "qty")  # reading one is worth a warning
# These may mean the role or something else, so the user is asked.
_LOOKALIKES = {
    "entry_age": ("start age", "age at start", "initial age", "age at installation", "age when first seen"),
    "last_good_age": ("last inspection", "previous inspection", "last ok", "interval start", "lower bound"),
    "count": ("n", "freq", "number of items", "number of parts", "how many", "количество"),
}
_PUBLISHED_TRIM = 0.95
_MOST_MODES = 20
_UNKNOWN_MODE = "unknown"
_FEWEST_RISES = 8  # of the age from one row of an aircraft to its next, before the ages look like totals
_SHOWN = 10  # faults of one kind


def read_lives(intake: Intake, data: object) -> Prepared:
    """Read a table in which each row is one life, or several equal ones.

    Args:
        intake: The fit's options and account.
        data: The table.

    Returns:
        The lives of each component.

    Raises:
        InputError: If a cell cannot be read, or a row contradicts itself.
    """
    fallbacks = {"age": intake.usage_headers}
    table = intake.open(data, ["age"], _OPTIONAL, aliases=_ALIASES, fallbacks=fallbacks, lookalikes=_LOOKALIKES)
    for role in ("entry_age", "count"):
        if header_key(table.header(role)) in _DOUBTFUL_ALIASES and role not in table.roles.columns:
            intake.warn(table, f"'{table.header(role)}' is read as {role}. If it is not that, use --ignore-column.")
    every = _every_life(intake, table)
    grouped = rows_by_component(intake, table)
    intake.raise_faults()
    _warn_of_totals(intake, table, every.age)
    intake.drop_where(table, every.count == 0, "its count is zero")
    intake.drop_where(table, (every.age == every.entry) & ~every.failed, "no exposure")
    kept = intake.kept(table)
    lives = {name: _trimmed(intake, table, every, [row for row in rows if kept[row]]) for name, rows in grouped.items()}
    return Prepared(
        components=lives,
        unit=intake.unit(*map(table.header, ("age", "entry_age", "last_good_age"))),
        rows=len(table),
        reports={name: every.take(np.array(rows)).failures for name, rows in grouped.items()},
        failures={name: own.failures for name, own in lives.items()},
        clean=_clean_table(lives),
    )


def longest_kept(ages: Floats, options: FitOptions) -> float:
    """The longest of these ages that trimming keeps. The defect-log study takes longer gaps for idle time."""
    if options.outliers:
        return fences(ages, options.outliers)[1]
    quantile = options.trim or (_PUBLISHED_TRIM if options.as_published and options.kind == "events" else None)
    return float(np.quantile(ages, quantile)) if quantile else math.inf


def _every_life(intake: Intake, table: Table) -> Lives:
    age = intake.numbers(table, "age", required=True)
    entry = np.nan_to_num(intake.numbers(table, "entry_age"))
    count = np.nan_to_num(intake.numbers(table, "count", whole=True, required=table.has("count")), nan=1)
    covariates = read_covariates(intake, table, choose_covariates(intake, table, offered=()))
    failed = _outcomes(intake, table)
    for row in np.flatnonzero(entry > age)[:_SHOWN].tolist():
        table.complain(row, "entry_age", f"the entry at {entry[row]:g} is after the age of {age[row]:g}")
    for row in np.flatnonzero((age == 0) & failed & (count > 0))[:_SHOWN].tolist():
        table.complain(row, "age", "a failure at age 0 has no exposure", "Give its age, or remove the row.")
    lives = replace(
        Lives.of(age, failed, entry, count),
        last_good=_last_good_ages(intake, table, age=age, entry=entry, failed=failed),
        modes=_modes(intake, table, failed),
        covariates=covariates,
        orders=stated_orders(intake, table, covariates),
    )
    return _of_one_mode(table, lives, intake.options.failure_mode) if intake.options.failure_mode else lives


def _outcomes(intake: Intake, table: Table) -> Bools:
    """Many tables mark a survivor by a word in the column of failure modes."""
    modes = table.texts("failure_mode") if header_key(table.header("failure_mode")) not in table.roles.ignored else []
    survived = np.array([header_key(mode or "") in NO_FAILURE for mode in modes], dtype=bool)
    if not survived.any():
        return read_outcomes(intake, table)
    word = modes[int(survived.argmax())]
    if table.has("failed") or table.has("censored"):
        failed = read_outcomes(intake, table)
        for row in np.flatnonzero(failed & survived)[:_SHOWN].tolist() if not table.faults else ():
            table.complain(row, "failure_mode", f"the unit failed, but its mode is '{modes[row]}'", "Correct one.")
        return failed
    intake.warn(table, f"'{word}' in '{table.header('failure_mode')}' is read as a unit that has not failed.")
    for row in [row for row, mode in enumerate(modes) if not mode][:_SHOWN]:
        table.complain(row, "failure_mode", "a row without a mode may be a survivor or a failure", "Fill it in.")
    return ~survived


def _last_good_ages(intake: Intake, table: Table, *, age: Floats, entry: Floats, failed: Bools) -> Floats | None:
    """An empty cell means that the failure was seen as it happened. A unit was good when it entered."""
    if not table.has("last_good_age"):
        return None
    last_good = intake.numbers(table, "last_good_age")
    for row in np.flatnonzero(last_good > age)[:_SHOWN].tolist():
        table.complain(row, "last_good_age", f"the last good age, {last_good[row]:g}, is after the age of {age[row]:g}")
    return np.where(failed & ~np.isnan(last_good), np.maximum(last_good, entry), age)


def _modes(intake: Intake, table: Table, failed: Bools) -> NDArray[np.str_] | None:
    if not table.has("failure_mode") or header_key(table.header("failure_mode")) in table.roles.ignored:
        return None
    labels = intake.labels([table], "failure_mode", intake.options.names)[0]
    modes = np.array([label or _UNKNOWN_MODE for label in labels])
    header = table.header("failure_mode")
    if len(np.unique(modes[failed])) > _MOST_MODES and not intake.options.failure_mode:
        intake.pass_over(table, "failure_mode", f"it has more than {_MOST_MODES} modes. Join them with --name")
        return None
    if not table.has("failed") and not table.has("censored") and not all(labels) and failed.all():
        mend = "Add a column `failed`, with 1 for a failure and 0 for a unit that has not failed."
        table.complain(labels.index(""), "failure_mode", "a row without a mode may be a survivor or a failure", mend)
    elif unknown := int((failed & (np.array(labels) == "")).sum()):
        intake.warn(table, f"{unknown:,} failed rows have nothing in '{header}', and count as the mode 'unknown'.")
    return modes


def _of_one_mode(table: Table, lives: Lives, wanted: str) -> Lives:
    if lives.modes is None:
        raise InputError(
            Fault(table.name, "`failure_mode` needs a column of failure modes", column_mend("failure_mode"))
        )
    known = np.unique(lives.modes[lives.failed]).tolist()
    mode = find_name(wanted, known)
    if mode is None:
        raise InputError(Fault(table.name, f"no unit failed in the mode '{wanted}'", did_you_mean(wanted, known)))
    return lives.of_mode(mode)


def _warn_of_totals(intake: Intake, table: Table, ages: Floats) -> None:
    """Lives come in no order. Ages that only rise within each aircraft are more likely its running totals."""
    tails = set(map(header_key, ALIASES["aircraft"]))
    header = next((header for header in table.other_headers if header_key(header) in tails), None)
    if header is None or table.has("entry_age") or (np.diff(ages) >= 0).all():
        return
    histories: dict[object, list[float]] = {}
    for tail, age in zip(table.cells(header), ages.tolist(), strict=True):
        histories.setdefault(tail, []).append(age)
    rises, falls = rises_and_falls(histories.values())
    if rises >= _FEWEST_RISES and not falls:
        intake.warn(
            table,
            f"the ages only rise within each '{header}'. If they are running totals, and not each part's own life,"
            " this fit is wrong: use --kind events.",
        )


def _trimmed(intake: Intake, table: Table, every: Lives, rows: list[int]) -> Lives:
    options = intake.options
    lives = every.take(np.array(rows, dtype=np.intp))
    if not rows or not (options.trim or options.outliers):
        return lives
    is_plain = lives.failed.all() and not lives.entry.any() and (lives.count == 1).all()
    if not is_plain or lives.found_later.any() or lives.modes is not None:
        message = "only complete lives of one mode, one to a row, can be trimmed: these are censored or grouped"
        raise InputError(Fault(table.name, message, "Remove `trim` and `outliers`."))
    limit = longest_kept(lives.age, options)
    for row in rows:
        if every.age[row] > limit:
            intake.drop(table, row, "trimmed", f"{every.age[row]:.6g} is above {limit:.6g}")
    return replace(lives.take(lives.age <= limit), trimmed_at=math.inf if options.as_published else limit)


def _clean_table(components: Mapping[str, Lives]) -> OutputTable:
    columns: dict[str, list[Cell]] = {"component": []}
    for name, lives in components.items():
        columns["component"] += [name] * len(lives.age)
        own = {
            "age": lives.age,
            "failed": lives.failed.astype(int),
            "entry_age": lives.entry,
            "count": lives.count,
            "last_good_age": lives.last_good,
            "failure_mode": lives.modes,
            **lives.covariates,
        }
        for header, values in own.items():
            if values is not None:
                columns.setdefault(header, []).extend(values.tolist())
    return OutputTable(columns)
