"""A scenario as a config: the project's own, with the scenario's adjustments, defects and extensions."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from maintplan.desk.answers import Adjustments, RecordedEvent
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.steps import Json, ScenarioStep
from maintplan.reading import Document
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.options import ReadingOptions, reading_options
from maintplan.writing.copies import copied_source
from maintplan.writing.project import CONFIG_NAME, project_files
from maintplan.writing.table import OutputTable

READ_WITH_THE_TABLES = ("flying", "joins")  # The other adjustments are laid over a problem that has been read.


def document_of(
    bundle: ProjectBundle, step: ScenarioStep, adjustments: Collection[str] = Adjustments.__annotations__
) -> Document:
    """Make a step's config.

    Args:
        bundle: The project's files.
        step: The step.
        adjustments: The keys of the step's adjustments that it is to hold. They replace all of the config's own.

    Returns:
        The config, with each file in the place of its name.

    Raises:
        InputError: The config cannot be parsed.
    """
    document = bundle.document()
    if not isinstance(document.data, dict):
        return document
    data = {key: value for key, value in document.data.items() if key != "adjustments"}
    chosen = {
        key: _lean(value) for key, value in step.adjustments.items() if key in adjustments and value and value != 1
    }
    if chosen:
        data["adjustments"] = chosen
    if step.is_thawed and isinstance(data.get("replan"), dict):
        data["replan"] = data["replan"] | {"frozen_days": 0}
    if events := [event for event in step.events if event["table"]]:
        for key in dict.fromkeys(str(event["table"]) for event in events):
            data[key] = _with_rows(data, key, [event for event in events if event["table"] == key])
        return ProjectBundle.of(CONFIG_NAME, project_files(data)).document()
    origins = {key: origin for key, origin in document.origins.items() if key[0] != "adjustments"}
    return replace(document, data=data, origins=origins)


def export_reading(bundle: ProjectBundle) -> Json | None:
    """The columns and options under which a project's due list is read. None if it has no such file."""
    data = bundle.document().data
    source = data.get("due_list") if isinstance(data, dict) else None
    keys = dict(source) if isinstance(source, Mapping) else {"file": source}
    file = keys.pop("file", None)
    if not isinstance(file, Attachment):
        return None
    kept = {"columns", *ReadingOptions.model_fields} - ({"sheet"} if file.holds_problem else set())
    return {key: value for key, value in keys.items() if key in kept}


def _with_rows(data: Json, key: str, events: list[RecordedEvent]) -> Json:
    source: Json = {}
    rows: list[Mapping[str, Any]] = []
    if data.get(key) is not None:
        source = copied_source((key,), data[key], reading_options(data.get("reading")))
        rows = [dict(zip(source["file"].columns, row, strict=True)) for row in source["file"].rows()]
    rows += [event["row"] for event in events]
    headers = dict.fromkeys(header for row in rows for header in row)
    return source | {"file": OutputTable({header: [row.get(header) for row in rows] for header in headers})}


def _lean(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [{key: cell for key, cell in entry.items() if cell is not None} for entry in value]
