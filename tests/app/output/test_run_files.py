import csv
import io
import json
import zipfile
from dataclasses import replace
from datetime import date, datetime
from xml.etree import ElementTree

import openpyxl
import pytest
import yaml
from click.testing import CliRunner
from icalendar import Calendar

from maintplan.cli import main
from maintplan.config.load import load_problem
from maintplan.config.schedule import read_schedule
from maintplan.constraints.checker import check
from maintplan.models.errors import SolverError
from maintplan.optimizer.runtime.result import Diagnosis, Outcome, Settings
from maintplan.output.plan.run import write_run
from maintplan.writing import xlsx
from maintplan.writing.table import OutputTable
from support import reports
from support.reports import BAY, CYRILLIC, FORMULA, HANGAR, PUMP, REPLACE, SCRIPT, SEAL, WORK
from support.shared import shared


@pytest.fixture(scope="module")
def outcome():
    return reports.outcome()


@pytest.fixture(scope="module")
def folder(outcome, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    write_run(outcome, folder, ["a warning from <reading>"])
    return folder


@pytest.fixture(scope="module")
def book(folder):
    return openpyxl.load_workbook(folder / "plan.xlsx")


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(sheet):
    names, *rows = sheet.values
    return [dict(zip(names, row, strict=True)) for row in rows]


def run_check(schedule, tmp_path):
    config = tmp_path / "plan.yaml"
    config.write_text(yaml.safe_dump(reports.config()))
    return CliRunner().invoke(main, ["check", str(config), str(schedule), "--json"])


def test_the_summary_holds_the_figures_of_the_run(folder, outcome):
    summary = json.loads((folder / "summary.json").read_text())
    assert {key: summary[key] for key in ("version", "status", "method", "seed", "seconds")} == {
        "version": 1,
        "status": "feasible",
        "method": "auto",
        "seed": 7,
        "seconds": 2.0,
    }
    assert summary["objective"] == outcome.objective == pytest.approx(sum(summary["cost_by_part"].values()))
    assert summary["gap"] == pytest.approx(0.04)
    assert summary["saving"]["share"] == pytest.approx(0.2)
    assert summary["counts"] == {"aircraft": 4, "items": 8, "actions": 5, "visits": 4, "visit_days": 13}
    assert summary["resources"] == [
        {
            "name": BAY,
            "use": 5,
            "total_cap": None,
            "peak": 2,
            "periods_full": 3,
            "extra_use": 2,
            "shadow_price": 20,
            "worth_of_one_more": None,
            "worth_noise": None,
        }
    ]
    assert {warning["rule"] for warning in summary["warnings"]} == {"extra_capacity", "input"}


def test_a_schedule_row_gives_the_visit_and_the_reason(folder):
    first = csv_rows(folder / "schedule.csv")[0]
    # 420 hours at 10 a day run out after 42 days; the work is done after 14.
    assert first.pop("due_date") in ("2027-02-14", "2027-02-15")
    assert first == {
        "date": "2027-01-18",
        "aircraft": SCRIPT,
        "component": PUMP,
        "action": "inspect",
        "visit": f"'{HANGAR}",
        "end_date": "2027-01-18",
        "driver": "inspect interval",
        "yield": "0.3333",
    }


def test_no_csv_cell_starts_like_a_formula(folder):
    cells = [cell for row in csv_rows(folder / "schedule.csv") for cell in row.values()]
    assert f"'{FORMULA}" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx"])
def test_what_we_write_reads_back_through_check(folder, outcome, name, tmp_path):
    result = run_check(folder / name, tmp_path)
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout)["objective"] == pytest.approx(outcome.objective)


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx"])
def test_awkward_names_read_back_as_themselves(name, tmp_path):
    names = [
        "'=1",
        "''-2",
        "'quoted'",
        "NA",
        "1e5",
        "1.10",
        "32-40",
        "TRUE",
        "a\tb|c",
        "two\nlines",
        "✈ 𝔸",
        "\x1b[2J",
    ]
    work = [WORK[0] | {"aircraft": aircraft} for aircraft in names]
    outcome = reports.outcome(work, aircraft=[{"id": aircraft, "hours_per_day": 10} for aircraft in names])
    write_run(outcome, tmp_path)
    assert [work[:3] for work in read_schedule(tmp_path / name, outcome.problem)] == [work[:3] for work in outcome.plan]


