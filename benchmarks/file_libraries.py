"""The best libraries for workbooks, dates and encodings, beside our own code: what each gets right, and its speed.

    pip install python-calamine openpyxl python-dateutil dateparser charset-normalizer chardet
    python benchmarks/file_libraries.py

All inputs are synthetic. A cell, date or name that is read as something else without an error is the worst outcome.
"""

import io
import time
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import chardet
import charset_normalizer
import dateparser
import dateutil.parser
import openpyxl
import python_calamine
import xlsxwriter

from maintplan import InputError
from maintplan.reading.formats.encodings import decode
from maintplan.reading.formats.workbooks import Workbook
from maintplan.reading.values.dates import parse_date
from maintplan.writing.table import OutputTable
from maintplan.writing.xlsx import Sheet, workbook_bytes

ROWS = 50_000
REFUSED = None

# What a planner sees in each cell: its value and its format. A formula is as a program that cannot calculate saves it.
HARD_CELLS = {
    "007": (7, "000"),
    "10%": (0.1, "0%"),
    "1234:30": (1234.5 / 24, "[h]:mm"),
    "#N/A": ("#N/A", "General"),
    "=B1*2": ("=B1*2", "General"),
}
DATES = {
    **dict.fromkeys(("2027-04-23", "23.04.2027", "4/23/2027", "23 Apr 2027", "23APR27"), date(2027, 4, 23)),
    **dict.fromkeys(("20270423", "23 avril 2027", "23 апреля 2027", "46500"), date(2027, 4, 23)),
    "03.04.2027": date(2027, 4, 3),
    **dict.fromkeys(("03/04/2027", "27/03/01", "Apr 2027", "12", "2027", "31/02/2027"), REFUSED),
}
NAMES = {
    "windows-1251": ("Насос", "Колесо", "ВСУ", "Топливный фильтр", "Осмотр", "Замена", "Шасси", "Ту-204"),
    "windows-1252": ("Ölpumpe", "Kühler", "Prüfung", "Révision", "Hélice", "Inspección", "Größe", "Contrôle"),
}


def cpu_seconds(action: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    action(*arguments)
    return time.process_time() - started


def schedule() -> OutputTable:
    """Rows like those of a large programme's schedule."""
    days = [date(2027, 1, 4) + timedelta(days=row // 70) for row in range(ROWS)]
    columns = {
        "date": days,
        "aircraft": [f"AC{row // 70 % 45:02}" for row in range(ROWS)],
        "component": [f"task-{row * 7 % 937}" for row in range(ROWS)],
        "visit": ["A"] * ROWS,
        "due_date": [day + timedelta(days=row % 30) for row, day in enumerate(days)],
        "yield": [row * 13 % 1000 / 1000 for row in range(ROWS)],
    }
    return OutputTable(columns)


def write_with_xlsxwriter(table: OutputTable) -> None:
    with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(table.rows()):
            sheet.write_row(number, 0, row)


def write_with_openpyxl(table: OutputTable) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in table.rows():
        sheet.append(row)
    book.save(io.BytesIO())


def read_with_maintplan(content: bytes) -> Sequence[Sequence[object]]:
    book = Workbook(content, "book")
    return book.grid(book.sheets[0]).rows


def read_with_calamine(content: bytes) -> Sequence[Sequence[object]]:
    return python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def read_with_openpyxl(content: bytes) -> Sequence[Sequence[object]]:
    return list(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets[0].values)


def hard_cells() -> bytes:
    book = openpyxl.Workbook()
    for column, (value, number_format) in enumerate(HARD_CELLS.values(), 1):
        book.worksheets[0].cell(1, column, value).number_format = number_format
    book.worksheets[0].cell(1, len(HARD_CELLS) + 1, "end")
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def compare_workbooks() -> None:
    table = schedule()
    print(f"Writing {ROWS:,} rows of {len(table.columns)} cells, in CPU seconds")
    print(f"  maintplan   {cpu_seconds(workbook_bytes, [Sheet('schedule', table)]):5.2f}")
    print(f"  xlsxwriter  {cpu_seconds(write_with_xlsxwriter, table):5.2f}")
    print(f"  openpyxl    {cpu_seconds(write_with_openpyxl, table):5.2f}")
    print(f"Reading them, and what becomes of the cells {', '.join(HARD_CELLS)}")
    content = workbook_bytes([Sheet("schedule", table)])
    for read in (read_with_maintplan, read_with_calamine, read_with_openpyxl):
        cells = [getattr(cell, "text", cell) for cell in read(hard_cells())[0][:-1]]
        print(f"  {read.__name__.removeprefix('read_with_'):12}{cpu_seconds(read, content):5.2f}  {cells}")


def score(name: str, read: Callable[[Any], object], cases: Iterable[tuple[Any, object]]) -> None:
    """Print how many cases are read rightly, are refused although they are clear, and are misread."""
    right = 0
    refused = 0
    misread = []
    for given, meant in cases:
        try:
            found = read(given)
        except (ValueError, OverflowError, InputError):
            found = REFUSED
        if found == meant:
            right += 1
        elif found is REFUSED:
            refused += 1
        else:
            misread.append(f"{given!r} as {str(found)!r}")
    print(f"  {name:20}{right:3} right,{refused:3} refused,{len(misread):3} misread  {'; '.join(misread[:3])}")


def day_of(moment: datetime | None) -> date | None:
    return moment.date() if moment else REFUSED


def compare_dates() -> None:
    print("Dates. Refusing one that is ambiguous or incomplete counts as right")
    strict = {"STRICT_PARSING": True}
    score("maintplan", parse_date, DATES.items())
    score("dateutil", lambda text: day_of(dateutil.parser.parse(text)), DATES.items())
    score("dateparser, strict", lambda text: day_of(dateparser.parse(text, settings=strict)), DATES.items())


def read_with_normalizer(content: bytes) -> str | None:
    best = charset_normalizer.from_bytes(content).best()
    return str(best) if best else REFUSED


def compare_encodings() -> None:
    print("Small tables with one name that is not ASCII")
    texts = {f"id,cost\n{name},120\n": page for page, names in NAMES.items() for name in names}
    cases = [(text.encode(page), text) for text, page in texts.items()]
    score("maintplan", lambda content: decode(content, "table", None)[0], cases)
    score("charset-normalizer", read_with_normalizer, cases)
    score("chardet", lambda content: content.decode(chardet.detect(content)["encoding"] or "ascii"), cases)


if __name__ == "__main__":
    compare_workbooks()
    compare_dates()
    compare_encodings()
