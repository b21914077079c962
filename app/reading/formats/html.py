"""HTML tables, which many maintenance systems export under the name .xls."""

import re
from typing import Any

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import Cell, Grid, check_size, tidy
from maintplan.reading.values.limits import MAX_COLUMNS

_START = re.compile(r"\s*<(?:!doctype|!--|\?xml|html|head|meta|body|table|div|style|h\d|p>)", re.IGNORECASE)
_CHARSET = re.compile(
    rb"""<(?:meta|\?xml)[^>]{0,200}?(?:charset|encoding)=["']?(utf-8|windows-125\d|iso-8859-\d\b|koi8-r)""",
    re.IGNORECASE,
)


def is_html(text: str) -> bool:
    """Whether a text begins as HTML does."""
    return bool(_START.match(text[:10_000]))


def declared_charset(content: bytes) -> str | None:
    """The encoding that a page declares near its start, if any."""
    match = _CHARSET.search(content[:4096])
    return match[1].decode() if match else None


def html_grids(text: str, name: str) -> list[Grid]:
    """One grid for each table of the page."""
    from lxml import etree

    lower = text.lower()
    check_size(name, rows=lower.count("<tr") - 1, cells=lower.count("<") // 4)
    check_size(name, cells=lower.count("<td"))
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True)
    page = etree.fromstring(text.encode("utf-8", "replace"), parser)
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise InputError(Fault(name, "this web page is too damaged to read whole", "Save the table as CSV or .xlsx."))
    tables = [] if page is None else [table for table in page.iter("table") if table.find(".//table") is None]
    grids = [_grid(table, name) for table in tables[:100]]
    if not any(grid.rows for grid in grids):
        raise InputError(Fault(name, "this is a web page or XML file with no HTML table", "Save it as CSV or .xlsx."))
    return grids


def _span(element: Any, attribute: str) -> int:
    span = element.get(attribute, "")
    return max(1, min(int(span), MAX_COLUMNS)) if span.isdecimal() and len(span) < 7 else 1


def _grid(table: Any, name: str) -> Grid:
    for line_break in table.iter("br"):
        line_break.text = " "
    rows = []
    numbers = []
    cells = 0
    reaching_down: dict[int, tuple[str, int]] = {}  # by column: a merged cell's text and its last row
    for number, line in enumerate(table.iter("tr"), 1):
        row: list[Cell] = []
        for element in [*line.iterchildren("td", "th"), None]:
            while (above := reaching_down.get(len(row))) and above[1] >= number:
                row.append(above[0])
            if element is not None:
                text = " ".join(tidy("".join(element.itertext()) if len(element) else element.text or "").split())
                if element.get("rowspan"):
                    reaching_down[len(row)] = text, number + _span(element, "rowspan") - 1
                row += [text] + [""] * (_span(element, "colspan") - 1)
                if len(row) > MAX_COLUMNS:
                    break
        cells += len(row)
        check_size(name, columns=len(row), cells=cells)
        if any(row):
            rows.append(row)
            numbers.append(number)
    return Grid(name, rows, numbers, usual_decimal=None)
