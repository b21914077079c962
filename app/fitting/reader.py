"""Reading and preparing failure records of any kind."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from maintplan.models.errors import Fault, InputError
from maintplan.reading.options import Reading, reading_options
from maintplan.records.arguments import checked, refuse_idle_options
from maintplan.records.intake import Intake
from maintplan.records.options import FitOptions
from maintplan.records.preparation import Preparation, ranked
from maintplan.records.prepared import Prepared

# Each reader is imported when it is needed, since two of them bring in a large library.
_READERS = {
    "lives": ("tables.lives", "read_lives"),
    "events": ("logs.histories", "read_events"),
    "counts": ("tables.counts", "read_counts"),
    "series": ("tables.series", "read_series"),
}


@dataclass(frozen=True, eq=False)
class Records:
    name: str
    options: FitOptions
    prepared: Prepared
    preparation: Preparation
    chapters: dict[str, str]
    critical: frozenset[str]
    fingerprint: str


def intake_of(options: dict[str, object], reading: Reading, allow_paths: bool) -> Intake:
    how = reading_options(reading)
    return Intake(checked(FitOptions, options, how.date_order), Path() if allow_paths else None, how)


def records_from(data: object, options: dict[str, object], reading: Reading, allow_paths: bool) -> Records:
    return read_records(intake_of(options, reading, allow_paths), data)


def read_records(intake: Intake, data: object) -> Records:
    refuse_idle_options(intake.options, intake.place)
    module, function = _READERS[intake.options.kind]
    prepared: Prepared = getattr(import_module(f"maintplan.records.{module}"), function)(intake, data)
    name = intake.tables[0].name
    if not prepared.components:
        raise InputError(Fault(name, "no row names a component"))
    critical = intake.critical({*prepared.components, *prepared.reports})
    preparation = Preparation(
        rows=prepared.rows,
        kept=prepared.rows - len(intake.dropped),
        changes=tuple(intake.changes),
        warnings=intake.all_warnings(),
        ranking=ranked(prepared.reports, prepared.failures, critical, prepared.aircraft),
        clean=prepared.clean,
        bins=prepared.bins,
        activity=prepared.activity,
        silences=prepared.silences,
        first_day=prepared.first_day,
        last_day=prepared.last_day,
    )
    return Records(
        name=name,
        options=intake.options,
        prepared=prepared,
        preparation=preparation,
        chapters=intake.chapters,
        critical=critical,
        fingerprint=intake.fingerprint(),
    )