def test_names_are_whole_and_inert_in_the_terminal(tmp_path):
    names = [SCRIPT, FORMULA, CYRILLIC, "[bold]x", "\x1b[2J"]
    config = reports.config(aircraft=[{"id": name, "hours_per_day": 10} for name in names])
    (tmp_path / "plan.yaml").write_text(yaml.safe_dump(config))
    (tmp_path / "none.csv").write_text("date,aircraft,component,action\n")
    result = CliRunner().invoke(main, ["check", str(tmp_path / "plan.yaml"), str(tmp_path / "none.csv")], color=True)
    assert result.exit_code == 1
    assert "\x1b" not in result.output
    for name in (*names[:-1], "\\x1b[2J"):
        assert name in result.stdout


def test_an_edited_workbook_is_checked_as_edited(folder, tmp_path):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    book["Schedule"]["A6"] = datetime(2027, 2, 22)  # a week after the limit runs out
    book.save(tmp_path / "edited.xlsx")
    result = run_check(tmp_path / "edited.xlsx", tmp_path)
    assert result.exit_code == 1
    assert [(found["aircraft"], found["amount"]) for found in json.loads(result.stdout)["violations"]] == [("007", 70)]


@pytest.mark.parametrize("case", ["airline-2017", "chalmers-100", "fleet-medium"])
def test_the_reference_schedules_survive_writing_and_reading(case, tmp_path):
    problem = load_problem(shared(f"cases/{case}/plan.yaml"))
    plan = read_schedule(shared(f"cases/{case}/reference_schedule.csv"), problem)
    write_run(Outcome(problem, Settings(), "feasible", 1.0, plan, check(problem, plan)), tmp_path)
    for name in ("schedule.csv", "plan.xlsx"):
        assert [work[:3] for work in read_schedule(tmp_path / name, problem)] == [work[:3] for work in plan]


def test_every_sheet_has_a_frozen_header_with_filters(book):
    names = ["Summary", "Schedule", "Visits", "Work packages", "Due list", "Resource load", "Spares demand", "By month"]
    assert book.sheetnames == names
    for sheet in book:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
        assert sheet.max_row > 1


def test_the_workbook_has_real_dates_and_numbers(book, outcome):
    summary = {row["line"]: row["value"] for row in sheet_rows(book["Summary"])}
    assert summary["Total cost (objective)"] == outcome.objective
    assert list(sheet_rows(book["Visits"])[0].values())[:8] == [
        *(1, SCRIPT, HANGAR, datetime(2027, 1, 18), datetime(2027, 1, 27)),
        *(2, 1000 + 100 + 50, 3 + 1),
    ]
    assert [row["load"] for row in sheet_rows(book["Resource load"])] == [0, 0, 1, 2, 2, 0, 0, 0]
    assert [(row["date"], row["demand"], row["left"]) for row in sheet_rows(book["Spares demand"])] == [
        (datetime(2027, 1, 25), 1, 1),
        (datetime(2027, 2, 1), 1, 0),
    ]
    assert [row["planned_date"].date().isoformat() for row in sheet_rows(book["Due list"])] == [
        row["date"] for row in WORK if row["component"] == PUMP
    ]


def test_each_work_package_prints_on_a_page_of_its_own(book):
    sheet = book["Work packages"]
    assert [row["package"] for row in sheet_rows(sheet)] == [1, 1, 2, 3, 4]
    assert [page_break.id for page_break in sheet.row_breaks.brk] == [3, 4, 5]


