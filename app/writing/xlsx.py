"""Write tables as an Excel workbook.

A large fleet's plan has over a million cells. XlsxWriter takes about 8 µs for each and openpyxl 11, which is more than
the time that a run has for all its files. Here each distinct value of a column is rendered once, and the sheets are
packed block by block. benchmarks/file_libraries.py measures all three.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import chain
from xml.sax.saxutils import escape

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from maintplan.writing.table import Cell, Coded, OutputTable, joined_rows

MOST_ROWS = 1_048_575  # Excel's limits: rows under the header, characters in a cell, and page breaks in a sheet
MOST_CHARACTERS = 32_767
_MOST_BREAKS = 1_026
_MOST_ROWS_WITH_ADDRESSES = 10_000  # Addresses double the time to write a sheet, and the size of its file.
_DAY_ZERO = date(1899, 12, 30)
_TEXT, _HEADER, _DATE, _WHOLE, _DECIMAL, _SHARE = range(1, 7)  # positions in styles.xml
# Characters that XML cannot hold, and text that Excel would take for the code of one.
_NEEDS_CODE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_PARTS = {
    "[Content_Types].xml": "types.xml",
    "_rels/.rels": "package.xml",
    "xl/workbook.xml": "workbook.xml",
    "xl/_rels/workbook.xml.rels": "relations.xml",
    "xl/styles.xml": "styles.xml",
    "xl/sharedStrings.xml": "strings.xml",
}
_TEMPLATES = Environment(
    loader=PackageLoader("maintplan.writing"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook that is to be written."""

    name: str
    table: OutputTable
    page_by: str | None = None  # a printed page starts wherever this column changes

    @property
    def last_cell(self) -> tuple[str, int]:
        return _letters(len(self.table.columns) - 1), len(self.table) + 1


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """Each sheet gets a frozen header with filters. Text is never a formula."""
    sheets = [part for sheet in sheets for part in _split(sheet)]
    strings: dict[str, int] = {}
    parts = {f"xl/worksheets/sheet{n}.xml": _worksheet(sheet, strings) for n, sheet in enumerate(sheets, 1)}
    texts = [_xml_text(text) for text in strings]
    frame = {name: [_render(template, sheets=sheets, texts=texts)] for name, template in _PARTS.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, blocks in (*frame.items(), *parts.items()):
            with archive.open(name, "w") as part:
                part.writelines(block.encode() for block in blocks)
    return buffer.getvalue()


def _render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)


def _split(sheet: Sheet) -> Iterator[Sheet]:
    for number, start in enumerate(range(0, max(len(sheet.table), 1), MOST_ROWS), 1):
        columns = {name: cells[start : start + MOST_ROWS] for name, cells in sheet.table.columns.items()}
        name = sheet.name if number == 1 else f"{sheet.name} {number}"
        yield replace(sheet, name=name, table=replace(sheet.table, columns=columns))


def _worksheet(sheet: Sheet, strings: dict[str, int]) -> Iterator[str]:
    """A sheet's XML in blocks. Its texts are in `strings` at once, and its rows are made as they are asked for."""
    layout = []
    header = []
    columns = []
    for name, cells in sheet.table.columns.items():
        column = Coded.of(cells)
        values = column.values
        numbers = _number_style(name in sheet.table.shares, values)
        header.append(f's="{_HEADER}" t="s"><v>{strings.setdefault(name, len(strings))}</v></c>')
        columns.append(Coded([_cell(value, numbers, strings) for value in values], column.codes))
        # The column's own style keeps an id such as 007 as text in rows that the planner adds.
        style = _TEXT if all(isinstance(value, str) for value in values) and len(column) else 0
        layout.append((min(max([len(name) + 5, *map(_width, values)]), 80), style))
    before, after = _render("sheet.xml", sheet=sheet, layout=layout, breaks=_page_breaks(sheet)).split("<sheetData/>")
    return chain([before, "<sheetData>", _addressed(1, header)], _rows(columns), ["</sheetData>", after])


def _rows(columns: Sequence[Coded]) -> Iterator[str]:
    """The XML of the rows under the header. The format lets cells go without addresses, but some viewers want them."""
    count = len(columns[0])
    if count < _MOST_ROWS_WITH_ADDRESSES:
        yield "".join(_addressed(number, cells) for number, cells in enumerate(zip(*columns, strict=True), 2))
        return
    starts = Coded([f'<row r="{number}">' for number in range(2, count + 2)], np.arange(count))
    cells = [Coded([f"<c {cell}" for cell in column.values], column.codes) for column in columns]
    yield from joined_rows([starts, *cells, Coded(["</row>"], np.zeros(count, dtype=np.intp))])


def _addressed(row: int, cells: Sequence[Cell]) -> str:
    return "".join(
        [f'<row r="{row}">', *(f'<c r="{_letters(n)}{row}" {cell}' for n, cell in enumerate(cells)), "</row>"]
    )


def _number_style(is_share: bool, values: Sequence[Cell]) -> int:
    if is_share:
        return _SHARE
    return _WHOLE if all(value % 1 == 0 for value in values if isinstance(value, float)) else _DECIMAL


def _cell(value: Cell, number_style: int, strings: dict[str, int]) -> str:
    """A cell's XML from just after its address."""
    if isinstance(value, date):
        return f's="{_DATE}"><v>{(value - _DAY_ZERO).days}</v></c>'
    if isinstance(value, int | float) and math.isfinite(value):
        style = _WHOLE if isinstance(value, int) and number_style == _DECIMAL else number_style
        return f's="{style}"><v>{float(value)!r}</v></c>'
    if isinstance(value, str) and value:
        return f's="{_TEXT}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
    return "/>"


def _width(value: Cell) -> int:
    return 3 + len(f"{value:,.2f}" if isinstance(value, float) else str(value))


def _page_breaks(sheet: Sheet) -> list[int]:
    codes = Coded.of(sheet.table.columns[sheet.page_by] if sheet.page_by else []).codes
    breaks: list[int] = (np.flatnonzero(np.diff(codes)) + 2).tolist()
    return breaks if len(breaks) < _MOST_BREAKS else []


def _xml_text(text: str) -> str:
    coded = _NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:MOST_CHARACTERS])
    return escape(coded, {"\r": "&#13;"})


@cache
def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
