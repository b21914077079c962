"""The rows of one sheet of an .xlsx workbook, from its XML.

A large programme's schedule has millions of cells and few distinct ones. So the XML is cut at the tags of rows and
cells, and each distinct cell is parsed once.
"""

import codecs
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from operator import itemgetter
from typing import IO
from xml.etree.ElementTree import Element, fromstring

from maintplan.reading.values.cells import Cell, MergedCells, SheetLayout, Unreadable, check_size, tidy
from maintplan.reading.values.limits import MAX_COLUMNS, MEGABYTE

_CHUNK_BYTES = MEGABYTE
_LONGEST_ROW_BYTES = 50 * MEGABYTE
_MOST_REMEMBERED = 500_000  # distinct cells

_PREFIX = re.compile(r"(</?)\w+:")  # Some exporters write <x:row>.
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_ROW_TAG = re.compile(r"<row(?=[\s/>])([^<>]*)>")
_ROW_NUMBER = re.compile(r"""\sr\s*=\s*["'](\d+)""")
_CELL_START = re.compile(r'<c(?: r="([A-Z]{1,3})\d+")?(?=[\s/>])')
_ADDRESSED_CELL_START = re.compile(r'<c r="([A-Z]++)[0-9]++"')  # the usual form, which is found much faster
_LATE_ADDRESS = re.compile(r"""<c(\s[^<>]*?)?\sr\s*=\s*["']([A-Z]+\d+)["']""")
_PLAIN_CELL = re.compile(r'(?: s="(\d+)")?(?: t="(\w+)")?><v>([^<&]+)</v></c>')
_MERGE = re.compile(r"""<mergeCell\s+ref\s*=\s*["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)""")
_HIDDEN = re.compile(r"""\s(?:hidden\s*=\s*["'](?:1|true)|ht\s*=\s*["']0(?:\.0*)?["'])""")
_CODED_CHARACTER = re.compile("_x([0-9A-Fa-f]{4})_")


@dataclass(frozen=True)
class CellReader:
    """What the workbook knows that its sheets' cells refer to."""

    strings: Sequence[str]
    number_readers: Mapping[str, Callable[[float], Cell]]  # by the index of a style
    struck_styles: Sequence[str]
    awaits_calculation: bool  # whether the program that wrote it left its formulas for Excel to work out

    def read(self, xml: str) -> Cell:
        """The value of a cell, from its XML after the address."""
        if plain := _PLAIN_CELL.fullmatch(xml):
            return self._value(plain[3], kind=plain[2] or "n", style=plain[1] or "0")
        cell = fromstring(f"<c{xml}")
        kind = cell.get("t", "n")
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return rich_text(inline)
        value = cell.findtext("v")
        # A program that cannot calculate leaves the result out, or puts 0 and asks the spreadsheet to do it.
        no_result = value is None or (not value and kind != "str") or (value == "0" and self.awaits_calculation)
        if no_result and cell.find("f") is not None:
            return Unreadable("a formula that was never calculated")
        return self._value(value, kind=kind, style=cell.get("s", "0")) if value else ""

    def _value(self, text: str, *, kind: str, style: str) -> Cell:
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            return self.number_readers.get(style, float)(float(text))
        if kind == "e":
            return Unreadable(f"the error {text}")
        if kind == "b":
            return text in ("1", "true")
        return datetime.fromisoformat(text) if kind == "d" and text[4:5] == "-" else tidy(text)


class _KnownCells(dict[str, Cell]):
    """Cells by their XML. One that is new is read when it is looked up."""

    def __init__(self, reader: CellReader) -> None:
        self._reader = reader

    def __missing__(self, xml: str) -> Cell:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[xml] = self._reader.read(xml)
        return self[xml]


def sheet_rows(part: IO[bytes], reader: CellReader, name: str, layout: SheetLayout) -> Iterator[tuple[int, list[Cell]]]:
    """Each row of a sheet with its number, without the empty cells at its end.

    Args:
        part: The sheet's XML.
        reader: Gives the cells their values.
        name: The sheet, for messages.
        layout: Takes the merged cells, and the rows that are hidden or struck through.

    Raises:
        InputError: A row has too many columns.
        ValueError: The XML is damaged.
    """
    known = _KnownCells(reader)
    number = 0
    is_whole = False
    is_filtered = False
    styles = "|".join(reader.struck_styles)
    struck_cell = re.compile(rf"""<c\s(?:[^<>]*\s)?s=["'](?:{styles})["'][^<>/]*><[vfi]""") if styles else None
    for text in _whole_rows(part):
        addressed = text.count('<c r="')
        is_usual = addressed == text.count("<c")
        if not is_usual and text.count(" r=") != addressed + text.count('<row r="'):
            text = _LATE_ADDRESS.sub(r'<c r="\2"\1', text)
        split = (_ADDRESSED_CELL_START if is_usual else _CELL_START).split
        pieces = _ROW_TAG.split(text)
        for attributes, content in zip(pieces[1::2], pieces[2::2], strict=True):
            stated = _ROW_NUMBER.search(attributes)
            number = int(stated[1]) if stated else number + 1
            if struck_cell and struck_cell.search(content):
                layout.marks[number] = "struck through"
            elif "h" in attributes and _HIDDEN.search(attributes):
                layout.marks[number] = "hidden"
            if not attributes.endswith("/"):
                yield number, _row(split(content[: content.index("</row>")]), known, name)
        is_whole = is_whole or "</worksheet>" in pieces[-1]
        is_filtered = is_filtered or "<filterColumn" in pieces[-1]
        layout.merged += [
            MergedCells(_column(left), int(top), int(bottom), _column(right))
            for left, top, right, bottom in _MERGE.findall(pieces[-1])
        ]
    if not is_whole:
        raise ValueError("the sheet is cut off")
    if is_filtered:
        layout.marks |= {row: "hidden by a filter" for row, mark in layout.marks.items() if mark == "hidden"}


