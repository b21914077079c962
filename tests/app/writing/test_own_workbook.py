"""A planner's own workbook keeps all that they put into it when it is rolled."""

import io
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from maintplan.config.load import load_project
from maintplan.rolling.project import roll_project
from maintplan.writing.problem_workbook import problem_workbook
from support.configs import due_dates, plain

DONE = [
    {"date": "2027-01-10", "aircraft": "P1", "task": "T1"},
    {"date": "2027-03-01", "aircraft": "P2", "task": "T1"},
]
SHEETS = {
    "settings": [("key", "value", "notes"), ("Horizon.Start", "2027-01-04", "as agreed"), ("horizon.periods", 120)],
    "aircraft": [
        ("id", "hours_per_day", "total_hours"),
        ("P1", ("=35/7", 5), ("=9000+1000", 10_000)),
        ("P2", 5, 30_000),
    ],
    "tasks": [("task", "interval"), ("T1", "500 FH")],
    "status": [
        ("Status from the tracking system",),
        ("Tail No", "Task", "last_done_hours", "notes"),
        ("P2", "T1", 29_900, "second"),
        ("P1", "T1", 9_950, "first"),
    ],
    "pins": [("aircraft", "date", "task"), ("P1", "2027-01-10", "T1")],
    "contracts": [("vendor", "price"), ("Acme", ("=2*aircraft!B2", 10))],
}


def write(path, *, from_1904=False, merges=False):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        for name, rows in SHEETS.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number, column, cell[0], None, cell[1])
                    else:
                        sheet.write(number, column, cell)
        book.get_worksheet_by_name("status").write_comment("A4", "ask Quality")
        if merges:
            book.get_worksheet_by_name("aircraft").merge_range("C2:C3", 40_000, None)
    return path


def rolled_to(tmp_path, source, name, day):
    warnings = []
    rolled = roll_project(source, DONE if day.month == 2 else DONE[1:], day)
    (tmp_path / name).write_bytes(rolled.workbook(warnings.append))
    folder = tmp_path / f"{name}-folder"
    folder.mkdir()
    for file, content in rolled.files().items():
        (folder / file).write_bytes(content)
    assert plain(load_project(tmp_path / name).problem) == plain(load_project(folder / "plan.yaml").problem)
    return tmp_path / name, warnings


@pytest.mark.parametrize("from_1904", [False, True])
def test_notes_sheets_comments_and_formulas_are_kept(tmp_path, from_1904):
    path, warnings = rolled_to(tmp_path, write(tmp_path / "a.xlsx", from_1904=from_1904), "b.xlsx", date(2027, 2, 1))
    assert due_dates(path) == ["2027-04-20", "2027-03-25"]
    assert len(warnings) == 1
    assert warnings[0].endswith("the formulas in aircraft!C2.")
    path, _ = rolled_to(tmp_path, path, "c.xlsx", date(2027, 3, 8))
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book["settings"][2]] == ["Horizon.Start", datetime(2027, 3, 8), "as agreed"]
    assert book["aircraft"]["B2"].value == "=35/7"
    assert book["contracts"]["B2"].value == "=2*aircraft!B2"
    status = book["status"]
    assert (status["A4"].value, status["A4"].comment.text, status["D4"].value) == ("P1", "ask Quality", "first")


def test_what_a_folder_does_not_keep_is_named(tmp_path):
    warnings = []
    roll_project(write(tmp_path / "a.xlsx"), DONE, date(2027, 2, 1)).files(warnings.append)
    expected = ("'contracts'", "notes on 'settings', 'status'", "aircraft!B2", "status!A4")
    assert [text for text in expected if text not in warnings[0]] == []


def test_a_workbook_that_cannot_be_changed_in_place_is_written_anew_with_a_warning(tmp_path):
    source = write(tmp_path / "a.xlsx", merges=True)
    totals = [{"aircraft": "P1", "total_hours": 40_140}, {"aircraft": "P2", "total_hours": 40_150}]
    warnings = []
    content = roll_project(source, [], date(2027, 2, 1), totals=totals).workbook(warnings.append)
    assert "cannot be changed in place" in warnings[0]
    assert openpyxl.load_workbook(io.BytesIO(content))["aircraft"]["C3"].value == 40_150


def test_text_that_is_too_long_for_a_cell_gets_a_warning_and_markup_stays_text():
    warnings = []
    tasks = [{"task": "T1", "title": "<r>a & b</r>"}, {"task": "T2", "title": "x" * 40_000}]
    content = problem_workbook({"tasks": tasks}, {}, warnings.append)
    assert [warning.partition(":")[0] for warning in warnings] == ["tasks, entry 2, column title"]
    assert openpyxl.load_workbook(io.BytesIO(content))["tasks"]["B2"].value == "<r>a & b</r>"
