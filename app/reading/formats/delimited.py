"""CSV and its kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import islice, repeat

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import Cell, Grid, check_size, tidy
from maintplan.reading.values.formulas import unguard_formula
from maintplan.reading.values.headers import TITLE_ROWS, Roles

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how exports make Excel keep the zeros of 007

_Rows = tuple[list[list[Cell]], list[int]]  # the rows that hold anything, and their numbers


def delimited_grid(text: str, name: str, roles: Roles, separator: str | None) -> Grid:
    """The cells of CSV or similar text. Without a `separator`, it is found from the text and the expected headers."""
    if declared := _DECLARED_SEPARATOR.match(text):
        text = text[declared.end() :]
        separator = separator or declared[1].strip('"\0') or None
    lines = max(text.count("\n"), text.count("\r"))
    check_size(name, rows=lines - 1)
    separator = separator or _find_separator(text[:200_000], roles)
    check_size(name, cells=text.count(separator) + lines)
    clean = str.strip if text.isascii() and "'" not in text and '"' not in text else _clean
    rows, numbers = _even_rows(text, separator, clean) or _any_rows(text, name, separator, clean)
    # Where commas separate, they seldom mark decimals too; elsewhere only the numbers themselves can tell.
    return Grid(
        name=name, rows=rows, row_numbers=numbers, usual_decimal="." if separator == "," else None, separator=separator
    )


def _even_rows(text: str, separator: str, clean: Callable[[str], str]) -> _Rows | None:
    """What `_any_rows` gives, in a third of the time; None unless the rows have one width, no quotes and no gaps."""
    if '"' in text or separator == " ":
        return None
    lines = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n").split("\n")
    widths = set(map(str.count, lines, repeat(separator)))
    if len(widths) > 1 or max(map(len, lines)) > csv.field_size_limit():
        return None
    fields = separator.join(lines).split(separator)
    cleaned = {field: clean(field.lstrip(" ")) for field in set(fields)}
    cells = map(cleaned.__getitem__, fields)
    rows: list[list[Cell]] = list(map(list, zip(*[cells] * (widths.pop() + 1), strict=True)))
    return (rows, list(range(1, len(rows) + 1))) if all(map(any, rows)) else None


def _any_rows(text: str, name: str, separator: str, clean: Callable[[str], str]) -> _Rows:
    # Cleaning each distinct cell once is quicker, and its rows then share one string.
    cleaned = cache(clean)
    source = io.StringIO(text + "\n", newline=None).readlines()
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    numbers = []
    line = 0
    try:
        for fields in reader:
            if reader.line_num > line + 1 or (fields and fields[-1].endswith("\n")):
                _check_quotes(source[line : reader.line_num], fields, separator, f"{name}, row {line + 1}")
            row: list[Cell] = list(map(cleaned, fields))
            if any(row):
                rows.append(row)
                numbers.append(line + 1)
            line = reader.line_num
    except csv.Error:
        message = f"a cell is over the limit of {csv.field_size_limit():,} characters"
        raise InputError(Fault(f"{name}, row {line + 1}", message, "Look for a quote that is never closed.")) from None
    return rows, numbers


def _clean(field: str) -> str:
    text = field.strip() if field.isascii() and "\r" not in field else tidy(field)
    if not text.startswith(("'", '="')):
        return text
    if text.startswith("'"):
        return unguard_formula(text).strip()
    forced = _FORCED_TEXT.fullmatch(text)
    return forced[1].strip() if forced else text


def _check_quotes(lines: list[str], fields: list[str], separator: str, place: str) -> None:
    """A stray quote swallows the rows after it into one cell, and they would be lost without a word."""
    mend = 'Close it, or write a " inside a cell as "".'
    fault = Fault(place, "a quote opens here and is not closed", mend)
    unpadded = (re.sub('" +', '"', line) for line in lines)
    try:
        list(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(fault) from None
    # One ditto mark closes the one above it, which is valid CSV.
    for text in (field.strip(" ") for field in fields if "\n" in field):
        if text.startswith((separator, "\n")) and text.endswith(separator):
            raise InputError(fault)


def _find_separator(sample: str, roles: Roles) -> str:
    """The separator that reveals the most known headers, and after that the most rows of equal length."""

    def merit(separator: str) -> tuple[int, bool, int]:
        reader = csv.reader(io.StringIO(sample, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            rows = list(islice(filter(any, reader), 2 * TITLE_ROWS))
        except csv.Error:
            rows = []
        if not rows:
            return 0, False, 0
        scores = [roles.score(row[:2000]) for row in rows[:TITLE_ROWS]]
        start = scores.index(max(scores))
        widths = Counter(map(len, rows[start:]))
        width = len(rows[start]) if max(scores) else widths.most_common(1)[0][0]
        return max(scores), width > 1, widths[width]

    best = max(_SEPARATORS, key=merit)
    # Headers and titles hold spaces too, so spaces separate only where nothing else finds any columns.
    return " " if merit(best)[0] == 0 and merit(" ")[0] >= max(2, len(roles.required)) else best
