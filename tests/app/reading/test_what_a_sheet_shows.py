"""What a spreadsheet shows beside its values: bands, units in formats, struck rows, and its own calendar."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.config.load import load_project
from maintplan.config.schedule import read_schedule
from maintplan.models.errors import InputError
from maintplan.reading import read_table
from maintplan.reading.formats.files import Attachment
from support.configs import due_dates, faults

# On 4 January 2027 it has flown 50 hours and 20 cycles since the work of 20 December.
FLEET = [{"id": "P1", "hours_per_day": 5, "cycles_per_day": 2, "total_hours": 10_000, "total_cycles": 4_000}]
STATUS = "aircraft,task,last_done,last_done_hours,last_done_cycles\nP1,T1,2026-12-20,9950,3980\n"


def config(tasks, status=STATUS, **keys):
    tables = {name: {"text": t} if isinstance(t, str) else t for name, t in (("tasks", tasks), ("status", status))}
    return {"horizon": {"start": "2027-01-04", "periods": 120}, "aircraft": FLEET, **tables, **keys}


def workbook(*rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    content = io.BytesIO()
    book.save(content)
    return Attachment("book.xlsx", content.getvalue())


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Mths", "interval_months"),
        ("interval_landings", "interval_cycles"),
        ("Int. (F/H)", "interval_hours"),
        ("Thr. LDG", "threshold_cycles"),
        ("NextDueHrs", "next_due_hours"),
        ("Due at A/C Cycles", "next_due_cycles"),
        ("Due on", "next_due"),
        ("Days to go", "remaining_days"),
        ("MI left", "remaining_miles"),
        ("Last C/W (APU H)", "last_done_apu_hours"),
        ("Date last performed", "last_done"),
        ("A/C TSN", "total_hours"),
        ("Avg FC/day", "cycles_per_day"),
        *((header, None) for header in ("Hours", "C", "Man hours", "Remaining %", "Old interval", "Due list", "Date")),
    ],
)
def test_a_header_is_a_point_and_a_unit(header, role):
    assert HeaderVocabulary(Conventions(counters={"miles": ["MI"]})).role_of(header) == role


@pytest.mark.parametrize(
    ("tasks", "due"),
    [
        ("task,FH,Mths\nT1,5000,3", "2027-03-20"),
        ("task,interval_months,interval_landings\nT1,12,50", "2027-01-19"),
        ("task,Wks\nT1,6", "2027-01-31"),
        (",Threshold,Interval,\nTask,FC,FH,MO\nT1,100,500,6", "2027-04-04"),
        ("Task,Interval,,Threshold\n,FH,MO,FC\nT1,500,6,100", "2027-04-04"),
        ("Task,Interval\n,(FH)\nT1,500", "2027-04-04"),
        (",Threshold,Interval\n\nTask,FC,FH\nT1,100,500", "2027-04-04"),
        ("Task list\nTask,FH\nT1,500", "2027-04-04"),
    ],
)
def test_intervals_under_any_header(tasks, due):
    assert due_dates(config(tasks)) == [due]


def test_a_band_of_merged_cells_and_a_banded_status():
    def merge(sheet):
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("C1:D1")

    tasks = workbook(["Task", "Threshold", "Interval"], [None, "FC", "FH", "MO"], ["T1", 100, 500, 6], change=merge)
    status = ",,Last done,,\nTail,Task,Date,FH,FC\nP1,T1,2026-12-20,9950,3980"
    assert due_dates(config(tasks, status)) == ["2027-04-04"]


def test_a_band_ends_with_its_merged_cells_and_one_in_the_middle_of_its_columns_is_refused():
    rows = ([None, "Threshold"], ["Task", "FC", "DY", "FH"], ["T1", 100, None, 500])
    assert due_dates(config(workbook(*rows, change=lambda sheet: sheet.merge_cells("B1:C1")))) == ["2027-04-04"]
    (fault,) = faults(config(",,Threshold,,Interval\nTask,FC,DY,FH,MO\nT1,100,,500,6"))
    assert "whether 'Threshold' also stands over 'FC'" in fault


def test_a_unit_under_an_unknown_band_is_no_interval():
    (fault,) = faults(config(",Erstmals,Interval\nTask,FC,FH\nT1,100,500"))
    assert "'Erstmals FC'" in fault


def test_a_first_entry_without_digits_is_no_header():
    status = STATUS.replace("T1", "WASH")
    assert due_dates(config("task,interval\nWASH,monthly", status)) == ["2027-01-20"]


def formatted(address, code):
    return lambda sheet: setattr(sheet[address], "number_format", code)


@pytest.mark.parametrize("code", ['0" days"', r"#,##0\ \D\Y", 'General" d";-0'])
def test_the_unit_that_a_format_shows_counts(code):
    tasks = workbook(["task", "interval_months"], ["T1", 30], change=formatted("B2", code))
    assert due_dates(config(tasks)) == ["2027-01-19"]


@pytest.mark.parametrize(("code", "refused"), [('0" FH"', False), ('0" FC"', True), ('0" min"', True)])
def test_a_number_is_refused_if_its_format_shows_another_unit(code, refused):
    status = workbook(["aircraft", "task", "hours_since"], ["P1", "T1", 50], change=formatted("C2", code))
    source = config("task,interval\nT1,500 FH", status)
    if refused:
        assert "where hours belong" in faults(source)[0]
    else:
        assert due_dates(source) == ["2027-04-04"]


def test_a_bare_serial_counts_from_the_workbooks_own_year():
    def from_1904(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904

    table = read_table(workbook(["date"], [44914], change=from_1904), ["date"])
    assert table.dates("date") == [date(2026, 12, 20)]


@pytest.mark.parametrize("row", ['P1,T1,"9,950","3,980"', "P1;T1;9.950;3.980", "P1,T1,9950 FH,3980 FC"])
def test_cycles_are_whole_so_their_mark_groups_thousands(row):
    header = ("," if "," in row else ";").join(("aircraft", "task", "last_done_hours", "last_done_cycles"))
    assert due_dates(config('task,interval\nT1,"500 FH, 300 FC"', f"{header}\n{row}")) == ["2027-04-04"]


def strike(sheet):
    sheet["C2"].font = Font(strike=True)


def hide(sheet):
    sheet.row_dimensions[2].hidden = True


def filter_out(sheet):
    hide(sheet)
    sheet.auto_filter.ref = "A1:C3"
    sheet.auto_filter.add_filter_column(1, ["P2"])


SCHEDULE = (["date", "aircraft", "task"], ["2027-03-01", "P1", "T1"], ["2027-05-01", "P1", "T1"])


@pytest.mark.parametrize(("change", "word"), [(strike, "struck through"), (hide, "hidden")])
def test_a_struck_or_hidden_row_of_a_schedule_is_refused(change, word):
    problem = load_project(config("task,interval\nT1,500 FH")).problem
    with pytest.raises(InputError, match=f"row 2: the row is {word}"):
        read_schedule(workbook(*SCHEDULE, change=change), problem)


def test_a_filter_only_gets_a_warning():
    warnings = []
    problem = load_project(config("task,interval\nT1,500 FH")).problem
    assert len(read_schedule(workbook(*SCHEDULE, change=filter_out), problem, warn=warnings.append)) == 2
    assert "row 2: hidden by a filter" in warnings[0]


def test_marked_rows_in_the_old_format():
    book = xlwt.Workbook()
    sheet = book.add_sheet("tasks")
    for row, name in enumerate(("task", "T1", "T2", "T3")):
        sheet.write(row, 0, name, xlwt.easyxf("font: struck_out on" if name == "T2" else ""))
    sheet.row(3).hidden = True
    content = io.BytesIO()
    book.save(content)
    table = read_table(Attachment("old.xls", content.getvalue()), ["task"])
    assert table.marked_rows() == {1: "struck through", 2: "hidden"}


def test_an_old_value_struck_out_beside_the_new_is_not_joined_to_it():
    cell = CellRichText(TextBlock(InlineFont(strike=True), "500"), " 600 FH")
    assert "struck through" in faults(config(workbook(["task", "interval"], ["T1", cell])))[0]


def test_the_case_of_a_parts_name_does_not_count():
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(["task"], ["T1"]).content)) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name.upper(), old.read(name))
    assert read_table(Attachment("book.xlsx", content.getvalue()), ["task"]).texts("task") == ["T1"]


@pytest.mark.parametrize("remark", [b"3 O\xb4CLOCK", b"\x8c\x9f\x8d\xb8", b"caf\xc3\xa9 or caf\xe9"])
def test_an_unclear_encoding_matters_only_in_a_column_that_is_read(remark):
    table = read_table(Attachment("log.csv", b"task,remark\nT1," + remark), ["task"])
    assert table.texts("task") == ["T1"]
    if b"CLOCK" not in remark:
        with pytest.raises(InputError, match="UTF-8"):
            table.texts("remark")


def test_a_name_saved_as_a_decimal_number_matches():
    source = config("task,interval,access\nT1,500 FH,151.0", access=[{"access": "151", "man_hours": 2}])
    assert load_project(source).problem.items[0].actions[0].access == {0}


def test_strict_reading_refuses_a_column_that_is_neither_mapped_nor_ignored():
    tasks = {"text": "task,interval,Zone,cost\nT1,500 FH,left,9"}
    (fault,) = faults(config(tasks, reading={"strict": True}))
    assert "'Zone' is neither mapped nor ignored" in fault
    project = load_project(config(tasks | {"ignore_columns": ["Zone", "cost"]}, reading={"strict": True}))
    assert (project.warnings, project.problem.items[0].actions[0].cost) == ((), 0)
