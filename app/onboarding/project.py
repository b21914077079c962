"""The files of a new project, from the survey of an export."""

import json
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

from maintplan.config.context import some_of
from maintplan.config.load import load_project
from maintplan.config.schema.config import json_schema
from maintplan.models.errors import Fault, InputError
from maintplan.onboarding.fleet import Row
from maintplan.onboarding.survey import Survey
from maintplan.reading import Document, Table
from maintplan.reading.documents.blanks import blanks_in
from maintplan.reading.documents.table_keys import with_tables
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.cells import FILL_IN, quoted
from maintplan.writing.copies import as_found
from maintplan.writing.problem_workbook import problem_workbook
from maintplan.writing.project import CONFIG_NAME
from maintplan.writing.table import OutputTable, csv_bytes
from maintplan.writing.yaml_text import yaml_document, yaml_line

_SCHEMA = "plan.schema.json"
_FLEET = "aircraft.csv"
_ACCESS = "access.csv"
_DAYS = 365
_EXAMPLE_VISIT = {"cost": 2000, "ground_hours": 8}  # times a kind's place, since at one price any kind would do
_EXAMPLE_LABOUR_RATE = 90
_RELATIVE_ROLES = ("remaining_", "total_", "_since")  # Their cells hold for the export's own day only.

_HEAD = f"""\
# yaml-language-server: $schema={_SCHEMA}
#
# {FILL_IN} marks what only you know, here and in the tables. Nothing is planned while one is left.
# EXAMPLE marks a value that runs, but is not yours. Then run:  maintplan plan {CONFIG_NAME}
"""
_COMMENTS = {
    "horizon": "The first day is the one that the export and the fleet's totals are of.",
    "aircraft": "Each aircraft's daily flying and its totals on the first day. Add downtime_cost_per_hour to price"
    " its hours on the ground.",
    "due_list": "To plan from a newer export, replace the file, and bring the first day and the totals up to its day.",
    "reading": "A column that is neither mapped nor ignored is an error, so one that a later export adds is noticed.",
    "tolerance_needs_extension": "Work passes its due point only with an approved row in the table `extensions`.",
    "programme": "What the intervals leave open. A check is written as in 750 FH, 4 MO. HR is flown or elapsed.",
    "spares": "The stock of each part that the tasks take.",
    "labour_rate": "The price of a man-hour.",
    "visits": "The kinds of visit. Each may also have max_man_hours, `duration: {days: 12}` and `uses: {hangar: 1}`,"
    " with `resources: {hangar: {capacity: 1}}`. Without these, a visit lasts a day and holds any amount of work.",
}


@dataclass(frozen=True)
class NewProject:
    """A project that has not been written yet.

    Attributes:
        files: Each file's content by its name, with `plan.yaml` last.
        blanks: What the user must still fill in or mend. If there is nothing, the project can be planned.
        examples: The values that run, but are not the user's own.
    """

    files: dict[str, bytes]
    blanks: tuple[str, ...]
    examples: tuple[str, ...]
    _data: Mapping[str, Any] = field(repr=False)
    _export: Table = field(repr=False)

    def workbook(self, warn: Callable[[str], object]) -> bytes:
        """The project as one .xlsx workbook. `warn` is told of any text that is too long for a cell."""
        return problem_workbook(as_found(self._data, {("due_list",): self._export}), json_schema(), warn)


def new_project(
    survey: Survey, *, aircraft: Sequence[Row] | None = None, keys: Mapping[str, Any] | None = None
) -> NewProject:
    """Make a project that reads an export strictly. Nothing is written.

    Args:
        survey: The export, with the roles of its columns.
        aircraft: The fleet's table, in place of the one that was begun from the export.
        keys: Top-level keys of the config, in place of the usual ones.

    Raises:
        InputError: No column names the task, or a key holds what no file can.
    """
    if not any(column.role == "task" for column in survey.columns):
        headers = ", ".join(quoted(column.header) for column in survey.columns)
        raise InputError(Fault(survey.name, "no column names the task", f"Give the role task to one of: {headers}."))
    rows = list(survey.aircraft if aircraft is None else aircraft)
    suffix = PureWindowsPath(survey.name).suffix.lower()
    export = f"export{suffix if suffix[1:].isalnum() and suffix.isascii() and len(suffix) < 6 else '.csv'}"
    usual, examples = _usual_keys(survey, export)
    config = usual | dict(keys or {})
    examples = {key: text for key, text in examples.items() if key not in (keys or {})}
    files = {export: survey.file.content, _FLEET: csv_bytes(_table(rows))}
    if survey.access and "access" not in config:
        files[_ACCESS] = csv_bytes(_table([{"access": name, "man_hours": None} for name in survey.access]))
    files[_SCHEMA] = (json.dumps(json_schema(), indent=2) + "\n").encode()
    files[CONFIG_NAME] = "".join(_config_text(survey, config, examples, has_access=_ACCESS in files)).encode(
        errors="replace"
    )
    data = with_tables(config, lambda _, source: _attached(source, files))
    blanks = tuple(_blanks(survey, config, rows)) or _faults(data)
    return NewProject(files, blanks, tuple(f"{key}: {text}" for key, text in examples.items()), data, survey.table)


