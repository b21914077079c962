"""YAML, JSON and the one-workbook problem."""

import io
import json
import re
from datetime import date

import openpyxl
import pandas as pd
import pytest

from maintplan.config.load import load_problem, load_project
from maintplan.constraints.checker import check
from maintplan.models.errors import InputError
from maintplan.reading import as_text, parse_yaml, problem_workbook, read_document, read_table
from maintplan.reading.headers import ALIASES, header_key
from maintplan.reading.strict_json import parse_json
from support.shared import ROOT, shared

CONFIG = """
horizon: {start: 2027-01-04, periods: 8, days_per_period: 7}
aircraft: fleet.csv
status: new
calendar: {working_days: [mon, tue], holidays: holidays.csv}
resources: {Bay One: {capacity: 2}}
components:
  - id: 05
    failure: {model: exponential, rate: 1e-4, cost: 900}
    actions:
      - {name: no, cost: 10, uses: {Bay One: 1}, limit: {hours: "120:30"}}
      - {name: 1.10, cost: 50, limit: {days: 40}}
"""
TABLES = {"fleet.csv": "id,hours_per_day\n007,8.5\nNA,3\n", "holidays.csv": "date\n2027-01-05\n"}


@pytest.mark.parametrize("name", ["007", "NA", "32-40", "05", "no", "on", "1.10", "1e3", "0x1F", "12:30", "1_000"])
def test_an_id_keeps_its_spelling(name):
    assert as_text(parse_yaml(f"id: {name}", "plan.yaml").data["id"]) == name
    assert list(parse_yaml(f"{name}: 1", "plan.yaml").data) == [name]


def test_numbers_flags_and_merges():
    data = parse_yaml("a: &a {rate: 1e-4, on: true, n: 3}\nb: {<<: *a, n: 4}", "plan.yaml").data
    assert data["b"] == {"rate": 0.0001, "on": True, "n": 4}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is repeated from line 1"),
        ("a:\n\tb: 1", "spaces, not tabs"),
        ('a: "C:\\data\\x.csv"', "Windows path"),
        ("a: !!python/name:os.getcwd", "tag"),
        ("a: &a [*a]", "alias"),
        ("a: 1\n---\nb: 2", "second document"),
    ],
)
def test_bad_yaml_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_yaml(text, "plan.yaml")


def test_json_keeps_ids_and_refuses_repeats():
    assert as_text(parse_json(b'{"id": 1.10}', "request")["id"]) == "1.10"
    assert parse_json(json.dumps(['✈️😀 "[,{']).encode(), "request") == ['✈️😀 "[,{']
    for body, cause in ((b'{"a": 1, "a": 2}', "repeated"), (b"[NaN]", "no NaN"), (b"{", "not valid JSON")):
        with pytest.raises(InputError, match=cause):
            parse_json(body, "request")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1251"])
def test_a_config_may_be_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "plan.yaml").write_bytes("id: Насос\r\n".encode(encoding))
    assert read_document(tmp_path / "plan.yaml").data == {"id": "Насос"}


def workbook(folder, change=lambda book: None):
    tables = {name: read_table({"text": text}) for name, text in TABLES.items()}
    book = openpyxl.load_workbook(io.BytesIO(problem_workbook(parse_yaml(CONFIG, "plan.yaml").data, tables)))
    change(book)
    book.save(folder / "problem.xlsx")
    return folder / "problem.xlsx"


def test_a_workbook_holds_the_same_problem_as_its_config(tmp_path):
    for name, text in {"plan.yaml": CONFIG, **TABLES}.items():
        (tmp_path / name).write_text(text)
    expected = load_problem(tmp_path / "plan.yaml")
    for name in TABLES:
        (tmp_path / name).unlink()
    problem = load_problem(workbook(tmp_path))
    assert repr(problem) == repr(expected)
    assert [aircraft.id for aircraft in problem.aircraft] == ["007", "NA"]
    assert (problem.items[0].component, problem.horizon.start) == ("05", date(2027, 1, 4))


def test_a_workbook_finds_its_own_sheets_from_any_folder(tmp_path):
    project = load_project(workbook(tmp_path), folder=tmp_path / "elsewhere")
    assert [aircraft.id for aircraft in project.problem.aircraft] == ["007", "NA"]


def test_a_fault_in_a_workbook_names_its_sheet_row_and_column(tmp_path):
    with pytest.raises(InputError, match="sheet actions, row 3, column cost"):
        load_problem(workbook(tmp_path, lambda book: book["actions"].cell(3, 3, -5)))


def test_a_sheet_that_is_not_read_is_named(tmp_path):
    path = workbook(tmp_path, lambda book: book.create_sheet("overides").append(["component"]))
    assert "'overides' is not used" in read_document(path).warnings[0]


@pytest.mark.parametrize("case", ["fleet-small-1", "chalmers-100", "airline-2017"])
def test_a_reference_case_costs_the_same_as_a_workbook(tmp_path, case):
    folder = shared(f"cases/{case}")
    tables = {path.name: read_table(path) for path in folder.glob("*.csv")}
    (tmp_path / "problem.xlsx").write_bytes(problem_workbook(read_document(folder / "plan.yaml").data, tables))
    project = load_project(tmp_path / "problem.xlsx")
    assessment = check(project.problem, project.schedule(folder / "reference_schedule.csv"))
    assert assessment.objective == pytest.approx(json.loads((folder / "reference.json").read_text())["best_known"])


def test_the_example_in_the_manual_loads(tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / "files.md").read_text("utf-8"), re.DOTALL)[1]
    horizon = "horizon: {start: 04/01/2027, periods: 90}\n"
    components = "components: [{id: насос, actions: [{name: check, limit: {hours: 9000}}]}]\n"
    (tmp_path / "plan.yaml").write_text(horizon + components + example, "utf-8")
    pd.DataFrame({"Tail": ["007"], "FH/day": [8]}).to_excel(tmp_path / "fleet.xlsx", sheet_name="Active", index=False)
    status = "aircraft;component;action;hours_since\n007;насос;check;1,250\n"
    (tmp_path / "status.csv").write_text(status, "windows-1251")
    problem = load_problem(tmp_path / "plan.yaml")
    assert (problem.horizon.start, problem.items[0].actions[0].since.hours) == (date(2027, 1, 4), 1.25)


def test_the_manual_lists_every_alias():
    listed = set(map(header_key, re.split("[|,;]", (ROOT / "docs" / "files.md").read_text("utf-8"))))
    assert {header_key(alias) for role, names in ALIASES.items() for alias in names if alias != role} <= listed
