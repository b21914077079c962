"""The search's own books against the checker's, on problems that are too large to enumerate."""

from dataclasses import replace

import pytest

from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Ban, Replan
from maintplan.constraints.recheck import CheckedPlan
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.search.genes import plan_of
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.search.mend import mend
from maintplan.optimizer.search.params import MoveParams
from maintplan.optimizer.solve import solve
from support.fleets import weekly_fleet
from support.shared import ROOT

SHORT = Settings("ga", 600, workers=1, generations=1, population=2)
PROBLEMS = {
    "components": weekly_fleet,
    **{
        name: lambda name=name: load_problem(ROOT / "configs" / name / "plan.yaml")
        for name in ("programme", "airline", "network")
    },
}


def one_aircraft(tasks, **keys):
    config = {
        "horizon": {"start": "2027-01-04", "periods": 100, "days_per_period": 1},
        "aircraft": [{"id": "A1", "hours_per_day": 10}],
        "status": "new",
        "labour_rate": 10,
        "tasks": tasks,
        "visits": [{"name": "A", "cost": 5000}],
        "objective": {"end_of_horizon": "free"},
    }
    return load_problem(config | keys)


@pytest.mark.parametrize("name", PROBLEMS)
def test_running_totals_survive_many_moves_and_undos(name):
    problem = PROBLEMS[name]()
    search = LocalSearch(compile_fleet(problem))
    workspace = search.workspace(1)
    workspace.load(dict.fromkeys(range(search.fleet)), search.schedules.placing(), lambda: False)
    workspace.anneal(search.schedules.together(6e7, 2.0, 40, explore=True)[:10])
    running = workspace.search.totals["cost"] + search.model.clocks.constant
    plan = workspace.plan()
    flown = check(problem, plan_of(search.join(plan)))
    assert (running, plan.cost) == pytest.approx(
        (flown.objective, flown.objective), rel=1e-6
    )  # tables by usage err a little
    assert bool(plan.overloads) == bool(flown.violations)


@pytest.mark.parametrize("count", [3, 40])
def test_any_number_of_tasks_use_their_tolerance(count):
    """Due on days 48 and 96 of 100. With 10% more, one visit by day 52 carries them past the end."""
    tasks = [
        {"task": f"T{number}", "interval": "48 DY", "tolerance": "5 DY", "man_hours": 1} for number in range(count)
    ]
    assert len(solve(one_aircraft(tasks), SHORT).assessment.visits) == 1
    strict = [task | {"tolerance": ""} for task in tasks]
    assert len(solve(one_aircraft(strict), SHORT).assessment.visits) == 2


def test_a_modification_that_is_never_due_is_done_to_end_an_inspection():
    tasks = [
        {"task": "inspect", "interval": "20 DY", "man_hours": 1},
        {"task": "modify", "interval": "5000 DY", "man_hours": 300, "terminates": "inspect"},
    ]
    assert solve(one_aircraft(tasks), SHORT).objective == pytest.approx(5000 + 3000)


def test_there_is_no_cap_on_the_kinds_of_visit():
    visits = [{"name": f"K{number}", "cost": 1000 - number} for number in range(70)]
    tasks = [{"task": "T", "interval": "60 DY", "man_hours": 0, "visits": "K3, K68"}]
    assert solve(one_aircraft(tasks, visits=visits), SHORT).objective == pytest.approx(1000 - 68)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_mend_changes_one_aircraft_and_keeps_clear_of_the_others(name):
    problem = PROBLEMS[name]()
    before = solve(problem, SHORT).assessment
    visit = next(visit for visit in reversed(before.visits) if visit.days == 1 or name == "components")
    ban = Ban(visit.aircraft, visit.first_period, visit.first_period)
    edited = replace(problem, bans=(*problem.bans, ban), replan=Replan(before.settled_plan, 0, 100.0))
    checked = CheckedPlan(edited, before.settled_plan)
    assert not checked.assessment.legal
    work = mend(edited, checked, [visit.aircraft], 600)
    assert list(work) == [visit.aircraft]
    assert checked.with_work(work).assessment.legal


def test_tuning_is_validated():
    with pytest.raises(ValueError, match="heavy must be finite"):
        MoveParams(heavy=-1)
