"""What commands print: results on standard output, everything else on standard error."""

import json
import os
import shlex
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from maintplan.writing.text import format_number, safe_text

__all__ = ["format_number", "note", "print_json", "print_table", "quoted_path", "safe_text", "say", "warn"]


def say(text: str = "") -> None:
    """Print a result."""
    click.echo(_safe_lines(text))


def note(text: str) -> None:
    """Print something about the run that is not its result."""
    click.echo(_safe_lines(text), sys.stderr, err=True)  # a progress bar stands in for the stream, to keep its line


def warn(text: object) -> None:
    """Print a warning."""
    note(f"Warning: {text}")


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, indent: int = 0) -> None:
    """Print aligned columns, numbers to the right. Nothing is wrapped or cut. Empty `headers` prints no heading."""
    body = [list(row) for row in rows]
    lines = [[_cell(value) for value in row] for row in ([headers, *body] if headers else body)]
    columns = range(max(map(len, lines), default=0))
    widths = [max(_width(line[column]) for line in lines if column < len(line)) for column in columns]
    to_right = [all(_is_numeric(row[column]) for row in body if column < len(row)) for column in columns]
    for line in lines:
        cells = []
        for text, width, right in zip(line, widths, to_right, strict=False):
            padding = " " * (width - _width(text))
            cells.append(padding + text if right else text + padding)
        click.echo((" " * indent + "  ".join(cells)).rstrip())


def quoted_path(path: Path) -> str:
    """The path as it must be typed in a command."""
    return f'"{path}"' if os.name == "nt" else shlex.quote(str(path))


def print_json(value: object) -> None:
    """Print a result as strict JSON."""
    from maintplan.writing.plain import plain  # loads NumPy, which --help should not wait for

    click.echo(json.dumps(plain(value), indent=2, allow_nan=False))


def _safe_lines(text: str) -> str:
    return "\n".join(map(safe_text, text.split("\n")))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or isinstance(value, int | float):
        return format_number(value)
    return safe_text(str(value))


def _is_numeric(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip("0123456789.,%+- ")
    return value is None or (isinstance(value, int | float) and not isinstance(value, bool))


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text)
