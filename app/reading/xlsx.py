"""The cells of an .xlsx workbook.

The general libraries' streaming readers show a formula with no result as an empty cell, hide merged cells, and send
warnings about ordinary files to the host program. A sheet is simple enough to read from its XML.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache
from xml.etree.ElementTree import Element, iterparse

from maintplan.models.errors import Fault, InputError
from maintplan.reading.cells import Cell, Unreadable, check_size, tidy
from maintplan.reading.limits import MAX_COLUMNS, MAX_UNPACKED_BYTES, MEGABYTE
from maintplan.reading.number_formats import number_reader

_CODED_CHARACTER = re.compile("_x([0-9A-Fa-f]{4})_")
_MOST_ELEMENTS = 4_000_000
_DIGITS = "0123456789"


class Xlsx:
    def __init__(self, content: bytes, name: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
            raise InputError(Fault(name, message, "Remove the sheets that are not needed, or save the table as CSV."))
        book = next(path for _, kind, path in self._relations("") if kind == "officeDocument")
        relations = self._relations(book)
        self._parts = {kind: path for _, kind, path in relations}
        worksheets = {key: path for key, kind, path in relations if kind == "worksheet"}
        self._paths: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._from_1904 = self._awaits_calculation = False
        for tag, element in self._elements(book, "sheet", "workbookPr", "calcPr"):
            key = next((value for attribute, value in element.items() if attribute.endswith("}id")), "")
            if tag == "workbookPr":
                self._from_1904 |= element.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self._awaits_calculation = element.get("fullCalcOnLoad") in ("1", "true")
            elif key in worksheets:
                self._paths[element.attrib["name"]] = worksheets[key]
                if element.get("state", "visible") != "visible":
                    self.hidden.add(element.attrib["name"])
        self.sheets = list(self._paths)
        self._strings: list[str] | None = None
        self._number_readers = self._read_styles()

    def rows(self, sheet: str, name: str, merged: list[tuple[int, int, int]]) -> Iterator[tuple[int, list[Cell]]]:
        """Each row with its number. Merged cells are added to `merged` as column, first row and last row."""
        self._check_size(self._paths[sheet], name)
        if self._strings is None:
            self._strings = [_text(element) for _, element in self._elements(self._parts.get("sharedStrings"), "si")]
        number = 0
        for tag, element in self._elements(self._paths[sheet], "row", "mergeCell"):
            if tag == "mergeCell":
                first, _, last = element.attrib["ref"].partition(":")
                top, bottom = (int(corner.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")) for corner in (first, last or first))
                merged.append((_column(first.rstrip(_DIGITS)), top, bottom))
                continue
            number = int(element.get("r", number + 1))
            row: list[Cell] = []
            column = -1
            for cell in element:
                address = cell.get("r")
                column = _column(address.rstrip(_DIGITS)) if address else column + 1
                if len(cell) and (value := self._cell(cell, self._strings)) != "":
                    if column >= MAX_COLUMNS:
                        check_size(name, columns=column + 1)
                    row += [""] * (column + 1 - len(row))
                    row[column] = value
            yield number, row

    def _check_size(self, path: str, name: str) -> None:
        """Counting tags is a hundred times as fast as parsing them."""
        rows = cells = 0
        open_row = b""
        with self._archive.open(path) as part:
            while chunk := part.read(4 * MEGABYTE):
                text = (open_row + chunk).replace(b"</x:", b"</")  # Some exporters give every tag this prefix.
                *closed, open_row = text.split(b"</row>")
                counts = [row.count(b"</c>") for row in closed]
                rows = rows + len(counts) - counts.count(0)
                cells = cells + sum(counts)
                check_size(name, rows=rows - 1, columns=max([*counts, open_row.count(b"</c>")]), cells=cells)
                open_row = open_row[-MEGABYTE:]

    def _cell(self, cell: Element, strings: list[str]) -> Cell:
        kind = cell.get("t", "n")
        space = cell.tag[:-1]
        if kind == "inlineStr" and (inline := cell.find(space + "is")) is not None:
            return _text(inline)
        value = cell.findtext(space + "v")
        # A program that cannot calculate leaves the result out, or puts 0 and asks the spreadsheet to do it.
        no_result = value is None or (not value and kind != "str") or (value == "0" and self._awaits_calculation)
        if no_result and cell.find(space + "f") is not None:
            return Unreadable("a formula that was never calculated")
        if not value:
            return ""
        if kind == "s":
            return strings[int(value)]
        if kind == "n":
            return self._number_readers.get(cell.get("s", "0"), float)(float(value))
        if kind == "e":
            return Unreadable(f"the error {value}")
        if kind == "b":
            return value in ("1", "true")
        return datetime.fromisoformat(value) if kind == "d" and value[4:5] == "-" else tidy(value)

    def _read_styles(self) -> dict[str, Callable[[float], Cell]]:
        codes: dict[str, str] = {}
        formats: list[str] = []
        for tag, element in self._elements(self._parts.get("styles"), "numFmts", "cellXfs"):
            if tag == "numFmts":
                codes = {entry.attrib["numFmtId"]: entry.attrib["formatCode"] for entry in element}
            else:
                formats = [style.get("numFmtId", "0") for style in element]
        readers = {key: number_reader(int(key), codes.get(key), self._from_1904) for key in set(formats)}
        return {str(style): readers[key] for style, key in enumerate(formats)}

    def _relations(self, part: str) -> list[tuple[str, str, str]]:
        """The key, kind and path of each part that this one refers to."""
        folder, file = posixpath.split(part)
        return [
            (
                link.attrib["Id"],
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for _, link in self._elements(posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
        ]

    def _elements(self, path: str | None, *tags: str) -> Iterator[tuple[str, Element]]:
        """The part's elements of these names, whatever their namespace. Each is emptied once it has been used."""
        if path is None:
            return
        with self._archive.open(path) as part:
            if b"<!DOCTYPE" in part.read(65_536).replace(b"\0", b""):
                raise ValueError("a workbook defines no entities")
            part.seek(0)
            wanted: dict[str, str] = {}
            entries = unclaimed = 0  # Both stay in memory: the entries' husks, and the elements since the last entry.
            for _, element in iterparse(part):
                unclaimed += 1
                if entries + unclaimed > _MOST_ELEMENTS:
                    raise ValueError("no spreadsheet writes so many elements")
                if element.tag not in wanted:
                    tag = element.tag.rpartition("}")[2]
                    wanted[element.tag] = tag if tag in tags else ""
                if tag := wanted[element.tag]:
                    yield tag, element
                    entries = entries + 1
                    unclaimed = 0
                    element.clear()


def _text(string: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    runs = (run for part in string if not part.tag.endswith("rPh") for run in part.iter())
    text = "".join(run.text or "" for run in runs if run.tag.rpartition("}")[2] == "t")
    return tidy(_CODED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), text))


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell address")
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
