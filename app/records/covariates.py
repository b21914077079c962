"""Which columns of a table are covariates, and their values."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from maintplan.models.design import AGE, COMPONENT, Column, study_order
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.records.intake import Intake
from maintplan.records.names import find_name

MOST_LEVELS = 50

_IDENTIFIERS = ("id", "row", "rownames", "index", "no", "number", "serial", "serialnumber", "unnamed0")
_CODES = ("ata", "atacode", "atachapter", "chapter", "section")  # numbers that are labels
_SHOWN = 10  # faults of one kind


def choose_covariates(intake: Intake, table: Table, offered: Sequence[str], roles: Sequence[str] = ()) -> list[str]:
    """Choose the columns that the user named, or else all that are offered and could carry over to new rows.

    Args:
        intake: The fit's options and account.
        table: The table that holds the covariates.
        offered: The roles and headers that are covariates by default.
        roles: The roles that the user may name as covariates.

    Returns:
        Their roles or headers.

    Raises:
        InputError: If the user named a column that the table lacks.
    """
    options = intake.options
    known = {header_key(name): name for name in table.other_headers}
    known |= {header_key(name): role for role in roles if table.has(role) for name in (role, table.header(role))}
    for name in (*(options.covariates or ()), *(options.categorical or ()), *options.levels):
        if header_key(name) not in known:
            mend = did_you_mean(name, map(table.header, known.values()))
            raise InputError(Fault(table.name, f"there is no column '{name}' to use as a covariate", mend))
    named = options.covariates is not None
    if named:
        candidates = [known[header_key(name)] for name in options.covariates or ()]
    else:
        candidates = [name for name in offered if header_key(table.header(name)) not in table.roles.ignored]
    chosen = []
    for name in dict.fromkeys(candidates):
        flaw = None if name in roles and name != "aircraft" else _flaw(table, name)
        if flaw:
            fate = "It cannot predict new rows." if named else "It is left out; `covariates` chooses the columns."
            intake.warn(table, f"the column '{table.header(name)}' {flaw}. {fate}")
            table.use(table.header(name))
        if named or not flaw:
            chosen.append(name)
    return chosen


def read_covariates(intake: Intake, table: Table, names: Collection[str]) -> dict[str, Column]:
    """Read each of these roles or headers as numbers or as labels. Bad cells are left in the table's faults."""
    options = intake.options
    labelled = {*map(header_key, (*(options.categorical or ()), *options.levels)), *_CODES}
    columns: dict[str, Column] = {}
    for name in names:
        stated = {header_key(name), header_key(table.header(name))} & labelled
        if stated or name in (COMPONENT, "aircraft") or not table.is_numeric(name):
            labels = intake.labels([table], name, options.names if name == COMPONENT else None)[0]
            for row in [row for row, label in enumerate(labels) if not label][:_SHOWN]:
                table.complain(row, name, "the cell is empty", "Fill it in, or leave the column out of `covariates`.")
            columns[name] = np.array(labels)
        else:
            columns[name] = intake.filled(table, name, intake.numbers(table, name, signed=True), range(len(table)))
        if len(table) > 1 and len(np.unique(columns[name])) == 1 and name != COMPONENT:
            intake.pass_over(table, name, "it never varies")
    return columns


def stated_orders(intake: Intake, table: Table, columns: Mapping[str, Column]) -> dict[str, Sequence[str]]:
    """Match the option `levels` to the covariates.

    Args:
        intake: The fit's options and account.
        table: The table that holds the covariates. It takes the fault of a label that the order lacks.
        columns: The covariates, as `read_covariates` gave them.

    Returns:
        By covariate, its labels in the stated order and in the table's own spelling.
    """
    stated = {header_key(name): order for name, order in intake.options.levels.items()}
    orders: dict[str, Sequence[str]] = {}
    for name, values in columns.items():
        if values.dtype.kind == "f":
            continue
        header = table.header(name)
        labels = [label for label in np.unique(values).tolist() if label]
        if order := stated.get(header_key(name)) or stated.get(header_key(header)):
            orders[name] = list(dict.fromkeys(find_name(label, labels) or label for label in order))
            for label in [label for label in labels if label not in orders[name]][:_SHOWN]:
                message = f"'{label}' has no place in the stated order of labels"
                table.complain(values.tolist().index(label), name, message, did_you_mean(label, order))
        elif intake.options.as_published and len(labels) > 2 and name != AGE and not study_order(labels):
            intake.warn(
                table,
                f"the study codes labels as 0, 1, 2, but the order of those in '{header}' is not known, so each gets"
                f" a term of its own. State it with --levels '{header}=FIRST,SECOND,...', or `levels` in a config.",
            )
    return orders


def _flaw(table: Table, name: str) -> str | None:
    """Why a column cannot be a covariate, if it cannot."""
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
    return f"has more than {MOST_LEVELS} labels" if len(cells) > MOST_LEVELS and not numeric else None
