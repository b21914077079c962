"""Rename, add and drop each column of the sheets that hold a workbook's keys, such as `components`."""

import io
import random

import pytest
import xlsxwriter

from maintplan import InputError
from maintplan.config.load import load_project
from maintplan.reading.documents.problem_sheets import ACTIONS, BY_NAME, LISTS, SETTINGS
from support.configs import plain

SHEETS = {
    "settings": "key,value\nhorizon.start,2027-01-04\nhorizon.periods,90\nstatus,new",
    "aircraft": "id,hours_per_day\nA,10",
    "components": "id,positions\npump,left; right",
    "actions": "component,name,limit.hours,spares.kit,skill,man_hours\npump,inspect,300,1,ndt,2",
    "stations": "name,staff.ndt\nhome,bay",
    "visits": "name,uses.bay\nhangar,1",
    "overrides": "component,action,aircraft,limit.hours\npump,inspect,A,200",
    "directives": "id,component,action,due.hours\nAD,pump,inspect,150",
    "resources": "name,capacity\nbay,1",
    "spares": "name,stock\nkit,9",
}
# Without these a key takes its default, and nothing can tell that it was ever there.
OPTIONAL = {("components", "positions"), ("overrides", "limit.hours"), ("resources", "capacity"), ("spares", "stock")}
OPTIONAL |= {("stations", "staff.ndt"), ("visits", "uses.bay")}
NAMES = (SETTINGS, ACTIONS, *LISTS, *BY_NAME)


def rows_of(name):
    return [line.split(",") for line in SHEETS[name].splitlines()]


@pytest.fixture
def outcome(tmp_path):
    """The problem as plain values, or None if refused, and all messages."""

    def load(name=None, rows=()):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            for other in SHEETS:
                sheet = book.add_worksheet(other)
                for number, row in enumerate(rows if other == name else rows_of(other)):
                    sheet.write_row(number, 0, row)
        (tmp_path / "book.xlsx").write_bytes(buffer.getvalue())
        try:
            project = load_project(tmp_path / "book.xlsx")
        except InputError as error:
            return None, str(error)
        return plain(project.problem), "\n".join(project.warnings)

    return load


@pytest.mark.parametrize("name", NAMES)
def test_a_renamed_or_added_column_is_read_or_named(name, outcome):
    usual, messages = outcome()
    assert messages == ""
    chance = random.Random(name)
    headers, *rows = rows_of(name)
    for column, header in enumerate(headers):
        slip = chance.randrange(len(header))
        for other in (header.title(), header[:slip] + "q" + header[slip:], "x17"):
            result, messages = outcome(name, [[*headers[:column], other, *headers[column + 1 :]], *rows])
            is_named = all(step in messages for step in set(other.split(".")) - set(header.split(".")))
            assert result == usual or (messages and is_named), (header, other, messages)
    assert "owner" in outcome(name, [[*headers, "owner"], *([*row, "7"] for row in rows)])[1]


@pytest.mark.parametrize("name", NAMES)
def test_a_dropped_column_is_missed_unless_it_is_optional(name, outcome):
    usual, _ = outcome()
    rows = rows_of(name)
    for column, header in enumerate(rows[0]):
        result, messages = outcome(name, [row[:column] + row[column + 1 :] for row in rows])
        assert result == usual or messages or (name, header) in OPTIONAL, header
