"""Where a config holds tables, for the code that links, gathers or copies all of them."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from maintplan.reading.documents.strict_json import parse_json
from maintplan.reading.documents.strict_yaml import KeyPath
from maintplan.reading.formats.files import Attachment, locate, read_file

TOP_LEVEL_TABLES: tuple[str, ...] = (
    "aircraft",
    "tasks",
    "access",
    "status",
    "utilisation",
    "blackouts",
    "pins",
    "forbid",
    "predictions",
)
TOP_LEVEL_TABLES += ("due_list", "extensions", "returns", "budgets")
STATUS_WORDS = ("new", "log")  # what `status` may say in place of a table

_ANY = "*"  # every entry of a list or mapping
_FAILURES = (("components", _ANY, "failure"), ("overrides", _ANY, "failure"))
_TABLES = (
    *((key,) for key in TOP_LEVEL_TABLES),
    ("calendar", "holidays"),
    ("resources", _ANY, "calendar"),
    ("spares", _ANY, "deliveries"),
    ("min_available", "calendar"),
    ("replan", "previous"),
    *((*failure, key) for failure in _FAILURES for key in ("data", "replacements", "fleet", "idle", "flying", "parts")),
)
_SAVED_MODELS = tuple((*failure, *key) for failure in _FAILURES for key in (("saved",), ("prior", "saved")))


def tables_in(data: object) -> Iterator[tuple[KeyPath, Any]]:
    """Each table that a config states, with its key."""
    for pattern in _TABLES:
        for key, source in _found(data, pattern, ()):
            if not (key == ("status",) and isinstance(source, str) and source.strip().lower() in STATUS_WORDS):
                yield key, source


def with_tables(data: Mapping[str, Any], change: Callable[[KeyPath, Any], object]) -> dict[str, Any]:
    """A copy of a config in which each table is what `change` makes of its key and its source."""
    changed = dict(data)
    for key, source in tables_in(data):
        changed = with_value(changed, key, change(key, source))
    return changed


def with_value(data: Any, key: KeyPath, value: object) -> Any:
    """A copy of a config with the value at a key. Mappings that are missing on the way are made."""
    if not key:
        return value
    step, rest = key[0], key[1:]
    if isinstance(step, int):
        return [with_value(entry, rest, value) if index == step else entry for index, entry in enumerate(data)]
    entries = dict(data or {})
    entries[step] = with_value(entries.get(step), rest, value)
    return entries


def with_files(data: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
    """Read every file that a config names, so that it no longer depends on a folder.

    Args:
        data: The config, as plain values.
        folder: What its paths are relative to. With None they are refused.

    Returns:
        A copy with an `Attachment` for each table's path, and with the content of each saved model.

    Raises:
        InputError: A file cannot be read.
    """

    def attached(_: KeyPath, source: Any) -> Any:
        if isinstance(source, Mapping) and "file" in source:
            return {**source, "file": attached(_, source["file"])}
        if isinstance(source, str | os.PathLike):
            path = locate(source, folder)
            return Attachment(str(path), read_file(path))
        return source

    changed = with_tables(data, attached)
    for pattern in _SAVED_MODELS:
        for key, path in _found(data, pattern, ()):
            if isinstance(path, str | os.PathLike):
                changed = with_value(changed, key, parse_json(read_file(path, folder), str(path)))
    return changed


def _found(value: object, pattern: tuple[str, ...], key: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if not pattern:
        if value is not None:
            yield key, value
    elif isinstance(value, Mapping):
        for name, entry in value.items():
            if pattern[0] in (name, _ANY):
                yield from _found(entry, pattern[1:], (*key, name))
    elif isinstance(value, list | tuple) and pattern[0] == _ANY:
        for index, entry in enumerate(value):
            yield from _found(entry, pattern[1:], (*key, index))
