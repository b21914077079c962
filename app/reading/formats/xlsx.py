"""The cells of an .xlsx workbook.

The general libraries' streaming readers show a formula with no result as an empty cell, hide merged cells, and send
warnings about ordinary files to the host program. A sheet is simple enough to read from its XML.

In benchmarks/file_libraries.py, python-calamine is no faster than this, and gives #N/A and an uncalculated formula as
empty cells. openpyxl takes five times as long. As values, both give the ID shown as 007 as 7, and 10% as a plain 0.1.
"""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from functools import cached_property
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse

from maintplan.models.errors import Fault, InputError
from maintplan.reading.formats.number_formats import number_reader
from maintplan.reading.formats.xlsx_sheet import CellReader, check_sheet_size, is_struck, rich_text, sheet_rows
from maintplan.reading.values.cells import Cell, SheetLayout
from maintplan.reading.values.limits import MAX_UNPACKED_BYTES, MEGABYTE

_MOST_ELEMENTS = 4_000_000
_COUNTED_FROM_BYTES = 50 * MEGABYTE  # A smaller sheet is soon read, and its size is checked then.


class Xlsx:
    """The sheets of an .xlsx workbook, read from its bytes."""

    def __init__(self, content: bytes, name: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB"
            raise InputError(Fault(name, message, "Remove the sheets that are not needed, or save the table as CSV."))
        self._members = {part_key(member.filename): member for member in self._archive.infolist()}
        self.path = next(path for _, kind, path in self.relations("") if kind == "officeDocument")
        relations = self.relations(self.path)
        self._parts = {kind: path for _, kind, path in relations}
        worksheets = {key: path for key, kind, path in relations if kind == "worksheet"}
        self.sheet_paths: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.from_1904 = False
        self._awaits_calculation = False
        for tag, element in self._elements(self.path, "sheet", "workbookPr", "calcPr"):
            key = next((value for attribute, value in element.items() if attribute.endswith("}id")), "")
            if tag == "workbookPr":
                self.from_1904 |= element.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self._awaits_calculation = element.get("fullCalcOnLoad") in ("1", "true")
            elif key in worksheets:
                self.sheet_paths[element.attrib["name"]] = worksheets[key]
                if element.get("state", "visible") != "visible":
                    self.hidden.add(element.attrib["name"])
        self.sheets = list(self.sheet_paths)

    def rows(self, sheet: str, name: str, layout: SheetLayout) -> Iterator[tuple[int, list[Cell]]]:
        """Each row with its number. What else the sheet shows is added to `layout`."""
        member = self._members[part_key(self.sheet_paths[sheet])]
        if member.file_size > _COUNTED_FROM_BYTES:
            with self._archive.open(member) as part:
                check_sheet_size(part, name)
        with self._archive.open(member) as part:
            yield from sheet_rows(part, self._cell_reader, name, layout)

    @cached_property
    def _cell_reader(self) -> CellReader:
        strings = [rich_text(element) for _, element in self._elements(self._parts.get("sharedStrings"), "si")]
        return CellReader(strings, *self._read_styles(), self._awaits_calculation)

    def _read_styles(self) -> tuple[dict[str, Callable[[float], Cell]], list[str]]:
        """How to read the numbers of each style, and the styles that are struck through."""
        codes: dict[str, str] = {}
        formats: list[str] = []
        fonts: list[str] = []
        struck_fonts: set[str] = set()
        for tag, element in self._elements(self._parts.get("styles"), "numFmts", "fonts", "cellXfs"):
            if tag == "numFmts":
                codes = {entry.attrib["numFmtId"]: entry.attrib["formatCode"] for entry in element}
            elif tag == "fonts":
                struck_fonts = {str(number) for number, font in enumerate(element) if is_struck(font)}
            else:
                formats = [style.get("numFmtId", "0") for style in element]
                fonts = [style.get("fontId", "0") for style in element]
        readers = {key: number_reader(int(key), codes.get(key), self.from_1904) for key in set(formats)}
        struck = [str(style) for style, font in enumerate(fonts) if font in struck_fonts]
        return {str(style): readers[key] for style, key in enumerate(formats)}, struck

    def relations(self, part: str) -> list[tuple[str, str, str]]:
        """The key, kind and path of each part that this one refers to."""
        folder, file = posixpath.split(part)
        return [
            (
                link.attrib["Id"],
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))).lstrip("/"),
            )
            for _, link in self._elements(posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
        ]

    def _elements(self, path: str | None, *tags: str) -> Iterator[tuple[str, Element]]:
        """The part's elements of these names, whatever their namespace. Each is emptied once it has been used."""
        if path is None:
            return
        with self._archive.open(self._members[part_key(path)]) as part:
            if b"<!DOCTYPE" in part.read(65_536).replace(b"\0", b""):
                raise ValueError("a workbook defines no entities")
            part.seek(0)
            wanted: dict[str, str] = {}
            # Both stay in memory: the entries that were emptied, and the elements since the last entry.
            entries = 0
            unclaimed = 0
            for _, element in iterparse(part):
                unclaimed += 1
                if entries + unclaimed > _MOST_ELEMENTS:
                    raise ValueError("no spreadsheet writes so many elements")
                if element.tag not in wanted:
                    tag = element.tag.rpartition("}")[2]
                    wanted[element.tag] = tag if tag in tags else ""
                if tag := wanted[element.tag]:
                    yield tag, element
                    entries += 1
                    unclaimed = 0
                    element.clear()


def part_key(path: str) -> str:
    """The names of parts are URIs in which case does not count, and some programs on Windows write backslashes."""
    return unquote(path).replace("\\", "/").lstrip("/").lower()
