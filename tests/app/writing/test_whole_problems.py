"""A problem written as a workbook or a folder is the same problem when it is read again."""

import io
import json
from datetime import date

import openpyxl
import pandas as pd
import pytest

import maintplan
from maintplan.config.load import load_problem, load_project
from maintplan.models.errors import InputError
from maintplan.reading import parse_yaml, read_document
from maintplan.reading.documents.table_keys import with_files
from maintplan.reading.formats.files import Attachment
from maintplan.writing import workbook_guide as guide
from maintplan.writing.copies import as_found
from maintplan.writing.problem_workbook import problem_workbook
from maintplan.writing.project import project_files
from maintplan.writing.yaml_text import yaml_document
from support.configs import plain
from support.shared import ROOT, shared

CONFIG = """
horizon: {start: 2027-01-04, periods: 8, days_per_period: 7}
aircraft: {file: fleet.csv, columns: {id: Kennzeichen}, decimal: ","}
status: new
calendar: {working_days: [mon, tue], holidays: holidays.csv}
visits: [{name: "line, short"}, {name: hangar}, {name: base}]
resources: {Bay One: {capacity: 2, calendar: [{from: 2027-01-11, to: 2027-01-17, capacity: 1.125}]}}
components:
  - id: 05
    failure: {model: exponential, rate: 1e-4, cost: 900}
    actions:
      - {name: no, cost: 10, uses: {Bay One: 1}, limit: {hours: "120:30"}, visits: "line, short"}
      - {name: 1.10, cost: 50, limit: {days: 40}, duration: {working_days: [2, 1]}, visits: [hangar, base]}
"""
TABLES = {
    "fleet.csv": "Kennzeichen;hours_per_day;downtime_cost_per_hour\n007;8,5;1.200\nNA;3,125;900\n",
    "holidays.csv": "date\n2027-01-05\n",
}
STARTER = ROOT / "app/cli/templates/starter/plan.yaml"
SCHEMA = maintplan.json_schema()


@pytest.fixture
def config(tmp_path):
    for name, text in {"plan.yaml": CONFIG, **TABLES}.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "plan.yaml"


def gathered(config):
    return with_files(read_document(config).data, config.parent)


def as_workbook(config, folder, change=None):
    content = problem_workbook(as_found(gathered(config), load_project(config).tables), SCHEMA)
    path = folder / "problem.xlsx"
    path.write_bytes(content)
    if change:
        book = openpyxl.load_workbook(path)
        change(book)
        book.save(path)
    return path


def as_folder(data, folder):
    folder.mkdir()
    for name, content in project_files(data).items():
        (folder / name).write_bytes(content)
    return folder / "plan.yaml"


def facts(source):
    project = load_project(source)
    problem = project.problem
    fleet = [(each.id, each.usage.tolist(), each.downtime_cost_per_hour) for each in problem.aircraft]
    capacities = [resource.capacity.tolist() for resource in problem.resources]
    return repr((problem.horizon, fleet, problem.items, problem.visits, capacities, project.warnings))


def test_a_problem_is_the_same_as_a_folder_as_a_workbook_and_as_that_workbooks_folder(config, tmp_path):
    workbook = as_workbook(config, tmp_path)
    copies = [as_folder(gathered(config), tmp_path / "one"), workbook, as_folder(gathered(workbook), tmp_path / "two")]
    assert [facts(copy) for copy in copies] == [facts(config)] * 3
    problem = load_problem(workbook)
    assert [(each.id, each.downtime_cost_per_hour) for each in problem.aircraft] == [("007", 1200), ("NA", 900)]
    assert (problem.items[0].component, problem.horizon.start) == ("05", date(2027, 1, 4))


NETWORK = """
name: North fleet
horizon: {start: 2027-01-04, periods: 60}
counters: [{name: Engine cycles, spellings: [EFC, "E/C"]}, miles]
aircraft:
  - {id: A, built: 2011-05-01, retires: 2027-03-01, hours_per_day: 10, total_hours: 5000, engine_cycles_per_day: 4,
     total_engine_cycles: 900, miles_per_day: 90}
due_list:
  text: |
    ,,,Next due,,,
    Tail,Job,Interval,Date,FH,EFC,Trade,Zone
    A,05-10,"900 FH or 6 MO, whichever is later",03/02/2027,5200,,"ndt: 2, Sheet Metal: 1",left
    A,1.10,300 EFC,,,1000,,right
  columns: {task: Job}
  ignore_columns: [Zone]
  date_order: dmy
reading: {strict: true}
tolerance_needs_extension: true
extensions: [{aircraft: A, task: 1.10, amount: 20 EFC, reference: 007, approved_by: CAMO}]
status: [{aircraft: A, component: engine, action: change, hours_since: 100, miles_since: 50}]
labour_rate: 90
stations: [{name: Home Base, staff: {Sheet Metal: Metal Shop, ndt: ndt}}, {name: 2, labour_rate: 45}]
resources: {Metal Shop: {capacity: 8}, ndt: {capacity: 4}}
visits:
  - {name: A, station: Home Base, cost: 700}
  - {name: A, station: 2, duration: {days: 2, man_hours_per_day: 150}, findings: {ratio: 0.1, per_year: 0.05}}
spares: {Spare Engine: {stock: 1, turnaround_days: 20, lease_per_day: 3000}}
components:
  - id: engine
    failure: {model: weibull, shape: 3, scale: 9000, cost: 9000}
    actions: [{name: change, restores: 1, limit: {miles: 4000}, spares: {Spare Engine: 1}, stations: [Home Base, 2]}]
predictions: [{aircraft: A, component: engine, p05: 40, p50: 70, p95: 120}]
returns: [{aircraft: A, task: 05-10, remaining: 100 FH}]
budgets: [{year: 2027, amount: 90000}]
"""


