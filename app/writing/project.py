"""A whole problem as a folder: `plan.yaml`, and its tables beside it."""

import re
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.documents.table_keys import with_tables
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.options import ReadingOptions, reading_options
from maintplan.writing.copies import copied_source
from maintplan.writing.table import OutputTable, csv_bytes
from maintplan.writing.yaml_text import yaml_document

CONFIG_NAME = "plan.yaml"

_LONGEST_STEM = 60
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_TWO_READINGS = re.compile(rb"(?<![\d.])\d{1,3}\.\d{3}(?![\d.])")  # 1.234 is over a thousand in many countries


def project_files(data: Mapping[str, Any]) -> dict[str, bytes]:
    """Write a config, and the tables that it holds, as the files of one folder.

    An attached file is copied byte for byte. A sheet of a problem workbook, a DataFrame and an `OutputTable` each
    become a CSV file. Rows and text that stand inline stay so.

    Args:
        data: The config, with an `Attachment` or an `OutputTable` in the place of each path.

    Returns:
        Each file's content by its name, with `plan.yaml` last. The names hold no folder, and are safe on any system.

    Raises:
        InputError: A table cannot be read, or the config holds what no file can.
    """
    options = reading_options(data.get("reading"))
    files: dict[str, bytes] = {}

    def stored(key: KeyPath, source: Any) -> Any:
        keys = dict(source) if isinstance(source, Mapping) else {"file": source}
        file = keys.get("file")
        if file is None or isinstance(file, str | list | tuple):
            return source
        if isinstance(file, Attachment) and not file.holds_problem:
            keys["file"] = _add(files, PureWindowsPath(file.name).name, file.content)
        else:
            name = table_name(key, source)
            keys = copied_source(key, source, options)
            keys = _as_csv(files, name, keys, options)
        return keys["file"] if len(keys) == 1 else keys

    config = yaml_document(with_tables(data, stored))
    return files | {CONFIG_NAME: config.encode(errors="replace")}


def table_name(key: KeyPath, source: object) -> str:
    """A name for a table's file or sheet: the one that it had, or else one made from its key."""
    keys = source if isinstance(source, Mapping) else {"file": source}
    file = keys.get("file")
    if len(key) > 1 and keys.get("sheet"):
        return str(keys["sheet"])
    if len(key) > 1 and isinstance(file, Attachment):
        return PureWindowsPath(file.name).stem
    if key == ("replan", "previous"):
        return "last_plan"
    return "_".join(str(step) for step in (key[1:] if key[0] in ("resources", "spares") else key))


def _as_csv(files: dict[str, bytes], name: str, keys: dict[str, Any], options: ReadingOptions) -> dict[str, Any]:
    """Add the table as a CSV file, and undo those of the config's options that would misread it."""
    table: OutputTable = keys["file"]
    content = csv_bytes(table)
    keys = keys | {"file": _add(files, f"{name}.csv", content)}
    if "," in (options.decimal, keys.get("decimal")) or _TWO_READINGS.search(content):
        keys["decimal"] = "."
    if options.separator not in (None, ","):
        keys["separator"] = ","
    if options.encoding:
        keys["encoding"] = "utf-8"
    return keys


def _add(files: dict[str, bytes], wanted: str, content: bytes) -> str:
    """Add a file under a safe name that no other content has, and return that name."""
    path = PureWindowsPath(re.sub(r"[^\w.-]+", "_", wanted))
    stem = path.stem.replace(".", "_")[:_LONGEST_STEM] or "table"
    suffix = path.suffix[:8] if path.suffix[1:].isalnum() else ".csv"
    if _WINDOWS_DEVICE.fullmatch(stem):
        stem += "_table"
    while files.get(f"{stem}{suffix}") != content and _is_taken(files, f"{stem}{suffix}"):
        stem += "_2"
    files[f"{stem}{suffix}"] = content
    return f"{stem}{suffix}"


def _is_taken(files: Mapping[str, bytes], name: str) -> bool:
    return name.casefold() in map(str.casefold, (*files, CONFIG_NAME))
