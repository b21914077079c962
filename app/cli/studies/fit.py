"""`maintplan fit`, `predict`, `forecast` and `prepare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.studies.fit_flags import fit_flags, json_flag
from maintplan.cli.terminal import note, print_json, warn
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions
    from maintplan.reliability import FitResult

_FILE = click.Path(path_type=Path, dir_okay=False)
_data = click.argument("data", type=click.Path(path_type=Path))
_kind = click.option(
    "--kind",
    required=True,
    type=click.Choice(["lives", "events", "counts", "series", "condition"]),
    help="What one row is.",
)
_OUTPUT_FLAGS = (
    click.option("--component", metavar="NAME", help="Show this component in full."),
    click.option("--save", type=_FILE, help="Write the models as JSON, for a config's `failure: {saved: FILE}`."),
    click.option("--previous", type=_FILE, help="Show what moved since this model file. Default: that of --save."),
    click.option("--report", type=_FILE, help="Write an HTML report with the pictures."),
    click.option("--workbook", type=_FILE, help="Write every table to an .xlsx workbook."),
    json_flag,
)


def _output_flags(command: Any) -> Any:
    for flag in reversed(_OUTPUT_FLAGS):
        command = flag(command)
    return command


@click.command()
@_data
@_kind
@_output_flags
@fit_flags()
@reading_flags
def fit(data: Path, kind: str, options: dict[str, Any], reading: "ReadingOptions", **output: Any) -> None:
    """Fit failure models to lives, a log, counts, a series or sensor readings.

    \b
    Kind       Roles of the columns                    Models
    lives      age; failed, entry_age, last_good_age,  exponential, weibull,
               count, failure_mode, covariates         lognormal, gamma
    events     aircraft, date or age; event, part_age, those of lives, counts and
               component, ata or chapter and section   series; power-law, restores
    counts     failures; exposure, age, covariates     poisson: constant, linear,
                                                       polynomial, boosting
    series     period; rate, or failures and exposure  forecast: arima, trend, mean
    condition  aircraft, age; component, failed, date; remaining life, for `predict`,
               every other number is a sensor          and one of lives
    """
    from maintplan import reliability

    result = reliability.fit(data, kind, reading=reading, **options)
    _hand_over(result, _source_keys(data, kind, options, reading), **output)


@click.command()
@click.argument("readings", type=click.Path(path_type=Path))
@click.option("--saved", required=True, type=_FILE, help="The model file, from `fit --kind condition --save`.")
@click.option("--out", type=_FILE, help="Write the table for a config's `predictions`, as CSV or .xlsx.")
@click.option("--component", metavar="NAME", help="The component, where the readings have no such column.")
@json_flag
@fit_flags("names")
@reading_flags
def predict(
    readings: Path,
    saved: Path,
    out: Path | None,
    component: str | None,
    as_json: bool,
    options: dict[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Predict the life that each unit has left, from its readings so far.

    READINGS has the columns that the model was fitted on, and each unit's whole history.
    """
    from maintplan import reliability
    from maintplan.cli.studies.study_text import show

    predictions = reliability.predict(readings, saved, component=component, reading=reading, **options)
    _refuse_overwriting(out)
    for warning in predictions.warnings:
        warn(warning)
    if out:
        predictions.save(out)
        note(f"Wrote {out}")
    if as_json:
        print_json(predictions.to_dict())
    else:
        show("Quantiles of the life left", predictions.table)


@click.command()
@_data
@click.option("--kind", default="series", type=click.Choice(["series", "events"]), help="Default: series.")
@_output_flags
@fit_flags("names", "unit", "study", "flow", "log")
@reading_flags
def forecast(data: Path, kind: str, options: dict[str, Any], reading: "ReadingOptions", **output: Any) -> None:
    """Forecast the failure flow, and list the components in alert.

    DATA is a series, with period and either rate or failures and exposure; or, with --kind events, a defect log.
    The model is arima, trend or mean. A log with --flying also gets the monthly reliability report.
    """
    from maintplan import reliability

    result = reliability.forecast(data, kind, reading=reading, **options)
    _hand_over(result, _source_keys(data, kind, {"model": "forecast", **options}, reading), **output)


@click.command()
@_data
@_kind
@click.option("--list", "listed", is_flag=True, help="List every row that was dropped or changed.")
@click.option("--out", type=_FILE, help="Write the clean table as CSV.")
@click.option("--changes", type=_FILE, help="Write the list of changes as CSV.")
@json_flag
@fit_flags()
@reading_flags
def prepare(
    data: Path,
    kind: str,
    listed: bool,
    out: Path | None,
    changes: Path | None,
    as_json: bool,
    options: dict[str, Any],
    reading: "ReadingOptions",
) -> None:
    """Clean failure records, and account for every row."""
    from maintplan import reliability
    from maintplan.cli.studies.fit_text import print_preparation
    from maintplan.writing.atomic import write_atomically
    from maintplan.writing.table import csv_bytes

    preparation = reliability.prepare(data, kind, reading=reading, **options)
    _refuse_overwriting(out, changes)
    for warning in preparation.warnings:
        warn(warning)
    for path, table in ((out, "clean"), (changes, "changes")):
        if path:
            write_atomically(path, csv_bytes(preparation.tables()[table]))
            note(f"Wrote {path}")
    if as_json:
        print_json(preparation.to_dict())
    else:
        print_preparation(preparation, listed=listed)


def _refuse_overwriting(*outputs: Path | None) -> None:
    """Called once the inputs have been read, and before any output is written."""
    from maintplan.writing.inputs import refuse_inputs

    paths = [path for path in outputs if path]
    refuse_inputs(paths)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(Fault(str(paths[0]), "two results would be written to this file", "Choose another name."))


def _source_keys(data: Path, kind: str, options: dict[str, Any], reading: "ReadingOptions") -> dict[str, Any]:
    """The keys under which a config would make the same fit."""
    how = reading.model_dump(exclude_none=True)
    return {"data": {"file": data, **how} if how else data, "kind": kind, **options}


def _hand_over(
    result: "FitResult",
    source: dict[str, Any],
    *,
    component: str | None,
    save: Path | None,
    previous: Path | None,
    report: Path | None,
    workbook: Path | None,
    as_json: bool,
) -> None:
    from maintplan.cli.studies.fit_text import print_config_lines, print_fit, print_moves
    from maintplan.fitting.config_lines import config_lines
    from maintplan.records.names import pick_component
    from maintplan.writing.atomic import write_atomically
    from maintplan.writing.inputs import refuse_inputs, release_input

    shown = component and pick_component(component, result.components, result.failed, "component")
    _refuse_overwriting(save, report, workbook)
    moves = result.moved_since(previous) if previous else None
    if save and not previous and save.is_file():
        try:
            moves = result.moved_since(save)
        except InputError as error:
            warn(f"The new models are not compared with the old. {error}")
    if save:
        release_input(save)  # saving over an earlier model file is how a model is brought up to date
    if report:
        refuse_inputs([report])
    for warning in result.warnings:
        warn(warning)
    if save:
        result.save(save)
        note(f"Wrote {save}")
    if report:
        from maintplan.output.studies.report import reliability_report

        write_atomically(report, reliability_report(result))
        note(f"Wrote {report}")
    if workbook:
        write_atomically(workbook, result.workbook())
        note(f"Wrote {workbook}")
    lines = config_lines(result, {"saved": save} if save else source, shown)
    if as_json:
        print_json(result.to_dict() | {"moves": moves, "config": "\n".join(lines)})
        return
    print_fit(result, shown)
    if moves is not None:
        print_moves(moves)
    print_config_lines(lines)
