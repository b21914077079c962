"""A maintenance programme, from its tables to the problem."""

import csv
from datetime import date

import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from maintplan.config.load import load_project
from maintplan.constraints.problem import LeftOut
from support.configs import broken_rules, due_dates, faults, programme, pump
from support.shared import shared

SHORT = {"start": "2027-01-04", "periods": 40}
KINDS = [{"name": "line"}, {"name": "C", "duration": {"days": 5}, "max_man_hours": 10}]
THREE_TYPES = [{"id": kind, "type": kind, "hours_per_day": 10} for kind in ("A320", "A321", "A330")]


def test_tasks_and_components_share_skills_access_and_visits():
    source = programme(
        {"title": "Spar", "interval": "6 MO", "skill": "NDT", "man_hours": 4, "visits": "c", "access": "53A 53F"},
        {"interval": "100 FH", "cost": 7, "man_hours": 0, "visits": "line, C"},
        components=[pump(replace={"man_hours": 2, "skill": "ndt", "access": "53F"})],
        access={"text": "access,skill,man_hours\n53A,cabin,1\n53A,ndt,0.5\n53F,cabin,3\n"},
        labour_rate=100,
        visits=KINDS,
        resources={"ndt": {"capacity": 8}},
    )
    project = load_project(source)
    problem = project.problem
    part, spar, other = problem.items
    assert [(skill.name, skill.resource) for skill in problem.skills] == [("cabin", None), ("ndt", 0)]
    assert [(access.cost, access.labour) for access in problem.access] == [(150, {0: 1, 1: 0.5}), (300, {0: 3})]
    (do,) = spar.actions
    assert (spar.title, do.name, do.cost, do.labour, do.access, do.visits) == ("Spar", "do", 400, {1: 4}, {0, 1}, {1})
    assert (other.actions[0].cost, other.actions[0].visits) == (7, {0, 1})
    assert (part.is_task, part.actions[1].cost, part.actions[1].access) == (False, 700, {1})
    assert (problem.visits[1].duration.lengths, problem.visits[1].max_man_hours) == ((5,), 10)
    assert project.warnings == ()


@pytest.mark.parametrize(("state", "due"), [("never_done", "2027-08-31"), ("done", "2027-02-28")])
def test_a_threshold_replaces_the_interval_until_the_task_is_done(state, due):
    status = [{"aircraft": "A", "task": "t1", "state": state, "last_done": "2026-08-31"}]
    assert due_dates(programme({"interval": "6 MO", "threshold": "1 YR"}, status=status)) == [due]


@pytest.mark.parametrize("threshold", ["Before 15.06.2027", "2027-06-15", date(2027, 6, 15), "15.06.2027, 9000 FH"])
def test_a_threshold_may_be_a_date(threshold):
    assert due_dates(programme({"interval": "100 FH", "threshold": threshold})) == ["2027-06-15"]


def test_a_task_that_is_due_once_must_say_whether_it_was_done():
    def source(**cells):
        return programme("Within 500 FH", status=[{"aircraft": "A", "component": "T1", "hours_since": 100, **cells}])

    assert "never_done or done" in faults(source())[0]
    assert due_dates(source(state="never_done")) == ["2027-02-13"]
    assert due_dates(source(state="done")) == []
    assert "effective date" in load_project(programme("Within 500 FH")).warnings[0]


def test_a_threshold_with_no_interval_is_named_unless_it_says_once():
    source = programme({"threshold": "6 MO"}, {"threshold": "6 MO", "interval": "once"})
    assert ["T1 has a threshold and no interval" in warning for warning in load_project(source).warnings] == [True]


def test_a_status_without_states_says_that_no_threshold_binds():
    status = [{"aircraft": "A", "component": "T1", "last_done": "2026-08-31"}]
    (warning,) = load_project(programme("T: 6 MO I: 12 MO", status=status)).warnings
    assert "no column 'state'" in warning


def test_a_task_may_differ_by_type():
    rows = [{"task": "T", "interval": "100 FH", "types": "A320; a-321"}, {"task": "T", "interval": "200 FH"}]
    assert "listed twice" in faults(programme(*rows, aircraft=THREE_TYPES))[0]
    rows[1]["types"] = "A330, A350"
    project = load_project(programme(*rows, aircraft=THREE_TYPES))
    assert [item.limits[0].repeat.hours for item in project.problem.items] == [100, 100, 200]
    assert ["'A350'" in warning for warning in project.warnings] == [True]


def test_a_task_that_is_left_out_is_named_and_its_rows_are_let_be():
    status = [{"aircraft": "A", "component": name, "hours_since": 0} for name in ("T1", "T2")]
    source = programme("100 FH", {"interval": "ENG CNG", "title": "Mounts"}, status=status)
    assert len(faults(source)) == 1
    project = load_project(source | {"programme": {"leave_out": "T2"}})
    assert project.problem.left_out == (LeftOut("T2", "Mounts", "ENG CNG", aircraft=("A",)),)
    assert [item.component for item in project.problem.items] == ["T1"]
    assert "T2" in project.warnings[0]
    assert "unknown task 'T3'" in faults(source | {"programme": {"leave_out": ["T2", "T3"]}})[0]


def test_every_task_that_cannot_be_planned_is_named_however_many():
    assert ", ".join(f"T{number}" for number in range(1, 41)) in "".join(faults(programme(*["NOTE"] * 40)))


