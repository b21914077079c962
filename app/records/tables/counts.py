"""A table of failure counts, and the choice of its covariates."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from maintplan.models.counts.design import AGE, COMPONENT, LAST_ACTION
from maintplan.models.counts.fit import Column, Counts
from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import Table
from maintplan.reading.headers import header_key
from maintplan.records.intake import TOO_LATE, WHOLE, Intake, column_mend
from maintplan.records.preparation import Bin
from maintplan.records.prepared import Prepared
from maintplan.records.units import unit_named
from maintplan.writing.table import Cell
from maintplan.writing.table import OutputTable as CleanTable

_ALIASES = {AGE: ("hours", "operating hours", "flight hours", "cycles"), LAST_ACTION: ("action",)}
_IDENTIFIERS = ("id", "row", "rownames", "index", "no", "number", "serial", "serialnumber", "unnamed0")
_CODES = ("ata", "atacode", "atachapter", "chapter", "section")  # numbers that are labels
_MOST_LEVELS = 50


def read_counts(intake: Intake, data: object) -> Prepared:
    options = intake.options
    table = intake.open(data, ["failures"], ["exposure", "date", "aircraft", AGE, LAST_ACTION, COMPONENT], _ALIASES)
    everything = range(len(table))
    failures = intake.filled(table, "failures", intake.numbers(table, "failures", whole=True), everything, whole=True)
    exposure = np.full(len(table), options.bin or 1.0)
    if table.has("exposure"):
        exposure = intake.filled(table, "exposure", intake.numbers(table, "exposure"), everything)
    roles = [role for role in (AGE, LAST_ACTION, COMPONENT) if table.has(role)]
    offered = [role for role in roles if role != COMPONENT or not options.as_published] + list(table.other_headers)
    covariates = read_covariates(intake, table, choose_covariates(intake, table, offered, [*roles, "aircraft"]))
    dates = table.dates("date", required=table.has("date"))
    for row in np.flatnonzero((exposure == 0) & (failures > 0))[:10].tolist():
        table.complain(row, "exposure", "there are failures, but the exposure is zero", "Give it, or remove the row.")
    if AGE in covariates and covariates[AGE].dtype.kind != "f":
        table.faults.append(Fault(table.name, f"the ages in '{table.header(AGE)}' must be numbers, not labels"))
    if options.bin and AGE not in covariates:
        table.faults.append(Fault(table.name, "there are no ages to put in bins", column_mend(AGE)))
    if options.until and not table.has("date"):
        table.faults.append(Fault(table.name, "`until` needs a column of dates", column_mend("date")))
    intake.raise_faults()

    days = np.array([day.toordinal() if day else 0 for day in dates], dtype=np.float64)
    if options.until:
        intake.drop_where(table, days > options.until.toordinal(), TOO_LATE)
    intake.drop_where(table, exposure == 0, "no exposure")
    _drop_outliers(intake=intake, table=table, failures=failures, exposure=exposure, columns=covariates)
    kept = intake.kept(table)
    if not kept.any():
        raise InputError(Fault(table.name, f"no row is left to fit: {intake.changes[-1].reason}"))
    _warn(intake, table, failures, covariates)
    bins: tuple[Bin, ...] = ()
    if options.bin:
        numbers = np.maximum(np.ceil(np.asarray(covariates[AGE], dtype=np.float64) / options.bin) - 1, 0)
        covariates[AGE] = (numbers + 0.5) * options.bin
        bins = summed_bins(
            component=WHOLE, numbers=numbers[kept], width=options.bin, failures=failures[kept], exposure=exposure[kept]
        )
    tails = intake.labels([table], "aircraft")[0] if table.has("aircraft") and "aircraft" not in covariates else None
    every = Counts(
        failures=failures,
        exposure=exposure if table.has("exposure") or options.bin else None,
        covariates=covariates,
        times=days if table.has("date") else None,
        groups=np.unique(tails, return_inverse=True)[1] if tails else None,
    )
    counts = every.take(kept)
    names = np.asarray(covariates.get(COMPONENT, np.full(len(table), WHOLE)), dtype=str)
    components = {WHOLE: counts}
    if len(distinct := np.unique(names[kept]).tolist()) > _MOST_LEVELS:  # too many to be terms of one regression
        components = {name: every.take(kept & (names == name)) for name in distinct}
    used = [day for day, keep in zip(dates, kept, strict=True) if day and keep]
    clean = clean_columns(counts) | ({"date": list(used)} if used else {})
    # Ages that are no covariate still name the unit, unless the exposure does.
    unit = None if AGE in covariates else unit_named(table.header("exposure"))
    return Prepared(
        components=components,
        unit=intake.settle_unit(unit) if unit else intake.unit(table.header("exposure"), table.header(AGE)),
        rows=len(table),
        reports={str(name): failures[names == name].sum() for name in np.unique(names)},
        failures={str(name): failures[kept & (names == name)].sum() for name in np.unique(names)},
        clean=CleanTable(clean),
        bins=bins,
        first_day=min(used, default=None),
        last_day=max(used, default=None),
    )


def choose_covariates(intake: Intake, table: Table, offered: Sequence[str], roles: Sequence[str] = ()) -> list[str]:
    """The columns that the user named, else all that are offered and could carry over to new rows."""
    options = intake.options
    known = {header_key(name): name for name in table.other_headers}
    known |= {header_key(name): role for role in roles if table.has(role) for name in (role, table.header(role))}
    for name in (*(options.covariates or ()), *(options.categorical or ())):
        if header_key(name) not in known:
            mend = did_you_mean(name, map(table.header, known.values()))
            raise InputError(Fault(table.name, f"there is no column '{name}' to use as a covariate", mend))
    named = options.covariates is not None
    chosen = []
    for name in dict.fromkeys([known[header_key(name)] for name in options.covariates or ()] if named else offered):
        flaw = None if name in roles and name != "aircraft" else _flaw(table, name)
        if flaw:
            fate = "It cannot predict new rows." if named else "It is left out; `covariates` chooses the columns."
            intake.warnings.append(f"{table.name}: the column '{table.header(name)}' {flaw}. {fate}")
        if named or not flaw:
            chosen.append(name)
    return chosen


def read_covariates(intake: Intake, table: Table, names: Collection[str]) -> dict[str, Column]:
    labelled = {*map(header_key, intake.options.categorical or ()), *_CODES}
    columns: dict[str, Column] = {}
    for name in names:
        if name in (COMPONENT, "aircraft") or header_key(table.header(name)) in labelled or not table.is_numeric(name):
            labels = intake.labels([table], name, intake.options.names if name == COMPONENT else None)[0]
            for row in [row for row, label in enumerate(labels) if not label][:10]:
                table.complain(row, name, "the cell is empty", "Fill it in, or leave the column out of `covariates`.")
            columns[name] = np.array(labels)
        else:
            columns[name] = intake.filled(table, name, intake.numbers(table, name, signed=True), range(len(table)))
    return columns


def clean_columns(counts: Counts) -> dict[str, list[Cell]]:
    """The rows as they are fitted, and beside each number its min-max scaled value."""
    columns: dict[str, list[Cell]] = {"failures": counts.failures.astype(np.int64).tolist()}
    if counts.exposure is not None:
        columns["exposure"] = counts.exposure.tolist()
    for name, values in counts.covariates.items():
        columns[name] = values.tolist()
        if values.dtype.kind == "f" and len(numbers := np.asarray(values, dtype=np.float64)):
            columns[f"{name}_scaled"] = ((numbers - numbers.min()) / (np.ptp(numbers) or 1)).tolist()
    return columns


def summed_bins(component: str, numbers: Floats, width: float, failures: Floats, exposure: Floats) -> tuple[Bin, ...]:
    distinct, which = np.unique(numbers, return_inverse=True)
    sums = zip(
        distinct.tolist(), np.bincount(which, failures).tolist(), np.bincount(which, exposure).tolist(), strict=True
    )
    return tuple(Bin(component, number * width, (number + 1) * width, *totals) for number, *totals in sums)


def _flaw(table: Table, name: str) -> str | None:
    cells = Counter(table.cells(name))
    if cells.pop("", 0) * 2 > len(table):
        return "is mostly empty"
    if name.endswith("_scaled") and table.has(name.removesuffix("_scaled")):
        return "repeats another"
    numeric = table.is_numeric(name)
    unique = len(cells) > max(0.9 * len(table), 5)
    counts_up = numeric and list(map(str, cells)) in [
        [str(first + row) for row in range(len(table))] for first in (0, 1)
    ]
    if header_key(name) in _IDENTIFIERS or (unique and (counts_up or not numeric)):
        return "looks like an identifier"
    return f"has more than {_MOST_LEVELS} labels" if len(cells) > _MOST_LEVELS and not numeric else None


def _drop_outliers(
    intake: Intake, table: Table, failures: Floats, exposure: Floats, columns: Mapping[str, Column]
) -> None:
    before = intake.kept(table)
    intake.drop_outliers(table, failures / np.where(exposure > 0, exposure, 1), "the failure rate")
    for name, values in columns.items():
        if values.dtype.kind == "f":
            intake.drop_outliers(table, np.asarray(values, dtype=np.float64), table.header(name))
    if hidden := failures[before & ~intake.kept(table)].sum():
        intake.warnings.append(
            f"{table.name}: dropping outliers hides {hidden:,.0f} of {failures.sum():,.0f} failures."
        )


def _warn(intake: Intake, table: Table, failures: Floats, covariates: Mapping[str, Column]) -> None:
    warnings = []
    if not table.has("exposure") and intake.options.bin:
        warnings.append("there is no column 'exposure', so each row is taken as one unit over one bin.")
    elif not table.has("exposure"):
        warnings.append(f"there is no column 'exposure', so rates are per row. {column_mend('exposure')}")
    elif AGE in covariates and table.header("exposure") == table.header(AGE):
        warnings.append("the exposure is also the age, so the rate is a mean since new, not the rate at that age.")
    for name, values in covariates.items():
        if len(table) >= 10 and values.dtype.kind == "f" and np.array_equal(values, failures):
            warnings.append(f"the column '{table.header(name)}' repeats the failures: that is leakage.")
    intake.warnings += [f"{table.name}: {warning}" for warning in warnings]
