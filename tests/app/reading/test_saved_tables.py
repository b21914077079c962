"""One small table, saved in the ways that people save it, always reads the same."""

import io
import re
import zipfile
from collections import Counter
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from maintplan.models.errors import InputError
from maintplan.reading import ReadingOptions, parse_date, read_table
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.formulas import guard_formula
from support.shared import shared

HEADERS = ["aircraft", "component", "date", "hours_since"]
ROWS = [
    ["007", "32-40", date(2027, 4, 3), 1234.5],
    ["NA", "05", date(2027, 4, 25), 12.25],
    ["AC 3", "1.10", date(2028, 1, 1), 0.0],
]


def read(content, **options):
    source = Attachment("status.csv", content.encode() if isinstance(content, str) else content)
    return read_table(source, HEADERS, options=ReadingOptions(**options))


def values(table):
    columns = table.texts("aircraft"), table.texts("component"), table.dates("date"), table.numbers("hours_since")
    table.raise_faults()
    return [list(row) for row in zip(*columns, strict=True)]


def text(separator=",", day=str, number=str, headers=HEADERS, rows=ROWS, cell=str):
    lines = [headers, *([a, b, day(c), number(d)] for a, b, c, d in rows)]
    return "".join(separator.join(map(cell, line)) + "\n" for line in lines)


def xlsx(rows, sheets=("Sheet1",), options=None, at=(0, 0)):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yy", **(options or {})}) as book:
        for name in sheets:
            sheet = book.add_worksheet(name)
            for number, row in enumerate([["Read me"]] if name == "notes" else rows):
                sheet.write_row(at[0] + number, at[1], row)
    return buffer.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    buffer = io.BytesIO()
    sheet = book.add_sheet("status")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            style = xlwt.easyxf(num_format_str="M/D/YY" if isinstance(value, date) else "General")
            sheet.write(number, column, value, style)
    book.save(buffer)
    return buffer.getvalue()


def edited(change):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([HEADERS, *ROWS])))
    buffer = io.BytesIO()
    change(book.active)
    book.save(buffer)
    return buffer.getvalue()


def formatted(address, value, code):
    def change(sheet):
        sheet[address] = value
        sheet[address].number_format = code

    return edited(change)


