"""From a tracking system's export to a project that plans the right days."""

import csv
import io
import math
import re
from datetime import date, datetime, timedelta

import pytest
import xlsxwriter
import xlwt
from click.testing import CliRunner

from maintplan.cli import main
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.models.errors import InputError
from maintplan.onboarding import new_project, survey_export
from maintplan.reading.formats.files import Attachment
from support.configs import faults
from support.shared import ROOT

EXPORT = ROOT / "configs/export/due_list.csv"
START = date(2027, 1, 4)
RATES = {"XS-AAA": (8.7, 5.3), "XS-AAB": (10, 4), "XS-AAC": (7.7, 5.3)}  # as the generator drew them
*TITLES, HEADERS = list(csv.reader(EXPORT.read_text().splitlines()))[:4]
TEXTS = list(csv.reader(EXPORT.read_text().splitlines()))[4:]


def typed(header, text):
    if text and header.endswith("Date"):
        return datetime.strptime(text, "%d-%b-%Y").date()
    return float(text) if text and header.endswith(("SN", "FH", "FC", "MH")) else text


ROWS = [list(map(typed, HEADERS, row)) for row in TEXTS]


def expected_due():
    """Each open row's due day within a year, worked out from its own cells."""
    due = {}
    for row in (dict(zip(HEADERS, cells, strict=True)) for cells in ROWS):
        days = [row["Next Due Date"]] if row["Next Due Date"] else []
        for point, total, rate in zip(("FH", "FC"), ("TSN", "CSN"), RATES[row["A/C Reg"]], strict=True):
            if at := row[f"Next Due {point}"]:
                days.append(START + timedelta(math.floor((at - row[f"A/C {total}"]) / rate + 1e-6)))
        if days and min(days) < START + timedelta(365):
            due[row["A/C Reg"], row["Task No"]] = min(days)
    return due


def planned_due(config):
    problem = load_project(config).problem
    lines = [(problem.items[line.item], line.due) for line in check(problem, ()).due]
    within = [(item, day) for item, day in lines if day and day < START + timedelta(365)]
    return {(problem.aircraft[item.aircraft].id, item.component): day for item, day in within}


def written(project, folder):
    for name, content in project.files.items():
        (folder / name).write_bytes(content)
    return folder / "plan.yaml"


def delimited(separator=",", encoding="utf-8", day="%d-%b-%Y", number=lambda value: f"{value:.1f}", head=(HEADERS,)):
    def text(cell):
        return cell.strftime(day) if isinstance(cell, date) else number(cell) if isinstance(cell, float) else cell

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows([*TITLES, *head, *(map(text, row) for row in ROWS)])
    return buffer.getvalue().encode(encoding)


def european(value):
    return f"{value:,.1f}".removesuffix(".0").translate(str.maketrans(",.", ".,"))


def as_xlsx(**options):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yy", **options}) as book:
        book.add_worksheet("Cover").write(0, 0, "Synthetic")
        sheet = book.add_worksheet("Report")
        for number, row in enumerate([*TITLES, HEADERS, *ROWS]):
            sheet.write_row(number, 1, row)
    return buffer.getvalue()


