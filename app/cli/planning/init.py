"""`maintplan init` and `maintplan schema`."""

import json
import os
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import quoted_path, say, warn
from maintplan.models.errors import Fault, InputError
from maintplan.writing.text import safe_text

if TYPE_CHECKING:
    from maintplan.onboarding import Column, Survey
    from maintplan.reading import ReadingOptions

_TEMPLATES = Path(__file__).parents[1] / "templates"
_CONFIG = "plan.yaml"
_WORKBOOK = "problem.xlsx"
_SCHEMA = "plan.schema.json"
_WIDEST = 50  # characters of a header or a sample


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=".")
@click.option(
    "--from",
    "export",
    type=click.Path(path_type=Path),
    metavar="EXPORT",
    help="Start from a tracking system's due list, with a row for each aircraft and task.",
)
@click.option("--column", "chosen", metavar="ROLE=HEADER", multiple=True, help="Give a column of the export its role.")
@click.option("--start", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="The day that the export is of.")
@click.option("--workbook", is_flag=True, help="Write one Excel workbook, with notes and examples, instead.")
@click.option("--programme", is_flag=True, help="Start from a table of tasks that are packed into visits.")
@reading_flags
def init(
    folder: Path,
    export: Path | None,
    chosen: tuple[str, ...],
    start: datetime | None,
    workbook: bool,
    programme: bool,
    reading: "ReadingOptions",
) -> None:
    """Write a commented project: from your own export, or a synthetic starter that runs as it is.

    With --from, each column is shown with its role and a sample. The project keeps that mapping and reads strictly.
    FILL IN marks what only you know. FOLDER is by default the working directory. No file is ever overwritten.
    """
    if export and programme:
        raise click.UsageError("--programme writes a synthetic starter, so it does not go with --from.")
    if export:
        _init_from(folder, export, chosen, start.date() if start else None, workbook=workbook, reading=reading)
        return
    if chosen or start or reading.model_dump(exclude_none=True):
        raise click.UsageError("The flags that say how to read an export need --from.")
    template = _TEMPLATES / ("programme" if programme else "starter")
    files: dict[str, bytes | str] = {}
    if workbook:
        files[_WORKBOOK] = _as_workbook(template / _CONFIG)
    else:
        files |= {path.name: path.read_bytes() for path in sorted(template.iterdir())}
        files[_SCHEMA] = _schema_text()
    _write_new(folder, files)
    say(f"Written to {folder}, with synthetic data: {', '.join(files)}")
    say(f"Next: maintplan plan {quoted_path(folder / (_WORKBOOK if workbook else _CONFIG))}")


def _init_from(
    folder: Path, export: Path, chosen: Sequence[str], start: date | None, *, workbook: bool, reading: "ReadingOptions"
) -> None:
    from maintplan.onboarding import new_project, survey_export

    if malformed := [text for text in chosen if "=" not in text]:
        raise InputError(Fault("--column", f"'{malformed[0]}' names no role", "Write it as in task='Task No'."))
    roles = {header.strip(): role.strip() for role, _, header in (text.partition("=") for text in chosen)}
    survey = survey_export(export, roles=roles, start=start, reading=reading)
    _show_columns(survey)
    project = new_project(survey)
    files = {_WORKBOOK: project.workbook(warn)} if workbook else project.files
    _write_new(folder, files)
    say(f"\nWritten to {folder}: {', '.join(files)}")
    parts = (("Check", survey.notes), ("Replace these examples", project.examples), ("Fill in", project.blanks))
    for title, lines in parts:
        if lines:
            say(f"\n{title}:")
            for line in lines:
                say(f"  {safe_text(line)}")
    config = folder / (_WORKBOOK if workbook else _CONFIG)
    say(f"\n{'Then' if project.blanks else 'Next'}: maintplan plan {quoted_path(config)}")


def _show_columns(survey: "Survey") -> None:
    def role(column: "Column") -> str:
        if column.role:
            return f"{column.role} (by its cells)" if column.is_guessed else column.role
        return "NOT SETTLED" if column.doubt else "ignored" if column.sample else "empty"

    def short(text: str) -> str:
        return safe_text(text if len(text) <= _WIDEST else f"{text[: _WIDEST - 3]}...")

    rows = [("Column", "Role", "Sample")]
    rows += [(short(each.header), role(each), short(" | ".join(each.sample))) for each in survey.columns]
    widths = [max(len(row[column]) for row in rows) for column in range(2)]
    say(f"{safe_text(survey.name)}: {survey.rows:,} rows, {len(survey.aircraft):,} aircraft\n")
    for header, taken, sample in rows:
        say(f"  {header:{widths[0]}}  {taken:{widths[1]}}  {sample}".rstrip())


def _write_new(folder: Path, files: Mapping[str, bytes | str]) -> None:
    from maintplan.writing.atomic import write_set

    if taken := [folder / name for name in files if os.path.lexists(folder / name)]:
        raise InputError(*(Fault(str(path), "this file exists already", "Name a new folder.") for path in taken))
    write_set(folder, files)


@click.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    click.echo(_schema_text(), nl=False)


def _schema_text() -> str:
    from maintplan.config.schema.config import json_schema

    return json.dumps(json_schema(), indent=2) + "\n"


def _as_workbook(config: Path) -> bytes:
    from maintplan.config.schema.config import json_schema
    from maintplan.reading import read_document
    from maintplan.reading.documents.table_keys import with_files
    from maintplan.writing.problem_workbook import problem_workbook

    return problem_workbook(with_files(read_document(config).data, config.parent), json_schema(), warn)