def test_names_in_the_workbook_are_whole_and_are_text(book):
    rows = sheet_rows(book["Schedule"])
    assert [{key: row[key] for key in ("aircraft", "component", "action")} for row in rows] == [
        {key: row[key] for key in ("aircraft", "component", "action")} for row in WORK
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_text_that_xml_or_excel_would_alter_is_coded():
    content = xlsx.workbook_bytes([xlsx.Sheet("Rows", OutputTable({"text": ["_x0041_", "bell\a"]}))])
    strings = zipfile.ZipFile(io.BytesIO(content)).read("xl/sharedStrings.xml")
    texts = {"".join(node.itertext()) for node in ElementTree.fromstring(strings)}
    assert texts == {"text", "_x005F_x0041_", "bell_x0007_"}


def test_a_table_too_long_for_excel_goes_on_in_another_sheet(monkeypatch, tmp_path):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 2)
    (tmp_path / "long.xlsx").write_bytes(xlsx.workbook_bytes([xlsx.Sheet("Rows", OutputTable({"n": [1, 2, 3]}))]))
    sheets = openpyxl.load_workbook(tmp_path / "long.xlsx")
    assert {sheet.title: list(sheet.values) for sheet in sheets} == {
        "Rows": [("n",), (1,), (2,)],
        "Rows 2": [("n",), (3,)],
    }


def test_without_named_spares_each_new_part_is_demand(tmp_path):
    components = reports.config()["components"]
    del components[0]["actions"][1]["spares"]
    write_run(reports.outcome(components=components, spares={}), tmp_path)
    rows = sheet_rows(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Spares demand"])
    assert [(row["spare"], row["demand_to_date"]) for row in rows] == [(f"{PUMP} ({REPLACE})", n) for n in (1, 2)]


def test_the_calendar_has_an_all_day_event_for_each_visit(folder):
    events = Calendar.from_ical((folder / "visits.ics").read_bytes()).walk("VEVENT")
    assert [str(event["summary"]).split(f" {HANGAR}")[0] for event in events] == [SCRIPT, FORMULA, CYRILLIC, "007"]
    assert (events[0].start, events[0].end) == (date(2027, 1, 18), date(2027, 1, 28))
    assert events[0]["description"] == f"{PUMP}: inspect\n{SEAL}: overhaul"
    assert len({event["uid"] for event in events}) == 4


def test_no_user_text_opens_a_tag_in_the_report(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    for markup in ("<img src=x", "<b>насос", "<i>bay", "<u>hangar", "<reading>"):
        assert markup not in page
    assert "&lt;i&gt;bay" in page


def test_a_replan_lists_what_changed(tmp_path):
    previous = [WORK[0] | {"date": "2027-01-25"}, *WORK[2:], WORK[1] | {"aircraft": "007"}]
    write_run(reports.outcome(replan={"previous": previous}), tmp_path)
    assert sorted(tuple(row.values()) for row in csv_rows(tmp_path / "changes.csv")) == [
        ("added", SCRIPT, f"'{SEAL}", "overhaul", "", "2027-01-18", ""),
        ("dropped", "007", f"'{SEAL}", "overhaul", "2027-01-18", "", ""),
        ("moved", SCRIPT, PUMP, "inspect", "2027-01-25", "2027-01-18", "-7"),
    ]
    assert json.loads((tmp_path / "summary.json").read_text())["changes"] == {"moved": 1, "added": 1, "dropped": 1}
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changes"].max_row == 4
    assert "1 moved, 1 added, 1 dropped." in (tmp_path / "report.html").read_text(encoding="utf-8")
    write_run(reports.outcome(), tmp_path)
    assert not (tmp_path / "changes.csv").exists()


def test_a_run_with_no_plan_leaves_no_schedule_and_keeps_the_earlier_one_whole(outcome, tmp_path):
    before = {path.name: path.read_bytes() for path in write_run(outcome, tmp_path).files}
    diagnosis = Diagnosis((f"{BAY} is too small",), ("one more bay from 4 to 15 March",))
    written = write_run(Outcome(outcome.problem, Settings(), "infeasible", 1.0, diagnosis=diagnosis), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"report.html", "summary.json", written.earlier.name}
    assert {path.name: path.read_bytes() for path in written.earlier.iterdir()} == before
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["objective"], summary["gap"]) == ("infeasible", None, None)
    assert summary.keys() == json.loads(before["summary.json"]).keys()
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("No legal plan exists", "&lt;i&gt;bay&lt;/i&gt; is too small", "one more bay from 4 to 15 March"):
        assert text in page


def test_a_plan_that_breaks_a_rule_is_never_written(outcome, tmp_path):
    illegal = replace(outcome, plan=(), assessment=check(outcome.problem, ()))
    with pytest.raises(SolverError, match="breaks a rule"):
        write_run(illegal, tmp_path)
    assert not list(tmp_path.iterdir())
