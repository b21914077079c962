"""A table of failures by ATA chapter, with the whole fleet's exposure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from maintplan.models.errors import Fault, InputError
from maintplan.reading import Table
from maintplan.records.intake import NAME_ROLES, Intake, column_mend
from maintplan.records.names import WHOLE

_SPLITS = ("period", "aircraft")  # the columns by which a chapter may be listed more than once
_FALLBACKS = {"exposure": ("hours", "flight hours"), "period": ("year", "quarter", "month", "date")}
_OPTIONS = frozenset(("kind", "columns", "names", "unit"))
_SHOWN = 10  # faults of one kind


@dataclass(frozen=True)
class ChapterTally:
    """The fleet's failures by chapter."""

    failures: Mapping[str, float]
    exposure: float
    unit: str | None
    systems: Mapping[str, str]
    in_flight: Mapping[str, float]


def read_chapters(intake: Intake, data: object, exposure: float | None) -> ChapterTally:
    """Add up the failures of each chapter, and the exposure of each period and aircraft.

    Args:
        intake: The options and account of the run.
        data: The table.
        exposure: The whole fleet's, in place of that in the table.

    Returns:
        The totals.

    Raises:
        InputError: If a cell cannot be read, or the table does not settle the fleet's exposure.
    """
    if idle := sorted(intake.options.model_fields_set - _OPTIONS):
        raise InputError(Fault(idle[0], "this is only for a log, of the kind events"))
    optional = ["exposure", "system", "in_flight", *_SPLITS, *NAME_ROLES]
    table = intake.open(data, ["failures"], optional, fallbacks=_FALLBACKS)
    names = intake.components([table])[0]
    counts = intake.numbers(table, "failures", whole=True, required=True)
    airborne = np.nan_to_num(intake.numbers(table, "in_flight", whole=True))
    if exposure is None:
        exposure = _fleet_exposure(intake, table)
    else:
        intake.pass_over(table, "exposure", "the exposure is given")
    if WHOLE in names and not table.has("component"):
        table.faults = [Fault(table.name, "there is no column 'ata'", column_mend("ata"))]
    for row in [row for row, name in enumerate(names) if not name][:_SHOWN]:
        table.complain(row, None, "the row names no chapter", "Fill it in. If it is a total, remove it.")
    systems = {name: system or "" for name, system in zip(names, table.texts("system"), strict=True)}
    intake.raise_faults()
    failures = dict.fromkeys(names, 0.0)
    in_flight = dict.fromkeys(names, 0.0)
    for name, count, flying in zip(names, counts, airborne, strict=True):
        failures[name] += count
        in_flight[name] += flying
    return ChapterTally(
        failures=failures,
        exposure=exposure,
        unit=intake.unit(table.header("exposure")),
        systems=systems,
        in_flight=in_flight if table.has("in_flight") else {},
    )


def _fleet_exposure(intake: Intake, table: Table) -> float:
    """The rows of one period and aircraft share one exposure, and those of different ones add up."""
    splits = _keys(table, _SPLITS)
    stated: dict[object, set[float]] = {split: set() for split in splits}
    for split, value in zip(splits, intake.numbers(table, "exposure").tolist(), strict=True):
        if not np.isnan(value):
            stated[split].add(value)
    first_rows: dict[object, int] = {}
    keys = zip(splits, _keys(table, (*NAME_ROLES, "system")), strict=True)
    repeats = [row for row, key in enumerate(keys) if first_rows.setdefault(key, row) != row]
    mend = "Give the whole fleet's, in the table or with --exposure."
    if not all(stated.values()):
        table.faults.append(Fault(table.name, "there is no exposure, or some period has none", mend))
    elif repeats:
        message = "the chapter is listed again, so it is not known whether the exposures add up"
        table.complain(repeats[0], None, message, f"{mend} Or name the column of periods: --column period=HEADER.")
    elif any(len(values) > 1 for values in stated.values()):
        table.faults.append(Fault(table.name, "the rows differ in exposure", mend))
    total = sum(max(values, default=0.0) for values in stated.values())
    if len(stated) > 1:
        headers = " and ".join(f"'{table.header(role)}'" for role in _SPLITS if table.has(role))
        intake.warn(table, f"the exposure is added up over {len(stated):,} values of {headers}, to {total:,.6g}.")
    return total


def _keys(table: Table, roles: Sequence[str]) -> list[tuple[str | None, ...]]:
    return list(zip(*(table.texts(role, required=False) for role in roles), strict=True))