def as_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Report")
    styles = {date: xlwt.easyxf(num_format_str="m/d/yy")}
    for number, row in enumerate([*TITLES, HEADERS, *ROWS]):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell, styles.get(type(cell), xlwt.Style.default_style))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def as_html():
    lines = ("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in [*TITLES, HEADERS, *TEXTS])
    return f"<html><table>{''.join(lines)}</table></html>".encode()


def bands():
    parts = [re.fullmatch(r"(Last Done|Next Due|) ?(.*)", header).groups() for header in HEADERS]
    return [band if name == "Date" else "" for band, name in parts], [name for _, name in parts]


FORMS = {
    "as shipped": EXPORT.read_bytes,
    "German Excel": lambda: delimited(";", "cp1252", "%d.%m.%Y", european),
    "US Excel": lambda: delimited(",", "utf-8-sig", "%m/%d/%Y", lambda value: f"{value:,.1f}".removesuffix(".0")),
    "Unicode text": lambda: delimited("\t", "utf-16", "%d/%m/%Y 00:00", lambda value: f"{value:.1f}"),
    "banded": lambda: delimited(head=bands()),
    "xlsx": as_xlsx,
    "xlsx from 1904": lambda: as_xlsx(date_1904=True),
    "xls": as_xls,
    "HTML": as_html,
}


@pytest.mark.parametrize("form", FORMS)
def test_the_export_gives_the_same_due_days_however_it_was_saved(form, tmp_path):
    project = new_project(survey_export(Attachment("export.dat", FORMS[form]())))
    assert project.blanks == ()
    assert planned_due(written(project, tmp_path)) == expected_due()


def test_the_command_shows_the_columns_and_writes_a_strict_project(tmp_path):
    ran = CliRunner().invoke(main, ["init", str(tmp_path), "--from", str(EXPORT), "--ignore-column", "Trade"])
    assert re.search(r"Next Due FH +next_due_hours +19157.2 \| ", ran.output)
    problem = load_project(tmp_path / "plan.yaml")
    assert (problem.warnings, problem.config.tolerance_needs_extension) == ((), True)
    assert [skill.name for skill in problem.problem.skills] == [""]
    (tmp_path / "export.csv").write_text(EXPORT.read_text().replace("Remarks", "Notes"))
    (fault,) = faults(tmp_path / "plan.yaml")
    assert "'Notes' is neither mapped nor ignored" in fault
    assert CliRunner().invoke(main, ["init", str(tmp_path), "--from", str(EXPORT)]).exit_code == 2


def test_the_project_as_a_workbook(tmp_path):
    (tmp_path / "banded.csv").write_bytes(FORMS["banded"]())
    CliRunner().invoke(main, ["init", str(tmp_path), "--from", str(tmp_path / "banded.csv"), "--workbook"])
    assert planned_due(tmp_path / "problem.xlsx") == expected_due()


@pytest.mark.parametrize("flags", [["--column", "task=Nr"], ["--column", "tsak=ATA"], ["--ignore-column", "Task"]])
def test_a_wrong_flag_writes_nothing(flags, tmp_path):
    ran = CliRunner().invoke(main, ["init", str(tmp_path / "new"), "--from", str(EXPORT), *flags])
    assert (ran.exit_code, (tmp_path / "new").exists()) == (2, False)


def survey_of(text, **options):
    return survey_export(Attachment("export.csv", text.encode()), **options)


def test_what_only_the_user_knows_stops_the_run_until_it_is_filled_in(tmp_path):
    survey = survey_of("Tail,Task,Interval,Due FH,FH to go\nA1,T1,2A,50200,200\nA1,T2,NOTE,,")
    assert survey.aircraft == [{"id": "A1", "hours_per_day": None, "total_hours": 50_000}]
    assert list(survey.unplannable) == ["T2"]
    config = written(new_project(survey), tmp_path)
    assert [fault.split(", ")[2].partition(":")[0] for fault in faults(config)] == [
        "horizon.start",
        "programme.checks.A",
    ]
    keys = {"horizon": {"start": START, "periods": 99}, "programme": {"checks": {"A": "750 FH"}, "leave_out": ["T2"]}}
    (fault,) = faults(written(new_project(survey, keys=keys), tmp_path))
    assert "FILL IN still stands under hours_per_day" in fault
    project = new_project(survey, keys=keys, aircraft=[survey.aircraft[0] | {"hours_per_day": 10}])
    assert project.blanks == ()
    assert planned_due(written(project, tmp_path)) == {("A1", "T1"): date(2027, 1, 24)}


def test_names_are_found_by_their_cells_and_due_points_are_left_to_the_user(tmp_path):
    text = (
        "Kennz.,Karte,Was,Intervall,Stand,Termin,Bei\nD-AIAA,K-1,Wash the hull,6 MO,OPEN,01.03.2099,50200\n"
        "D-AIAA,K-2,Test the horn,900 FH,OPEN,,50410\nD-AIAB,K-1,Wash the hull,6 MO,OPEN,01.02.2027,30100"
    )
    survey = survey_of(text, start=START)
    assert [column.role for column in survey.columns] == ["aircraft", "task", "title", "interval", "state", None, None]
    assert [column.suggested[0] for column in survey.columns if column.doubt] == ["next_due", "next_due_hours"]
    fleet = [{"id": name, "hours_per_day": 10, "total_hours": at} for name, at in (("D-AIAA", 50e3), ("D-AIAB", 30e3))]
    assert "'Termin' is neither" in "".join(faults(written(new_project(survey, aircraft=fleet), tmp_path)))
    settled = survey_of(text, start=START, roles={"Termin": "next_due", "Bei": "next_due_hours"})
    assert planned_due(written(new_project(settled, aircraft=fleet), tmp_path))["D-AIAA", "K-2"] == date(2027, 2, 14)


def test_a_counter_in_the_intervals_is_named_and_brings_its_columns():
    survey = survey_of("Tail,Task,Interval,Next Due EFC,Due,Days left\nA1,T1,900 EFC,4200,2027-02-03,30")
    assert survey.keys == {"counters": [{"name": "engine_cycles", "spellings": ["EFC"]}]}
    assert survey.aircraft == [{"id": "A1", "engine_cycles_per_day": None, "total_engine_cycles": None}]
    assert survey.start == START


def test_an_export_without_tasks_is_refused():
    with pytest.raises(InputError, match="no column names the task"):
        new_project(survey_of("Tail,Next Due\nA1,2027-02-03"))


def columns_by_header(folder, text):
    (folder / "export.csv").write_text(text)
    return {column.header: column for column in survey_export(folder / "export.csv").columns}


def test_a_title_that_mentions_a_directive_is_not_the_class(tmp_path):
    columns = columns_by_header(
        tmp_path,
        "Tail,Task,Wording,Origin,Next Due,Perf. TAH\nA1,T1,AD insp,AD,2027-02-01,47200\nA1,T2,Oil it,MPD,2027-03-01,",
    )
    assert [columns[header].role for header in ("Wording", "Origin", "Perf. TAH")] == [
        "title",
        "class",
        "last_done_hours",
    ]


def test_a_second_column_that_marks_directives_is_not_ignored(tmp_path):
    columns = columns_by_header(tmp_path, "Tail,Task,Class,Origin,Next Due\nA1,T1,Routine,AD,2027-02-01")
    assert columns["Origin"].suggested == ("class",)


def test_cells_that_name_their_units_give_the_first_day_and_the_totals(tmp_path):
    (tmp_path / "export.csv").write_text(
        "Tail,Task,Interval,Due,Remaining\nA1,T1,600 FH,50200 FH,200 FH\nA1,T2,6 MO,01-Mar-27,56 DY"
    )
    survey = survey_export(tmp_path / "export.csv")
    assert (survey.faults, survey.start) == ((), START)
    assert survey.aircraft == [{"id": "A1", "hours_per_day": None, "total_hours": 50000}]
