"""All that a table holds is used, named or refused."""

import openpyxl
import pytest

from maintplan.models.errors import InputError
from maintplan.reading import ReadingOptions, account_for, read_other_sheet, read_table

ROLES = ("hours_since", "cycles_since", "state", "as_of", "last_done", "count", "type")


def account(text, *, read=(), **keys):
    table = read_table({"text": text}, ["aircraft"], ROLES, **keys)
    for header in read:
        table.texts(header)
    return account_for([table])


def test_a_column_is_named_unless_it_is_read_empty_or_ignored():
    text = "aircraft,Base,Owner,Remarks,Seats\nA1,HEL,X,,180"
    found = account(text, read=["Owner"], options=ReadingOptions(ignore_columns=["seats"]))
    assert not found.faults
    assert [warning.split(". ")[0] for warning in found.warnings] == ["table: the column 'Base' is not used"]


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("hours_sinse", "hours_since"),
        ("Since (FH)", "hours_since"),
        ("Last performed", "last_done"),
        ("sttae", "state"),
    ],
)
def test_a_near_synonym_of_an_absent_role_is_refused_until_it_is_ignored(header, role):
    text = f"aircraft,{header}\nA1,5"
    (fault,) = account(text).faults
    assert header in fault.message
    assert role in fault.message
    assert not account(text, options=ReadingOptions(ignore_columns=header)).faults


@pytest.mark.parametrize("header", ["country", "engine type", "status", "stage", "registration", "hours remaining"])
def test_a_harmless_column_is_only_named(header):
    found = account(f"aircraft,{header}\nA1,x")
    assert not found.faults
    assert header in found.warnings[0]


@pytest.mark.parametrize(("cells", "refused"), [("500,700", True), (",700", True), ("500,500.0", False)])
def test_two_headers_for_one_role_must_agree(cells, refused):
    faults = account(f"aircraft,hours_since,FH since\nA1,{cells}").faults
    assert ["'hours_since' and 'FH since'" in fault.message for fault in faults] == [True] * refused


def test_callers_say_what_else_looks_like_a_role():
    text = "aircraft,status,FH\nA1,Never done,5"
    faults = account(text, telltales={"state": ["never_done"]}, lookalikes={"hours_since": ["hours"]}).faults
    assert [fault.message.split()[-1] for fault in faults] == ["state", "hours_since"]
    assert not account("aircraft,count,n\nA1,1,2", fallbacks={"count": ["n"]}).faults


def test_a_table_can_choose_its_columns():
    table = read_table({"text": "TASK,INT\n1,6 MO", "columns": {"interval": "INT"}}, ["task", "interval"])
    assert table.texts("interval") == ["6 MO"]
    with pytest.raises(InputError, match="Did you mean 'interval'"):
        read_table({"text": "TASK,INT\n1,6 MO", "columns": {"intervl": "INT"}}, ["task", "interval"])


def test_a_sheet_is_named_unless_some_table_reads_it(tmp_path):
    book = openpyxl.Workbook()
    for name in ("fleet", "status", "Visits", "late additions", "scratch"):
        book.create_sheet(name).append(["aircraft"])
    book.save(tmp_path / "book.xlsx")
    options = ReadingOptions(ignore_sheets="Scratch")
    tables = [read_table(tmp_path / "book.xlsx", ["aircraft"], name=n, options=options) for n in ("fleet", "status")]
    assert read_other_sheet(tables[0], "visits", ["aircraft"]).headers == ("aircraft",)
    (warning,) = account_for(tables).warnings
    assert "the sheet 'late additions' is not used" in warning


@pytest.mark.parametrize(("cells", "meant"), [("FF", [True, True]), ("FS", [True, False]), ("FT", [False, True])])
def test_f_means_failed_except_beside_t(cells, meant):
    table = read_table([{"failed": cell} for cell in cells], ["failed"])
    assert table.flags("failed", yes=["f"], no=["s"]) == meant


def test_f_beside_both_t_and_s_is_refused():
    table = read_table([{"failed": cell} for cell in "FTS"], ["failed"])
    table.flags("failed", yes=["f"], no=["s"])
    assert "may mean yes or no" in table.faults[0].message


def test_a_percentage_is_read_only_where_one_is_asked_for(tmp_path):
    book = openpyxl.Workbook()
    for cell in ("share", "10%", 0.1):
        book.active.append([cell])
    book.active["A3"].number_format = "0%"
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx", ["share"])
    assert table.numbers("share", percent=True) == [0.1, 0.1]
    assert table.numbers("share") == [None, None]
    assert [fault.message for fault in table.faults] == ["'10%' is a percentage"] * 2
