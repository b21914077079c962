"""Reading and preparing failure records of any kind."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.options import Reading, reading_options
from maintplan.records.arguments import checked, refuse_idle_options
from maintplan.records.intake import Intake
from maintplan.records.logs.histories import read_events
from maintplan.records.options import FitOptions, Kind
from maintplan.records.preparation import Preparation, ranked
from maintplan.records.prepared import Prepared
from maintplan.records.tables.lives import read_lives
from maintplan.records.tables.readings import read_readings


@dataclass(frozen=True, eq=False)
class FailureRecords:
    """Failure records that are ready to be fitted."""

    name: str
    options: FitOptions
    prepared: Prepared
    preparation: Preparation
    groups: dict[str, str]  # by component: the group within which it lends and borrows
    folder: Path | None  # what the options' paths are relative to
    critical: frozenset[str]
    fingerprint: str


def intake_of(options: dict[str, object], reading: Reading, allow_paths: bool) -> Intake:
    """Check the arguments of a public study. They are those of `fit`, and a bad one is an `InputError`."""
    how = reading_options(reading)
    return Intake(checked(FitOptions, options, how.date_order), Path() if allow_paths else None, how)


def records_from(data: object, options: dict[str, object], reading: Reading, allow_paths: bool) -> FailureRecords:
    """`read_records`, from the arguments of a public study."""
    return read_records(intake_of(options, reading, allow_paths), data)


def read_records(intake: Intake, data: object) -> FailureRecords:
    """Read and prepare a table, and those that the options name beside it.

    Args:
        intake: The fit's options and account.
        data: A path, a list of rows or a DataFrame.

    Returns:
        Each component's data, and the account of every row.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    refuse_idle_options(intake.options, intake.place)
    prepared = _reader_of(intake.options.kind)(intake, data)
    name = intake.tables[0].name
    if not prepared.components:
        raise InputError(Fault(name, "no row names a component"))
    critical = intake.critical({*prepared.components, *prepared.reports})
    groups = intake.groups(prepared.components)
    prior = intake.options.prior
    if prior and (prior.mtbf or prior.component) and len(prepared.components) > 1 and not intake.for_one_component:
        intake.warn(intake.tables[0], f"the one prior holds for each of its {len(prepared.components):,} components.")
    preparation = Preparation(
        rows=prepared.rows,
        kept=prepared.rows - len(intake.dropped),
        changes=tuple(intake.changes),
        warnings=intake.close(),
        ranking=ranked(prepared.reports, prepared.failures, critical, prepared.aircraft),
        clean=prepared.clean,
        bins=prepared.bins,
        activity=prepared.activity,
        silences=prepared.silences,
        first_day=prepared.first_day,
        last_day=prepared.last_day,
    )
    return FailureRecords(
        name=name,
        options=intake.options,
        prepared=prepared,
        preparation=preparation,
        groups=groups,
        folder=intake.folder,
        critical=critical,
        fingerprint=intake.fingerprint(),
    )


def _reader_of(kind: Kind) -> Callable[[Intake, object], Prepared]:
    """Counts bring in scikit-learn and series statsmodels, so each is imported only when it is needed."""
    if kind == "counts":
        from maintplan.records.tables.counts import read_counts

        return read_counts
    if kind == "series":
        from maintplan.records.tables.series import read_series

        return read_series
    if kind == "condition":
        return read_readings
    return read_lives if kind == "lives" else read_events