def test_due_lists_counters_and_stations_survive_every_form(tmp_path):
    config = tmp_path / "plan.yaml"
    config.write_text(NETWORK)
    workbook = as_workbook(config, tmp_path)
    copies = [as_folder(gathered(config), tmp_path / "one"), workbook, as_folder(gathered(workbook), tmp_path / "two")]
    projects = [load_project(each) for each in (config, *copies)]
    assert [plain(each.problem) for each in projects] == [plain(projects[0].problem)] * 4
    assert {(each.reading.strict, each.config.tolerance_needs_extension) for each in projects} == {(True, True)}
    assert [len(each.warnings) for each in projects] == [len(projects[0].warnings)] * 4


def test_a_workbook_finds_its_own_sheets_from_any_folder(config, tmp_path):
    project = load_project(as_workbook(config, tmp_path), folder=tmp_path / "elsewhere")
    assert [aircraft.id for aircraft in project.problem.aircraft] == ["007", "NA"]


def test_a_fault_in_a_workbook_names_its_sheet_row_and_column(config, tmp_path):
    with pytest.raises(InputError, match="sheet actions, row 3, column cost"):
        load_problem(as_workbook(config, tmp_path, lambda book: book["actions"].cell(3, 3, -5)))


def test_a_sheet_that_is_not_read_is_named(config, tmp_path):
    path = as_workbook(config, tmp_path, lambda book: book.create_sheet("overides").append(["component"]))
    assert "'overides' is not used" in read_document(path).warnings[0]


@pytest.mark.parametrize(
    "case", ["fleet-small-1", "chalmers-100", "airline-2017", "programme-small", "programme-network"]
)
def test_a_reference_case_costs_the_same_as_a_workbook(tmp_path, case):
    folder = shared(f"cases/{case}")
    checked = maintplan.check(as_workbook(folder / "plan.yaml", tmp_path), folder / "reference_schedule.csv")
    assert checked.objective == pytest.approx(json.loads((folder / "reference.json").read_text())["best_known"])


def test_the_starter_explains_every_header_offers_choices_and_holds_no_yaml(tmp_path):
    book = openpyxl.load_workbook(as_workbook(STARTER, tmp_path))
    sheets = [sheet for sheet in book if sheet.title not in ("notes", "examples")]
    assert [(sheet.title, cell.value) for sheet in sheets for cell in sheet[1] if not cell.comment] == []
    assert all(note for _, _, note in book["settings"].values)
    assert [value for sheet in sheets for row in sheet.values for value in row if str(value)[0] in "[{"] == []
    lists = {rule.formula1 for sheet in sheets for rule in sheet.data_validations.dataValidation}
    assert {'"done,never_done,new,terminated"', "aircraft!$A$2:$A$2003"} <= lists
    assert any(choices.startswith('"auto,ga,milp,due-date') for choices in lists)


def test_the_starters_examples_can_all_be_copied_onto_its_sheets(tmp_path):
    def copy_examples(book):
        for name, (headers, *rows) in guide.EXAMPLES.items():
            columns = [cell.value for cell in book[name][1]]
            for row in rows:
                cells = dict(zip(headers, row, strict=True))
                assert set(cells) <= set(columns)
                for aircraft in ("A1", "A2", "A3") if name == "status" else [cells.get("aircraft")]:
                    book[name].append([(cells | {"aircraft": aircraft}).get(column) for column in columns])

    problem = load_problem(as_workbook(STARTER, tmp_path, copy_examples))
    assert sum(item.is_task for item in problem.items) == 6
    assert (len(problem.pins), len(problem.bookings), len(problem.bans), len(problem.spares)) == (1, 1, 2, 1)
    assert any(limit.name == "AD-1" and len(limit.reset_by) == 2 for limit in problem.items[0].limits)


def test_a_folders_names_are_flat_safe_and_distinct():
    names = ["../../plan.yaml", "C:\\data\\con.csv", "a/x.csv", "b/X.csv"]
    files = [Attachment(name, name.encode()) for name in names]
    data = dict(zip(("aircraft", "status", "pins", "forbid"), files, strict=True))
    written = project_files(data | {"blackouts": pd.DataFrame({"aircraft": ["=1+1"]})})
    assert list(written) == ["plan_2.yaml", "con_table.csv", "blackouts.csv", "x.csv", "X_2.csv", "plan.yaml"]
    assert written["blackouts.csv"] == b"aircraft\r\n'=1+1\r\n"


def test_any_text_stays_as_it_is_in_yaml_and_in_a_cell():
    texts = ["true", "12", "a: b # c", "[x]", "null", "two\nlines", "Б-2", "=1+1", "a, b", "\x07"]
    data = {"visits": [{"name": text, "uses": dict.fromkeys(texts * 2, 1)} for text in texts], "a": {"b": [texts] * 9}}
    assert parse_yaml(yaml_document(data), "plan.yaml").data == data
    content = problem_workbook({"visits": [{"name": "=1+1"}]}, SCHEMA)
    assert openpyxl.load_workbook(io.BytesIO(content))["visits"]["A2"].data_type == "s"
