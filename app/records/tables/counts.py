"""A table of failure counts."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from maintplan.models.counts.fit import Counts
from maintplan.models.curves import Floats
from maintplan.models.design import AGE, AGE_BAND, COMPONENT, LAST_ACTION, Column
from maintplan.models.errors import Fault, InputError
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.records.covariates import MOST_LEVELS, choose_covariates, read_covariates, stated_orders
from maintplan.records.intake import TOO_LATE, Intake, column_mend
from maintplan.records.names import WHOLE
from maintplan.records.preparation import Bin
from maintplan.records.prepared import Prepared
from maintplan.records.units import unit_named
from maintplan.writing.table import Cell, OutputTable

_FALLBACKS = {AGE: ("hours", "operating hours", "flight hours", "cycles"), LAST_ACTION: ("action",)}
_EXPOSURE_WORDS = re.compile(r"expos|usage|service|utili[sz]|flown|flying|months|years|наработка|нал[её]т")


def read_counts(intake: Intake, data: object) -> Prepared:
    """Read a table in which each row is a number of failures over an exposure.

    Args:
        intake: The fit's options and account.
        data: The table.

    Returns:
        The rows as one regression, or as one for each of very many components.

    Raises:
        InputError: If a cell cannot be read, or no row is left.
    """
    options = intake.options
    table = intake.open(
        data, ["failures"], ["exposure", "date", "aircraft", AGE, LAST_ACTION, COMPONENT], fallbacks=_FALLBACKS
    )
    everything = range(len(table))
    failures = intake.filled(table, "failures", intake.numbers(table, "failures", whole=True), everything, whole=True)
    exposure = np.full(len(table), options.bin or 1.0)
    if table.has("exposure"):
        exposure = intake.filled(table, "exposure", intake.numbers(table, "exposure"), everything)
    roles = [role for role in (AGE, LAST_ACTION, COMPONENT) if table.has(role)]
    offered = [role for role in roles if role != COMPONENT or not options.as_published] + list(table.other_headers)
    covariates = read_covariates(intake, table, choose_covariates(intake, table, offered, [*roles, "aircraft"]))
    for role in roles:
        if role not in covariates and not (role == AGE and table.header(AGE) == table.header("exposure")):
            intake.pass_over(table, role, "it is not among the covariates")
    orders = stated_orders(intake, table, covariates)
    dates = table.dates("date", required=table.has("date"))
    for row in np.flatnonzero((exposure == 0) & (failures > 0))[:10].tolist():
        table.complain(row, "exposure", "there are failures, but the exposure is zero", "Give it, or remove the row.")
    if AGE in covariates and covariates[AGE].dtype.kind != "f":
        covariates[AGE_BAND] = covariates.pop(AGE)
        orders = {AGE_BAND if name == AGE else name: order for name, order in orders.items()}
        orders.setdefault(AGE_BAND, _bands_in_order(covariates[AGE_BAND].tolist()))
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
        orders=orders,
        age_may_be_exposure=_age_may_be_exposure(intake, table),
    )
    counts = every.take(kept)
    names = np.asarray(covariates.get(COMPONENT, np.full(len(table), WHOLE)), dtype=str)
    components = {WHOLE: counts}
    if len(distinct := np.unique(names[kept]).tolist()) > MOST_LEVELS:  # too many to be terms of one regression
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
        clean=OutputTable(clean),
        bins=bins,
        first_day=min(used, default=None),
        last_day=max(used, default=None),
    )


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
    """The failures and exposure in each bin of age, given the number of each row's bin."""
    distinct, which = np.unique(numbers, return_inverse=True)
    sums = zip(
        distinct.tolist(), np.bincount(which, failures).tolist(), np.bincount(which, exposure).tolist(), strict=True
    )
    return tuple(Bin(component, number * width, (number + 1) * width, *totals) for number, *totals in sums)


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
    elif AGE in covariates and _age_may_be_exposure(intake, table):
        header = table.header(AGE)
        warnings.append(
            f"is '{header}' the usage in which each row's failures came, or the part's age? It is fitted as an age,"
            f" with rates per row and no verdict. If it is usage, give --column 'exposure={header}'; if it is an age,"
            f" --column 'age={header}'. In a config, use `columns`."
        )
    elif not table.has("exposure"):
        likely = [name for name in table.other_headers if unit_named(name) or _EXPOSURE_WORDS.search(name.lower())]
        question = f" Is it '{likely[0]}'?" if likely else ""
        warnings.append(f"there is no column 'exposure', so rates are per row.{question} {column_mend('exposure')}")
    elif AGE in covariates and table.header("exposure") == table.header(AGE):
        warnings.append("the exposure is also the age, so the rate is a mean since new, not the rate at that age.")
    for name, values in covariates.items():
        if len(table) >= 10 and values.dtype.kind == "f" and np.array_equal(values, failures):
            warnings.append(f"the column '{table.header(name)}' repeats the failures: that is leakage.")
    intake.warnings += [f"{table.name}: {warning}" for warning in warnings]


def _age_may_be_exposure(intake: Intake, table: Table) -> bool:
    """More hours bring more failures whether the part ages or not, so a lone column of hours shows nothing."""
    options = intake.options
    stated = AGE in table.roles.columns or header_key(table.header(AGE)) == AGE
    return not (stated or table.has("exposure") or options.bin or options.as_published)


def _bands_in_order(labels: Sequence[str]) -> list[str]:
    """Bands such as <5, 5-10 and >10, youngest first."""

    def youth(label: str) -> tuple[float, bool, str]:
        number = re.search(r"\d+(\.\d+)?", label.replace(",", ""))
        is_upper_end = label.lower().startswith(("<", "≤", "under", "up to", "до"))
        return float(number[0]) if number else np.inf, not is_upper_end, label

    return sorted(set(labels), key=youth)
