"""Plain values as YAML that `reading.strict_yaml` reads back as they are."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date

from maintplan.models.errors import Fault, InputError
from maintplan.reading.documents.strict_yaml import plain_value
from maintplan.reading.values.cells import cell_text

_LINE_WIDTH = 120
_NEEDS_NO_QUOTES = re.compile(r"\w[\w./-]*")


def yaml_document(data: Mapping[str, object]) -> str:
    """A config as the text of a YAML file. What fits on a line is written on one.

    Raises:
        InputError: The config holds what no file can, such as a Python function.
    """
    return "".join(f"{line}\n" for line in _lines(data, indent=0))


def yaml_line(value: object) -> str:
    """A value as YAML on one line.

    Raises:
        InputError: The value is or holds what no file can, such as a Python function.
    """
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{yaml_line(key)}: {yaml_line(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(yaml_line, value)) + "]"
    if isinstance(value, str):
        is_plain = _NEEDS_NO_QUOTES.fullmatch(value) and plain_value(value) == value
        return value if is_plain else json.dumps(value, ensure_ascii=not value.isprintable())
    if value is None:
        return "null"
    if not isinstance(value, int | float | date):
        message = f"it holds a {type(value).__name__}, which cannot be written to a file"
        raise InputError(Fault("config", message, "Give a failure model as a table or as a saved fit."))
    return cell_text(value)


def _lines(data: Mapping[str, object], indent: int) -> Iterator[str]:
    margin = " " * indent
    for key, value in data.items():
        head = f"{margin}{yaml_line(key)}:"
        line = f"{head} {yaml_line(value)}"
        if len(line) <= _LINE_WIDTH or not isinstance(value, Mapping | list | tuple) or not value:
            yield line
        elif isinstance(value, Mapping):
            yield head
            yield from _lines(value, indent + 2)
        else:
            yield head
            for entry in value:
                yield from _list_entry(entry, indent + 2)


def _list_entry(entry: object, indent: int) -> Iterator[str]:
    dash = " " * indent + "- "
    line = dash + yaml_line(entry)
    if len(line) <= _LINE_WIDTH or not isinstance(entry, Mapping) or not entry:
        yield line
    else:
        first, *others = _lines(entry, len(dash))
        yield dash + first.lstrip()
        yield from others