def _usual_keys(survey: Survey, export: str) -> tuple[dict[str, Any], dict[str, str]]:
    """The config, and by key what in it is only an example."""
    roles = {column.role: column.header for column in survey.columns if column.role}
    # A column that is empty now must be noticed once it is not, and one in doubt stays an error until it is settled.
    ignored = [column.header for column in survey.columns if column.sample and not column.role and not column.doubt]
    due_list = {"file": export, **survey.reading.model_dump(exclude_none=True), "columns": roles}
    examples = {"visits": "the cost and the ground hours of each kind.", "labour_rate": f"{_EXAMPLE_LABOUR_RATE}."}
    start: date | str | None = survey.start
    if start is None and any(part in role for role in roles for part in _RELATIVE_ROLES):
        start = FILL_IN
    elif start is None:
        start = date.today()
        examples["horizon"] = f"it starts today, on {start}."
    config = {
        "version": 1,
        "horizon": {"start": start, "periods": _DAYS, "days_per_period": 1},
        "aircraft": _FLEET,
        "due_list": due_list | ({"ignore_columns": ignored} if ignored else {}),
        "reading": {"strict": True},
        "tolerance_needs_extension": True,
        **survey.keys,
        **({"spares": {name: {"stock": FILL_IN} for name in survey.spares}} if survey.spares else {}),
        "labour_rate": _EXAMPLE_LABOUR_RATE,
        "visits": [
            {"name": name} | {key: place * value for key, value in _EXAMPLE_VISIT.items()}
            for place, name in enumerate(survey.visits or ("hangar",), 1)
        ],
    }
    if "man_hours" not in roles:
        del config["labour_rate"], examples["labour_rate"]
    return config, examples


def _config_text(
    survey: Survey, config: Mapping[str, Any], examples: Mapping[str, str], *, has_access: bool
) -> Iterator[str]:
    yield _HEAD
    yield from (_comment(f"CHECK: {note}") for note in survey.notes)
    for key, value in config.items():
        yield "\n" + _comment(_COMMENTS.get(key, ""))
        yield _comment(f"EXAMPLE: {examples[key]}" if key in examples else "")
        if key == "due_list" and isinstance(value, Mapping) and "columns" in value:
            yield from _due_list_text(survey, value)
        elif key == "visits" and isinstance(value, list) and value:
            yield from ("visits:\n", *(f"  - {yaml_line(visit)}\n" for visit in value))
        else:
            yield yaml_document({key: value})
    if left := _unplannable(survey, config):
        yield "\n" + _comment(
            f"{FILL_IN}: these tasks cannot be planned. Mend them in the export, or track them elsewhere"
        )
        yield _comment(f"and add this to `programme`:  leave_out: {yaml_line(left)}")
    if has_access:
        yield "\n" + _comment(f"To count the work of opening panels, fill in {_ACCESS} and remove the next #.")
        yield f"# access: {_ACCESS}\n"


def _due_list_text(survey: Survey, source: Mapping[str, Any]) -> Iterator[str]:
    """One line for each column, so that a role is quickly changed."""
    yield "due_list:\n"
    yield from (
        f"  {key}: {yaml_line(value)}\n" for key, value in source.items() if key not in ("columns", "ignore_columns")
    )
    yield "  columns:   # role: header\n"
    yield from (f"    {role}: {yaml_line(header)}\n" for role, header in source["columns"].items())
    for column in (column for column in survey.columns if column.doubt):
        header = yaml_line(column.header)
        yield f"    # {FILL_IN}: {header} is not settled: {column.doubt}. Give it its role, or list it below.\n"
        yield from (f"    # {role}: {header}\n" for role in column.suggested)
    yield f"  ignore_columns: {yaml_line(source.get('ignore_columns', []))}\n"


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in textwrap.wrap(text, 116, break_long_words=False, break_on_hyphens=False))


def _table(rows: Sequence[Row]) -> OutputTable:
    def cell(value: str | float | None) -> str | float:
        return FILL_IN if value is None else int(value) if isinstance(value, float) and value.is_integer() else value

    headers = dict.fromkeys(header for row in rows for header in row) or {"id": None}
    return OutputTable({header: [cell(row.get(header, "")) for row in rows] for header in headers})


def _attached(source: Any, files: Mapping[str, bytes]) -> Any:
    if isinstance(source, Mapping) and "file" in source:
        return {**source, "file": _attached(source["file"], files)}
    return Attachment(source, files[source]) if isinstance(source, str) and source in files else source


def _unplannable(survey: Survey, config: Mapping[str, Any]) -> list[str]:
    programme = config.get("programme")
    left_out = programme.get("leave_out") or () if isinstance(programme, Mapping) else ()
    return [task for task in survey.unplannable if task not in left_out]


def _blanks(survey: Survey, config: Mapping[str, Any], rows: Sequence[Row]) -> Iterator[str]:
    for column in (column for column in survey.columns if column.doubt):
        choices = f"the role {' or '.join(column.suggested)}" if column.suggested else "its role"
        yield f"The column {quoted(column.header)}: {column.doubt}. Give it {choices}, or ignore it."
    if keys := [".".join(map(str, key)) for key in blanks_in(config)]:
        yield f"The config's {some_of(keys)}."
    if headers := dict.fromkeys(header for row in rows for header, cell in row.items() if cell in (None, FILL_IN)):
        yield f"The fleet's {', '.join(headers)}."
    if tasks := _unplannable(survey, config):
        yield f"These tasks, which are to be mended or left out: {some_of(tasks)}. {survey.unplannable[tasks[0]]}"
    yield from survey.faults


def _faults(data: Mapping[str, Any]) -> tuple[str, ...]:
    try:
        load_project(Document(CONFIG_NAME, data), allow_paths=False)
    except InputError as error:
        return tuple(map(str, error.faults))
    return ()