def check_sheet_size(part: IO[bytes], name: str) -> None:
    """Refuse a sheet that is past a limit by counting its tags, which is far quicker than reading it."""
    rows = 0
    cells = 0
    for text in _whole_rows(part):
        rows += text.count("</c></row>")
        cells += text.count("</c>")
        check_size(name, rows=rows - 1, cells=cells)


def is_struck(font: Element) -> bool:
    """Whether a font strikes its text through."""
    return any(part.tag.rpartition("}")[2] == "strike" and part.get("val") not in ("0", "false") for part in font)


def rich_text(string: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    if len(string) and any(is_struck(font) and "".join(run.itertext()).strip() for run in string for font in run):
        # Read whole, an old value that is struck out and the new one beside it could make a third.
        return Unreadable(f"text that is struck through, in '{''.join(string.itertext())[:60]}'")
    runs = (run for part in string if not part.tag.endswith("rPh") for run in part.iter())
    text = "".join(run.text or "" for run in runs if run.tag.rpartition("}")[2] == "t")
    return tidy(_CODED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), text))


def _whole_rows(part: IO[bytes]) -> Iterator[str]:
    """The XML in pieces that each end with a row, but for the last. Comments and the tags' prefixes are removed."""
    chunk = part.read(_CHUNK_BYTES)
    is_utf16 = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16" if is_utf16 else "utf-8")()
    text = decoder.decode(chunk)
    if "<!DOCTYPE" in text:
        raise ValueError("a workbook defines no entities")
    has_prefixes = "<worksheet" not in text
    while chunk:
        chunk = part.read(_CHUNK_BYTES)
        if has_prefixes:
            text = _PREFIX.sub(r"\1", text)
        rows, end, rest = text.rpartition("</row>") if chunk else (text, "", "")
        if len(rest) > _LONGEST_ROW_BYTES:
            raise ValueError("no spreadsheet writes so long a row")
        yield _COMMENT.sub("", rows + end) if "-->" in rows else rows + end
        text = rest + decoder.decode(chunk)


def _row(pieces: Sequence[str], known: _KnownCells, name: str) -> list[Cell]:
    """A row from its XML, which is cut into the column and the rest of each cell."""
    letters = pieces[1::2]
    row = list(map(known.__getitem__, pieces[2::2]))
    has_gaps = any(letters) and (letters[-1] is None or _column(letters[-1]) != len(row) - 1)
    if has_gaps and (place := _placer(tuple(letters))):
        row.append("")
        row = list(place(row))
    elif has_gaps:
        row = _placed(letters, row, name)
    while row and row[-1] == "":
        row.pop()
    if len(row) > MAX_COLUMNS:
        check_size(name, columns=len(row))
    return row


@lru_cache(maxsize=4_096)
def _placer(letters: tuple[str | None, ...]) -> Callable[[Sequence[Cell]], Sequence[Cell]] | None:
    """Spreads the values of a row with gaps over their columns, given an empty one at its end.

    An export has few patterns of gaps. None for an unusual row, which `_placed` takes cell by cell.
    """
    columns = [_column(address) for address in letters if address]
    if len(columns) < len(letters) or columns != sorted(set(columns)) or columns[-1] >= MAX_COLUMNS:
        return None
    positions = {column: position for position, column in enumerate(columns)}
    return itemgetter(*(positions.get(column, -1) for column in range(columns[-1] + 1)))


def _placed(letters: Sequence[str | None], values: Sequence[Cell], name: str) -> list[Cell]:
    """Each value in the column that its address gives. One without an address follows the one before."""
    row: list[Cell] = []
    column = -1
    for address, value in zip(letters, values, strict=True):
        column = _column(address) if address else column + 1
        if value != "":
            if column >= MAX_COLUMNS:
                check_size(name, columns=column + 1)
            row += [""] * (column + 1 - len(row))
            row[column] = value
    return row


@cache
def _column(letters: str) -> int:
    """A is 0, Z is 25, and AA is 26."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
