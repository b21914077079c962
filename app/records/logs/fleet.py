"""The covariates of each aircraft of a log."""

from maintplan.models.design import AGE, AIRCRAFT_AGE, Column, Orders
from maintplan.models.errors import Fault
from maintplan.models.events.cleaning import name_key
from maintplan.records.covariates import choose_covariates, read_covariates, stated_orders
from maintplan.records.intake import Intake
from maintplan.records.log import Log


def aircraft_covariates(intake: Intake, log: Log) -> tuple[dict[str, Column], Orders]:
    """Read the fleet's table, or without one the log's own columns that `covariates` names.

    Args:
        intake: The fit's options and account.
        log: The log.

    Returns:
        Each covariate's value for each aircraft of the log, and the stated order of its labels.

    Raises:
        InputError: If an aircraft has no value, or two.
    """
    table = log.tables[0] if log.fleet is None else log.fleet
    columns = read_covariates(
        intake, table, choose_covariates(intake, table, () if log.fleet is None else table.other_headers)
    )
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts("aircraft", required=False)):
        first = rows.setdefault(name_key(name or ""), row)
        for header, values in columns.items():
            if name and values[row] != values[first] and len(table.faults) < 10:
                table.complain(row, header, f"'{name}' has another value in an earlier row", "Give each aircraft one.")
    for name in [name for name in log.aircraft if columns and name_key(name) not in rows][:10]:
        table.faults.append(Fault(table.name, f"the aircraft '{name}' has no row, so it has no covariates", "Add it."))
    orders = stated_orders(intake, table, columns)
    intake.raise_faults()
    order = [rows.get(name_key(name), 0) for name in log.aircraft]
    return {AIRCRAFT_AGE if name == AGE else name: values[order] for name, values in columns.items()}, orders