def test_a_directive_on_a_task_has_a_clock_of_its_own():
    rows = [{"aircraft": "A", "component": "T1", "state": "done", "days_since": 0}]
    directives = [{"id": "AD", "component": "T1", "due": {"months": 2}, "repeat": {"years": 1}}]
    source = programme("300 DY", status=rows, directives=directives)
    assert "no row for A, T1, AD" in faults(source)[0]
    rows.append({"aircraft": "A", "component": "T1", "action": "AD", "state": "never_done", "last_done": "2026-12-31"})
    assert sorted(due_dates(source)) == ["2027-02-28", "2027-10-31"]


def test_an_override_changes_a_task_for_some_aircraft():
    overrides = [{"types": "A330", "component": "T1", "limit": {"months": 1}}]
    source = programme("100 FH", aircraft=THREE_TYPES, overrides=overrides)
    assert sorted(due_dates(source)) == ["2027-01-14", "2027-01-14", "2027-02-04"]
    overrides[0]["duration"] = {"days": 2}
    assert "a task has no duration" in faults(source)[0]


@pytest.mark.parametrize(
    "keys",
    [
        {"pins": [{"aircraft": "A", "date": "2027-01-20", "task": "T1"}]},
        {"forbid": [{"aircraft": "A", "from": "2027-01-25", "component": "T1"}]},
        {"blackouts": [{"aircraft": "A", "from": "2027-01-25", "to": "2027-02-10"}]},
        {"replan": {"previous": [{"date": "2027-01-20", "aircraft": "A", "component": "T1"}], "frozen_days": 20}},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_commitments_bind_tasks(keys):
    source = programme("30 DY", horizon=SHORT, **keys)
    assert broken_rules(source, ("2027-01-20", "A", "T1")) == set()
    assert broken_rules(source, ("2027-01-30", "A", "T1", "do")) != set()


def test_a_visit_with_no_work_in_a_schedule_must_be_pinned():
    source = programme("90 DY", horizon=SHORT, visits=KINDS)
    visit = {"date": "2027-01-11", "aircraft": "A", "component": None, "visit": "C"}
    with pytest.raises(maintplan.InputError, match="no work and is not pinned"):
        load_project(source).schedule([visit])
    assert load_project(source | {"pins": [visit]}).schedule([visit]) == ()
    (work,) = load_project(source).schedule([visit, visit | {"component": "T1", "visit": None}])
    assert work.visit == 1


def test_waiting_and_the_margin_reach_the_problem():
    problem = load_project(programme("90 DY", overdue="wait", margin={"flying": "2%"})).problem
    assert (problem.overdue, problem.flying_margin) == ("wait", 0.02)


def test_too_many_items_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.setattr("maintplan.config.components.catalogue.MAX_ITEMS", 5)
    (fault,) = faults(programme("100 FH", "200 FH", aircraft=THREE_TYPES, status="no such file.csv"))
    assert "6 items is over the limit of 5" in fault


def test_a_real_task_list_needs_only_a_mapping_of_its_columns():
    path = shared("data/a350_task_list.csv")
    columns = {"interval": "INT/THRES", "interval_cycles": "CY", "interval_calendar": "CAL", "interval_unit": "CODE"}
    source = programme(tasks={"file": str(path), "columns": columns})
    assert ["has no interval" in fault for fault in faults(source)] == [True, True]
    project = load_project(source | {"programme": {"leave_out": ["38-ECO-00", "VNA-BITE"]}})
    limits = {item.component: item.limits[0] for item in project.problem.items}
    assert len(limits) == 937
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in (row for row in csv.DictReader(file) if row["TASK"].strip() in limits and not row["INT/THRES"]):
            limit = limits[row["TASK"].strip()]
            stated = [float(row[header] or "inf") for header in ("FH", "CY")]
            assert [*limit.repeat[:2], limit.repeat_months] == [*stated, int(row["CAL"] or 0) or None]
    assert limits["EOD-350-72-00-0023-R01 / 01"].repeat[::2] == (2000, 2000)
    assert any("EOD-350-72-00-0023-R01" in warning and "2,000 days" in warning for warning in project.warnings)


@pytest.mark.parametrize(("flags", "name"), [((), "plan.yaml"), (("--workbook",), "problem.xlsx")])
def test_init_writes_a_programme_that_loads_without_a_warning(tmp_path, flags, name):
    assert CliRunner().invoke(main, ["init", str(tmp_path), "--programme", *flags]).exit_code == 0
    project = load_project(tmp_path / name)
    assert (len(project.problem.items), len(project.problem.access), project.warnings) == (3 * 40, 8, ())


def test_each_rule_that_the_starter_programme_offers_can_be_switched_on(tmp_path):
    CliRunner().invoke(main, ["init", str(tmp_path), "--programme"])
    path = tmp_path / "plan.yaml"
    path.write_text(path.read_text(encoding="utf-8").replace("\n#-", "\n"), encoding="utf-8")
    problem = load_project(path).problem
    assert all((problem.left_out, problem.flying_margin, problem.bans, problem.bookings, problem.horizon.holidays))


@pytest.mark.parametrize(
    ("resource", "skill", "named"),
    [("ndt", "ntd", True), ("avionics", "avionic", True), ("ndt", "NDT", False), ("cat_b1", "cat_b2", False)],
)
def test_a_skill_that_just_misses_its_resource_is_named(resource, skill, named):
    tasks = [{"interval": "300 FH", "man_hours": 2, "skill": name} for name in (resource, skill)]
    warnings = load_project(programme(*tasks, resources={resource: {"capacity": 8}})).warnings
    assert [f"the skill '{skill}'" in warning for warning in warnings] == [True] * named
