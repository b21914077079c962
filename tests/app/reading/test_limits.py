"""Each limit refuses what is past it, and the manual states it. How quickly is measured in benchmarks/reading.py."""

import io
import re
import zipfile

import pytest
import xlrd
import xlsxwriter
import xlwt

from maintplan.models.errors import InputError
from maintplan.reading import parse_yaml, read_document, read_table
from maintplan.reading.documents.strict_json import parse_json
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values import limits
from support.shared import ROOT

CELL = b"<c><v>1</v></c>"


def workbook(rows, times=1):
    plain = io.BytesIO()
    buffer = io.BytesIO()
    xlsxwriter.Workbook(plain).close()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in source.namelist():
            before, empty, after = source.read(name).partition(b"<sheetData/>")
            with book.open(name, "w") as part:
                part.writelines(
                    [before, b"<sheetData>", *[rows] * times, b"</sheetData>", after] if empty else [before]
                )
    return buffer.getvalue()


# Each with the limit that it is past. The limits are lowered for the test, since real files take seconds to make.
OVERSIZED = {
    "csv rows": (lambda: b"id\n" + b"A\n" * 501, "500 rows"),
    "html rows": (lambda: b"<table>" + b"<tr><td>A" * 502, "500 rows"),
    "xlsx rows": (lambda: workbook((b"<row>" + CELL + b"</row>") * 502), "500 rows"),
    "csv columns": (lambda: b"x," * limits.MAX_COLUMNS + b"x", "1,000 columns"),
    "xlsx columns": (lambda: workbook(b"<row>" + CELL * (limits.MAX_COLUMNS + 1) + b"</row>"), "1,000 columns"),
    "cells": (lambda: (b"x," * 99 + b"x\n") * 51, "5,000 cells"),
    "unpacked": (lambda: workbook(b" " * limits.MEGABYTE, 3), "2 MB"),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_an_oversized_table_is_refused(case, monkeypatch):
    monkeypatch.setattr("maintplan.reading.values.cells.MAX_ROWS", 500)
    monkeypatch.setattr("maintplan.reading.values.cells.MAX_CELLS", 5_000)
    monkeypatch.setattr("maintplan.reading.formats.xlsx.MAX_UNPACKED_BYTES", 2 * limits.MEGABYTE)
    monkeypatch.setattr("maintplan.reading.formats.xlsx._COUNTED_FROM_BYTES", 0)
    content, limit = OVERSIZED[case]
    with pytest.raises(InputError, match=f"limit of {limit}"):
        read_table(Attachment("table", content()))


@pytest.mark.parametrize("last_cells", [["x"], ["x", 0.1234567, "y", 1], ["x", "y", 1, 2]])  # every kind of record
def test_an_xls_sheet_is_counted_exactly_before_it_is_parsed(monkeypatch, last_cells):
    book = xlwt.Workbook()
    buffer = io.BytesIO()
    sheet = book.add_sheet("a")
    for row in range(10):
        for column, value in enumerate(last_cells, 20 - len(last_cells)):
            sheet.write(row, column, value)
    book.save(buffer)
    monkeypatch.setattr("maintplan.reading.values.cells.MAX_CELLS", 200)
    read_table(Attachment("table", buffer.getvalue()))
    monkeypatch.setattr("maintplan.reading.values.cells.MAX_CELLS", 199)
    monkeypatch.setattr(xlrd.sheet.Sheet, "read", lambda *_: pytest.fail("the sheet was parsed"))
    with pytest.raises(InputError, match="limit of 199 cells"):
        read_table(Attachment("table", buffer.getvalue()))


@pytest.mark.parametrize(
    ("read", "limit"), [(read_table, limits.MAX_FILE_BYTES), (read_document, limits.MAX_CONFIG_BYTES)]
)
def test_an_oversized_file_is_refused(tmp_path, read, limit):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(limit + 1)
    with pytest.raises(InputError, match=f"limit of {limit // limits.MEGABYTE} MB"):
        read(tmp_path / "big")


@pytest.mark.parametrize("parse", [parse_yaml, lambda text, name: parse_json(text.encode(), name)])
def test_nesting_is_allowed_up_to_its_limit(parse):
    def nested(depth):
        return "[" * depth + "1" + "]" * depth

    assert parse(nested(limits.MAX_NESTING), "config")
    for depth in (limits.MAX_NESTING + 1, 5_000):
        with pytest.raises(InputError, match="limit of 32 levels"):
            parse(nested(depth), "config")


def test_too_many_values_are_refused_written_out_or_as_aliases():
    aliases = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}]\n" for k in range(25))
    for text in (aliases, "- 1\n" * limits.MAX_CONFIG_VALUES):
        with pytest.raises(InputError, match="limit of 500,000 values"):
            parse_yaml(text, "config")
    with pytest.raises(InputError, match="limit of 4,000,000 values"):
        parse_json(b"[" + b"1," * limits.MAX_JSON_VALUES + b"1]", "request")


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.startswith("MAX_")])
def test_the_manual_states_the_limit(name):
    limit = getattr(limits, name)
    figure = f"{limit // limits.MEGABYTE} MB" if name.endswith("BYTES") else f"{limit:,}"
    stated = (ROOT / "docs" / "files.md").read_text(encoding="utf-8").partition("## Limits")[2]
    assert figure in re.split(r" ?[|;] ?", stated)
