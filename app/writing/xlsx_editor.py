"""Changes cells of an .xlsx workbook, and leaves every other byte of it as it was.

openpyxl would drop charts, pictures and the results of all formulas. Without those results the workbook could not be
planned until a spreadsheet had opened and saved it.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any, NamedTuple

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from maintplan.reading.formats.xlsx import Xlsx, part_key
from maintplan.reading.values.dates import EXCEL_EPOCH, MAC_EPOCH
from maintplan.writing.table import Cell
from maintplan.writing.xlsx import MOST_CHARACTERS

Address = tuple[int, int]  # a row and a column, both from 0

_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_CONTENT_TYPES = "[Content_Types].xml"
_WORKSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_SHORT_DATE = "14"  # the built-in format that shows a date as the user's system does
_NEEDS_CODE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Edit(NamedTuple):
    """A cell's new value. Its style is kept only where that would still show the value as what it is."""

    value: Cell
    keeps_style: bool


class XlsxEditor:
    """A workbook that is being changed.

    Args:
        content: Its bytes, which `Workbook` has read without a fault.
        name: Its name, for messages.
    """

    def __init__(self, content: bytes, name: str) -> None:
        self._book = Xlsx(content, name)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._parts = {member.filename: archive.read(member) for member in archive.infolist()}
        self._paths = dict(self._book.sheet_paths)
        self._trees: dict[str, Any] = {}
        self._date_style: str | None = None

    @property
    def has_macros(self) -> bool:
        """Whether it is an .xlsm workbook, which Excel would not open under a name in .xlsx."""
        return b"macroEnabled" in self._parts[self._member(_CONTENT_TYPES)]

    def formulas(self, sheet: str) -> list[Address]:
        """The cells of a sheet that hold a formula."""
        return [address for address, cell in self._cells(sheet).items() if cell.find("{*}f") is not None]

    def comments(self, sheet: str) -> dict[Address, str]:
        """The text of each comment on a sheet."""
        path = self._paths[sheet]
        if not self._member(_relations_of(path), missing=""):
            return {}
        parts = (part for _, kind, part in self._book.relations(path) if kind == "comments")
        found = (comment for part in parts for comment in self._read(part).iter("{*}comment"))
        return {xl_cell_to_rowcol(comment.get("ref")): "".join(comment.itertext()).strip() for comment in found}

    def add_sheet(self, name: str) -> None:
        """Add an empty sheet after the others."""
        book = self._tree(self._book.path)
        relations = self._tree(_relations_of(self._book.path))
        sheets = book.find("{*}sheets")
        number = max(int(sheet.get("sheetId")) for sheet in sheets) + 1
        target = f"worksheets/added{number}.xml"
        path = posixpath.join(posixpath.dirname(self._book.path), target)
        kind = next(link.get("Type") for link in relations if link.get("Type").endswith("/worksheet"))
        _child(relations, "Relationship", Id=f"added{number}", Type=kind, Target=target)
        key = next(attribute for attribute in sheets[0].attrib if attribute.endswith("}id"))
        _child(sheets, "sheet", name=name, sheetId=str(number)).set(key, f"added{number}")
        _child(self._tree(_CONTENT_TYPES), "Override", PartName=f"/{path}", ContentType=_WORKSHEET_TYPE)
        self._parts[path] = f'<worksheet xmlns="{etree.QName(book).namespace}"><sheetData/></worksheet>'.encode()
        self._paths[name] = path

    def write(self, sheet: str, edits: Mapping[Address, Edit]) -> list[Address]:
        """Put values into cells.

        Returns:
            The cells that lost a formula.
        """
        root = self._tree(self._paths[sheet])
        data = root.find("{*}sheetData")
        cells = self._cells(sheet)
        lost = _drop_formulas(cells, edits)
        rows = {int(row.get("r")) - 1: row for row in data}
        grown = set()
        for (row, column), edit in edits.items():
            if row not in rows:
                rows[row] = _child(data, "row", r=str(row + 1))
            if (row, column) not in cells:
                cells[row, column] = _child(rows[row], "c", r=xl_rowcol_to_cell(row, column))
                grown.add(row)
            self._fill(cells[row, column], edit)
        for row in grown:
            rows[row].attrib.pop("spans", None)
            rows[row][:] = sorted(rows[row].iterfind("{*}c"), key=lambda cell: xl_cell_to_rowcol(cell.get("r")))
        data[:] = [rows[row] for row in sorted(rows)]
        for dimension in root.findall("{*}dimension"):
            root.remove(dimension)
        return lost

    def content(self) -> bytes:
        """The workbook as it now stands. A spreadsheet works its formulas out anew when it opens it."""
        self._drop_calculation_order()
        for calculation in self._tree(self._book.path).iterfind("{*}calcPr"):
            calculation.set("calcId", "0")  # as if an older program had saved it
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, part in self._parts.items():
                if name in self._trees:
                    part = etree.tostring(self._trees[name], xml_declaration=True, encoding="UTF-8", standalone=True)
                archive.writestr(name, part)
        return buffer.getvalue()

    def _fill(self, cell: Any, edit: Edit) -> None:
        value = edit.value
        del cell[:]
        for attribute in set(cell.attrib) - {"r", "s" if edit.keeps_style else ""}:
            del cell.attrib[attribute]
        if isinstance(value, str):
            cell.set("t", "inlineStr")
            text = _NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", value[:MOST_CHARACTERS])
            _child(_child(cell, "is"), "t").text = text
        elif isinstance(value, date):
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            days = (moment - (MAC_EPOCH if self._book.from_1904 else EXCEL_EPOCH)).total_seconds() / 86_400
            _child(cell, "v").text = f"{days:.12g}"
            if not edit.keeps_style:
                cell.set("s", self._style_of_dates())
        elif value is not None:
            _child(cell, "v").text = repr(float(value)).removesuffix(".0")

    def _style_of_dates(self) -> str:
        if self._date_style is None:
            path = next(path for _, kind, path in self._book.relations(self._book.path) if kind == "styles")
            styles = self._tree(path).find("{*}cellXfs")
            self._date_style = str(len(styles))
            _child(styles, "xf", numFmtId=_SHORT_DATE, fontId="0", fillId="0", borderId="0", applyNumberFormat="1")
            styles.set("count", str(len(styles)))
        return self._date_style

    def _cells(self, sheet: str) -> dict[Address, Any]:
        """Each cell by its address. Rows and cells that state none get theirs."""
        cells = {}
        number = 0
        for row in self._tree(self._paths[sheet]).find("{*}sheetData"):
            number = int(row.get("r", number + 1))
            row.set("r", str(number))
            column = -1
            for cell in row.iterfind("{*}c"):
                column = xl_cell_to_rowcol(cell.get("r"))[1] if cell.get("r") else column + 1
                cell.set("r", xl_rowcol_to_cell(number - 1, column))
                cells[number - 1, column] = cell
        return cells

    def _drop_calculation_order(self) -> None:
        """Excel calls a workbook damaged if this list names a cell that has lost its formula. It makes a new one."""
        for _, kind, path in self._book.relations(self._book.path):
            if kind == "calcChain":
                self._parts.pop(self._member(path, missing=""), None)
        for root in (self._tree(_relations_of(self._book.path)), self._tree(_CONTENT_TYPES)):
            root[:] = [entry for entry in root if "calcChain" not in entry.get("Type", entry.get("ContentType", ""))]

    def _tree(self, path: str) -> Any:
        """A part that will be written anew."""
        name = self._member(path)
        if name not in self._trees:
            self._trees[name] = self._read(path)
        return self._trees[name]

    def _read(self, path: str) -> Any:
        root = etree.fromstring(self._parts[self._member(path)], _PARSER)
        etree.strip_tags(root, etree.Comment)
        return root

    def _member(self, path: str, missing: str | None = None) -> str:
        names = {part_key(name): name for name in self._parts}
        return names[part_key(path)] if missing is None else names.get(part_key(path), missing)


def _drop_formulas(cells: Mapping[Address, Any], edits: Mapping[Address, Edit]) -> list[Address]:
    """A formula that was filled down is stored once, in its first cell. Without that, the others keep their results."""
    formulas = {address: formula for address, cell in cells.items() if (formula := cell.find("{*}f")) is not None}
    orphaned = {formula.get("si") for address, formula in formulas.items() if address in edits and formula.text}
    lost = [
        address for address, formula in formulas.items() if address in edits or formula.get("si") in orphaned - {None}
    ]
    for address in lost:
        cells[address].remove(formulas[address])
    return lost


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    return etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)


def _relations_of(path: str) -> str:
    folder, file = posixpath.split(path)
    return posixpath.join(folder, "_rels", f"{file}.rels")