def with_prefixed_tags(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if "worksheets/" in name:
                part = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")
            target.writestr(name, part)
    return buffer.getvalue()


def html(rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{c}&nbsp;</td>" for c in row) + "</tr>" for row in rows)


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


SAVED = {
    **{name: text().encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{f"separator {mark!r}": text(mark) for mark in (";", "\t", "|", ", ", " ; ")},
    "separator space": text(" ", cell=lambda cell: f'"{cell}"' if " " in cell else cell),
    "declared separator": "sep=;\r\n" + text(";"),
    "windows line ends": text().replace("\n", "\r\n"),
    "old mac line ends": text().replace("\n", "\r"),
    "no last line end": text().rstrip(),
    "end of file mark": text() + "\x1a",
    "all quoted": text(cell='"{}"'.format),
    "forced text": text(cell='="{}"'.format),
    "stray spaces": text(cell=" {}\u00a0".format),
    "trailing separator": text().replace("\n", ",\n"),
    "title rows": "Fleet status, as of 1 April\n\nExported by: planning\n" + text(),
    "empty rows": text().replace("\n", "\n\n,,,\n  \n"),
    "repeated header": text(rows=ROWS[:1]) + text(rows=ROWS[1:]),
    "ruled": text().replace("\n", "\n----,----,----,----\n", 1),
    "fenced": f"```csv\n{text()}```\n",
    "units": text().replace("\n", "\n,,-,FH\n", 1),
    "total": text() + "Total,,,1246.75\n",
    "subtotal": text().replace("NA,", "Subtotal,,,1234.5\nNA,"),
    "remark in the margin": text().replace("\n", ",\n").replace("12.25,", "12.25,ask John"),
    "header words": text(headers=["AIRCRAFT", " Component ", "Date", "Hours since"]),
    "header aliases": text(headers=["Tail No.", "Part", "Дата", "FH since"]),
    "decimal comma": text(";", number=lambda value: str(value).replace(".", ",")),
    "thousands points": text(";", number=european),
    "thousands spaces": text(";", number=lambda value: european(value).replace(".", "\u00a0")),
    "thousands commas": text(number='"{:,}"'.format),
    "hours and minutes": text(number=lambda value: f"{int(value)}:{round(value % 1 * 60):02}"),
    "exponents": text(number="{:E}".format),
    **{
        f"dates {pattern}": text(";", day=lambda day, pattern=pattern: day.strftime(pattern))
        for pattern in (
            *("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y"),
            *("%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM"),
        )
    },
    "date serials": text(day=lambda day: str((day - date(1899, 12, 30)).days)),
    "xlsx": xlsx([HEADERS, *ROWS]),
    "xlsx from 1904": xlsx([HEADERS, *ROWS], options={"date_1904": True}),
    "xlsx with inline text": xlsx([HEADERS, *ROWS], options={"constant_memory": True}),
    "xlsx with a title, offset": xlsx([["Status"], [], HEADERS, *ROWS], at=(2, 1)),
    "xlsx after notes": xlsx([HEADERS, *ROWS], sheets=("notes", "data")),
    "xlsx with prefixed tags": with_prefixed_tags(xlsx([HEADERS, *ROWS])),
    "xlsx with a padded number": formatted("A2", 7, "000"),
    "xlsx with hours as a duration": formatted("D2", timedelta(hours=1234.5), "[h]:mm"),
    "xls": xls([HEADERS, *ROWS]),
    "html": html([HEADERS, *ROWS]),
    "html in utf-16": ("<html><body><h1>Status</h1>" + html([HEADERS, *ROWS])).encode("utf-16"),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_values(way):
    assert values(read(SAVED[way])) == ROWS


def test_rows_frames_and_text_give_the_same_values():
    frame = pd.DataFrame(ROWS, columns=HEADERS)
    for source in (frame, frame.set_index("aircraft"), frame.to_dict("records"), {"text": text()}):
        assert values(read_table(source, HEADERS)) == ROWS


@pytest.mark.parametrize(("name", "page"), [("Насос топливный", "windows-1251"), ("Kühler à côté", "windows-1252")])
def test_a_code_page_is_found_and_named(name, page):
    table = read(text().replace("32-40", name).encode(page))
    assert table.texts("component")[0] == name
    assert page in table.warnings[0]


@pytest.mark.parametrize("way", ["units", "total", "subtotal"])
def test_a_row_that_is_left_out_is_named(way):
    assert "left out" in read(SAVED[way]).warnings[0]


def test_a_column_without_a_header_is_named():
    assert "row 3: 'ask John' has no header" in read(SAVED["remark in the margin"]).warnings[0]


def test_entries_that_were_sorted_above_the_header_are_named_and_titles_are_not():
    header, first, *others = text().splitlines()
    assert "row 1: above the header" in read("\n".join([first, header, *others])).warnings[0]
    assert read("Exported,2027-04-01\n" + SAVED["title rows"]).warnings == []


def test_nan_in_a_list_of_rows_is_an_empty_cell():
    rows = pd.DataFrame({"id": ["A", "B"], "type": ["A320", None], "hours": [8, None]}).to_dict("records")
    table = read_table(rows)
    assert (table.texts("type"), table.numbers("hours"), table.faults) == (["A320", None], [8, None], [])


@pytest.mark.parametrize(("role", "cell"), [("days_since", timedelta(days=40)), ("cycles_since", "1234:30")])
def test_a_time_in_hours_is_not_taken_for_days_or_cycles(role, cell):
    table = read_table(pd.DataFrame({role: [cell]}), [role])
    assert table.numbers(role) == [None]
    assert "is a time in hours" in table.faults[0].message


def column(*cells):
    return text(";", rows=[[*ROWS[0][:3], cell] for cell in cells])


AMBIGUOUS = {
    "date_order": (text(rows=ROWS[:1], day="{:%d/%m/%Y}".format), "dmy", ROWS[0]),
    "decimal": (column("1,234"), ".", [*ROWS[0][:3], 1234]),
    "encoding": (text().replace("007", "泵体").encode("gbk"), "gbk", ["泵体", *ROWS[0][1:]]),
    "sheet": (xlsx([HEADERS, *ROWS], sheets=("March", "April")), "April", ROWS[0]),
}


@pytest.mark.parametrize("setting", AMBIGUOUS)
def test_an_ambiguity_names_the_setting_that_settles_it(setting):
    content, choice, first_row = AMBIGUOUS[setting]
    with pytest.raises(InputError, match=f"Set {setting} to"):
        values(read(content))
    assert values(read(content, **{setting: choice}))[0] == first_row


@pytest.mark.parametrize("mark", ".,")
def test_a_column_that_crosses_a_thousand_shows_its_grouping(mark):
    table = read(column(950, f"1{mark}050", f"2{mark}113"))
    assert table.numbers("hours_since") == [950, 1050, 2113]
    assert "was read as 1050" in table.warnings[0]


@pytest.mark.parametrize("content", ["hours,cost\n1.253,5", "hours;code\n1.253;32.40"])
def test_a_decimal_mark_that_is_only_likely_gets_a_warning(content):
    table = read_table({"text": content}, ["hours"])
    assert table.numbers("hours") == [1.253]
    assert "was read as 1.253" in table.warnings[0]


def test_a_decimal_mark_that_another_role_shows_needs_no_warning():
    table = read_table({"text": "hours;cost;code\n1.253;7,5;32.40"}, ["hours", "cost"])
    assert (table.numbers("hours"), table.warnings) == ([1253], [])


def test_the_point_before_an_exponent_is_a_decimal_point():
    assert values(read(column("1.204E+03")))[0][3] == 1204


THOUSANDS = [[*ROWS[0][:3], "950"], [*ROWS[1][:3], "1.250"]]
NEVER_GUESSED = {
    "thousands points between commas": (text(rows=THOUSANDS), "'1.250' is ambiguous"),
    "thousands points beside codes": (
        text(";", rows=THOUSANDS).replace("\n", ";32.40\n").replace("32.40", "ATA", 1),
        "'1.250' is ambiguous",
    ),
    "header sorted to the end": ("".join(sorted(text().splitlines(keepends=True))), "stands above the header"),
    "gap between spaces": ("aircraft component date hours_since cycles\nA pump 2027-04-03      7", "cell is missing"),
    "bare comma, saved again": (text().replace("\n", ",\n").replace("1234.5,", "1,234"), "row 2: the row has 5"),
    "ditto marks": ('aircraft,component,date,hours_since,note\nA,b,2027-04-03,1,"\nB,b,2027-04-03,2,"', "a quote"),
    "second page without a header": (f"{html([HEADERS, ROWS[0]])}</table>{html(ROWS[1:])}", "several such tables"),
    "formula with 0 in place of a result": (xlsx([HEADERS, [*ROWS[0][:3], "=9-1"]]), "never calculated"),
    "small numbers beside 9,250": (column(8, "9,250"), "ambiguous"),
    "1.234 as text in a workbook": (xlsx([HEADERS, [*ROWS[0][:3], "1.234"]]), "ambiguous"),
    "two date orders": (text().replace("2027-04-03", "04/13/2027").replace("2027-04-25", "25/04/2027"), "order"),
    "no such day": (text().replace("04-25", "02-30"), "row 3, column date: '2027-02-30' is not a date"),
    "bare decimal comma": (text().replace("12.25", "12,25"), "row 3: the row has 5 cells"),
    "open quote": (text().replace("32-40", '"32-40'), "row 2: a quote opens"),
    "negative": (column(-1), "is negative"),
    "not a number": (column("NaN"), "'NaN' is not a number"),
    "too large": (column("1e999"), "not a finite number"),
    "seventy minutes": (column("12:70"), "not a number"),
    "error in a text file": (text().replace("007", "#N/A"), "holds #N/A"),
    "error in a workbook": (edited(lambda sheet: sheet.cell(2, 4, "#DIV/0!")), "the error #DIV/0!"),
    "formula without a result": (edited(lambda sheet: sheet.cell(2, 4, "=1+1")), "never calculated"),
    "number turned into a date": (formatted("D2", date(2027, 5, 12), "d-mmm"), "is a date, not a number"),
    "day and month swapped": (
        xlsx([HEADERS, ["a", "b", date(2027, 3, 4), 1], ["a", "b", "25/04/2027", 1]]),
        "swapped day and month",
    ),
    "misspelt header": (text().replace("component", "componet"), "Did you mean 'componet'"),
    "column twice": (text().replace("hours_since", "hours_since,Hours Since"), "each stand for hours_since"),
    "mixed encodings": (text().replace("007", "é").encode() + b"\xe9a,b,2027-01-01,1", "mixes UTF-8"),
    "cut workbook": (xlsx([HEADERS])[:900], "damaged"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\1\2\3", "neither text nor"),
    "empty": (b"", "empty"),
}


@pytest.mark.parametrize("case", NEVER_GUESSED)
def test_what_cannot_be_trusted_is_refused_with_its_cause(case):
    content, cause = NEVER_GUESSED[case]
    with pytest.raises(InputError, match=re.escape(cause)):
        values(read(content))


def test_merged_cells_hold_their_value_in_every_row():
    assert read(edited(lambda sheet: sheet.merge_cells("A2:A3"))).texts("aircraft") == ["007", "007", "AC 3"]
    page = "<table><tr><th>id<th>n<tr><td rowspan=2>A<td>1<tr><td>2</table>"
    assert read_table(Attachment("x.xls", page.encode())).texts("id") == ["A", "A"]


@pytest.mark.parametrize("name", ["=1+1", "-x", "@a", "'=b", "'tis"])
def test_text_that_was_guarded_against_formulas_reads_back(name):
    assert read(text().replace("007", guard_formula(name))).texts("aircraft")[0] == name


def test_files_are_found_from_the_folder_and_refused_without_one(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "status.csv").write_text(text())
    assert values(read_table("data\\status.csv", HEADERS, folder=tmp_path)) == ROWS
    with pytest.raises(InputError, match=r"Did you mean 'status\.csv'"):
        read_table("data/staus.csv", folder=tmp_path)
    with pytest.raises(InputError, match="not part of the request"):
        read_table({"file": tmp_path / "data" / "status.csv"}, folder=None)


def test_the_faa_export_is_read_as_it_was_saved():
    table = read_table(shared("data/failures/faa_sdr_export.xls"), ["aircraft", "ata"])
    assert len(table) == 486
    assert Counter(table.texts("ata")).most_common(3) == [("3240", 105), ("3244", 63), ("3241", 59)]
    written = [cell.split()[0].split("/") for cell in table.cells("DifficultyDate")]
    assert table.dates("DifficultyDate") == [date(int(year), int(month), int(day)) for month, day, year in written]


def test_the_faa_export_is_the_same_when_saved_again():
    original = read_table(shared("data/failures/faa_sdr_export.xls"))
    columns = [original.cells(header) for header in original.headers]
    rows = [original.headers, *zip(*columns, strict=True)]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    for content in (
        xlsx(rows),
        frame.to_csv(index=False).encode(),
        frame.to_csv(index=False, sep="\t").encode("utf-16"),
    ):
        table = read_table(Attachment("export", content), ["aircraft", "ata"])
        assert [table.cells(header) for header in original.headers] == columns


def test_an_entry_that_spells_an_optional_role_is_not_taken_for_the_header():
    with pytest.raises(InputError, match=r"rename one of: 'TSN', 'Reason'\.$"):
        read_table({"text": "TSN,Reason\n1487,Failed\n903,Scheduled"}, ["age"], ["failed"])


def test_a_choice_of_sheets_is_to_be_settled_for_that_table_alone():
    book = Attachment("fleet.xlsx", xlsx([HEADERS, *ROWS], sheets=("Fleet", "Last done")))
    with pytest.raises(InputError, match=r"the table 'status'.*\{file: PATH, sheet: NAME\}"):
        read_table(book, HEADERS, name="status")
    assert len(read_table({"file": book, "sheet": "Last done"}, HEADERS)) == len(ROWS)


def test_a_cut_list_of_choices_ends_in_three_dots():
    book = Attachment("fleet.xlsx", xlsx([HEADERS], sheets="abcdefghi"))
    with pytest.raises(InputError, match=r"g, h, \.\.\.$"):
        read_table({"file": book, "sheet": "status"}, HEADERS)


@pytest.mark.parametrize(
    ("cells", "order", "day", "warned"),
    [
        (["27/03/01"], None, date(2001, 3, 27), True),
        (["27/03/01"], "ymd", date(2027, 3, 1), False),
        (["27/03/01", "14/03/2001"], None, date(2001, 3, 27), False),
        (["27/03/01", "14/03/99"], None, date(2001, 3, 27), False),
    ],
)
def test_a_date_that_could_start_with_its_year_is_named(cells, order, day, warned):
    table = read_table(cells, ["date"], options=ReadingOptions(date_order=order))
    assert table.dates("date")[0] == day
    assert ["1 March 2027" in warning for warning in table.warnings] == [True] * warned


def test_a_single_date_that_could_start_with_its_year_is_refused():
    with pytest.raises(ValueError, match="27 March 2001 or 1 March 2027"):
        parse_date("27/03/01")
