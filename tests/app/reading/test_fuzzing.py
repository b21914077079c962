"""Damaged input gives values or an `InputError`, and nothing else. FUZZ_ROUNDS makes the run longer."""

import io
import os
import random
import zipfile

import pytest
import xlwt

from maintplan.config.load import load_project
from maintplan.models.errors import InputError
from maintplan.reading import parse_yaml, read_table
from maintplan.reading.documents.strict_json import parse_json
from maintplan.reading.formats.files import Attachment
from maintplan.writing.problem_workbook import problem_workbook

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "250"))

CSV = 'Fleet\nid;date;hours;ok\n007;03/04/2027;1.234,5;yes\n"Б 2";25 Apr 2027 10:30;12:30;0\nTotal;;3;\n'
HTML = "<meta charset=utf-8><table><tr><th>id<th>date<th>hours<tr><td rowspan=2>A<td colspan=1>1.2.27<td>5<tr><td>46000"
CONFIG = """
horizon: {start: 2027-01-04, periods: 8, days_per_period: 7}
aircraft: [{id: 007, hours_per_day: 8.5, type: A, retires: 2027-02-01}]
status: [{aircraft: 007, component: pump, action: fix, hours_since: 5, days_since: 1}]
calendar: {working_days: [mon, tue], holidays: [2027-01-05]}
visits: [{name: hangar, cost: 30, uses: &bay {bay: 1}}]
resources: {bay: {capacity: 2, calendar: [{from: 2027-01-04, to: 2027-01-09, capacity: 1}]}}
components:
  - id: pump
    failure: {model: weibull, shape: 2, scale: 4e3, cost: 900}
    actions:
      - {name: fix, cost: 10, uses: *bay, restores: 1, duration: {working_days: [1, 2]}, limit: {hours: 120}}
"""
PIECES = [
    *(piece.encode() for piece in "\"',;\t\n\r:-./[]{}&*!|#<>=%0²٣ "),
    *(b"\0", b"\xff", b"\xef\xbb\xbf", b"1e999", b"-1", b"9" * 30, b"9" * 5000, b"nan", b"null", b"true", b"<<"),
    *(b"0000-00-00", b"9999-12-31 23:59", b"<tr>", b"</table>", b"<c/>", b"XFD1048576", b"_xD800_", b"\\ud800"),
]


def damaged(content, draw):
    content = bytearray(content)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(len(content) + 1)
        other = draw.randrange(len(content) + 1)
        piece = draw.choice([draw.choice(PIECES), draw.choice(PIECES), content[other : other + 9], draw.randbytes(1)])
        content[at : at + draw.choice([0, 1, len(piece), 6])] = piece
    return bytes(content)


def damaged_inside(workbook, draw):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(buffer, "w") as target:
        victim = draw.choice([name for name in source.namelist() if name.startswith("xl/") and "theme" not in name])
        for name in source.namelist():
            # Text between tags, or in quotes: other damage seldom gets past the XML parser.
            mark = draw.choice([b">", b'"'])
            parts = source.read(name).split(mark)
            if name == victim:
                at = draw.randrange(len(parts))
                value, tag, rest = parts[at].partition(b"<")
                parts[at] = damaged(value, draw) + tag + rest
            target.writestr(name, mark.join(parts))
    return buffer.getvalue()


def xls():
    book = xlwt.Workbook()
    buffer = io.BytesIO()
    sheet = book.add_sheet("a")
    for column, (header, value) in enumerate({"id": "A", "date": 46000, "hours": 1.5}.items()):
        sheet.write(0, column, header)
        sheet.write(1, column, value)
    book.save(buffer)
    return buffer.getvalue()


def read_every_way(content, _):
    table = read_table(Attachment("table", content), ["id"], ["date", "hours"], name="aircraft")
    for header in table.headers:
        for read in (table.texts, table.numbers, table.integers, table.dates, table.flags):
            assert len(read(header)) == len(table)


def load(content, folder):
    (folder / "config").write_bytes(content)
    load_project(folder / "config")


WORKBOOK = problem_workbook(parse_yaml(CONFIG, "config").data, {})
TARGETS = {
    "csv": (CSV.encode(), damaged, read_every_way),
    "windows-1251": (CSV.encode("windows-1251").replace(b"\xc1", b"\xc1\xee\xf0\xf2"), damaged, read_every_way),
    "utf-16": (CSV.encode("utf-16"), damaged, read_every_way),
    "html": (HTML.encode(), damaged, read_every_way),
    "xls": (xls(), damaged, read_every_way),
    "xlsx archive": (WORKBOOK, damaged, read_every_way),
    "xlsx cells": (WORKBOOK, damaged_inside, read_every_way),
    "yaml config": (CONFIG.encode(), damaged, load),
    "workbook config": (WORKBOOK, damaged_inside, load),
    "json": (b'{"a": [1.5, "x\\n", {"b": null}], "c": 7}', damaged, lambda content, _: parse_json(content, "body")),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_never_gives_a_traceback(target, tmp_path):
    sample, damage, read = TARGETS[target]
    read(sample, tmp_path)
    messages = []
    for seed in range(ROUNDS):
        try:
            read(damage(sample, random.Random(seed)), tmp_path)
        except InputError as error:
            messages.append(str(error))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert all(messages)
    assert 0 < len(messages) < ROUNDS, "the damage should be neither harmless nor always fatal"
