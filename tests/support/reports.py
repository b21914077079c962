"""A small synthetic run whose names try to pass for markup and formulas, with figures that are easy to work out."""

from dataclasses import replace

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.optimizer.runtime.result import Outcome, Progress, Settings

SCRIPT = "</script><img src=x onerror=alert(1)>"
FORMULA = "=1+1"
CYRILLIC = 'Борт "Ёж"; 1,2'
PUMP = "<b>насос</b> &amp; %{x}"
SEAL = "@seal"
REPLACE = "+replace"
BAY = "<i>bay</i>"
HANGAR = "-<u>hangar"
AIRCRAFT = (SCRIPT, FORMULA, CYRILLIC, "007")

WORK = [
    {"date": day, "aircraft": aircraft, "component": component, "action": action}
    for day, aircraft, component, action in [
        ("2027-01-18", SCRIPT, PUMP, "inspect"),
        ("2027-01-18", SCRIPT, SEAL, "overhaul"),
        ("2027-01-25", FORMULA, PUMP, REPLACE),
        ("2027-02-01", CYRILLIC, PUMP, "inspect"),
        ("2027-02-01", "007", PUMP, REPLACE),
    ]
]


def config(**changes):
    pump = {
        "id": PUMP,
        "failure": {"model": "weibull", "shape": 2, "scale": 1000, "cost": 5000, "ground_hours": 4},
        "actions": [
            {"name": "inspect", "cost": 100, "ground_hours": 1, "restores": 0.25, "limit": {"hours": 420}},
            {"name": REPLACE, "cost": 900, "ground_hours": 2, "restores": 1, "spares": {"kit": 1}},
        ],
    }
    seal = {"id": SEAL, "actions": [{"name": "overhaul", "cost": 50, "duration": {"days": 10}}]}
    return {
        "horizon": {"start": "2027-01-04", "periods": 8, "days_per_period": 7},
        "aircraft": [{"id": name, "hours_per_day": 10, "downtime_cost_per_hour": 100} for name in AIRCRAFT],
        "status": "new",
        "visits": [{"name": HANGAR, "cost": 1000, "ground_hours": 3, "uses": {BAY: 1}}],
        "resources": {BAY: {"capacity": 1, "extra_cost": 10}},
        "spares": {"kit": {"stock": 2}},
        "objective": {"end_of_horizon": "free"},
        "components": [pump, seal],
    } | changes


def outcome(work=WORK, **changes):
    project = load_project(config(**changes))
    problem = project.problem
    plan = project.schedule(work)
    assessment = check(problem, plan)
    assert assessment.legal, assessment.violations
    cost = assessment.objective
    return Outcome(
        problem,
        Settings(seed=7),
        "feasible",
        seconds=2.0,
        plan=plan,
        assessment=assessment,
        lower_bound=0.96 * cost,
        baseline=replace(assessment, objective=1.25 * cost),
        history=(Progress(0.1, 1.25 * cost, None), Progress(1.0, cost, 0.9 * cost)),
        resource_prices={BAY: (0, 0, 0, 10, 10, 0, 0, 0)},
    )


def draw_all(page):
    """Scroll to each chart as a reader would, and give the charts once they are drawn."""
    charts = page.locator(".chart:visible").all()
    for chart in charts:
        chart.scroll_into_view_if_needed()
        chart.locator(".main-svg").first.wait_for()
    return charts


def programme_config(**changes):
    """Two aircraft and three tasks at 10 an hour. Two of the tasks share a panel, and a fourth is left out."""
    columns = ("task", "title", "interval", "skill", "man_hours", "access")
    tasks = [
        ("T1", SCRIPT, "200 FH", "mechanical", 2, "P1"),
        ("T2", "Crack test", "1 MO", "ndt", 3, "P1, P2"),
        ("T3", "Weighing", "48 MO", "mechanical", 1, ""),
        ("T4", "At engine change", "ENG CNG", "mechanical", 1, ""),
    ]
    return {
        "horizon": {"start": "2027-01-04", "periods": 35},
        "aircraft": [{"id": name, "hours_per_day": 10, "downtime_cost_per_hour": 100} for name in ("A1", "A2")],
        "status": "new",
        "tasks": [dict(zip(columns, task, strict=True)) for task in tasks],
        "access": [
            {"access": "P1", "skill": "mechanical", "man_hours": 1},
            {"access": "P2", "skill": "ndt", "man_hours": 4},
        ],
        "programme": {"leave_out": ["T4"]},
        "labour_rate": 10,
        "visits": [
            {"name": "line", "cost": 100, "ground_hours": 5, "max_man_hours": 8},
            {"name": "C", "cost": 500, "ground_hours": 2, "max_man_hours": 20, "duration": {"days": 3}},
        ],
        "objective": {"end_of_horizon": "free"},
    } | changes


PROGRAMME_WORK = [
    {"date": day, "aircraft": aircraft, "component": task, "action": "do", "visit": visit}
    for day, aircraft, task, visit in [
        ("2027-01-20", "A1", "T1", "C"),
        ("2027-01-20", "A1", "T2", "C"),
        ("2027-01-23", "A2", "T1", "line"),
        ("2027-02-04", "A2", "T2", "line"),
    ]
]


def programme_outcome(work=PROGRAMME_WORK, **changes):
    project = load_project(programme_config(**changes))
    plan = project.schedule(work)
    assessment = check(project.problem, plan)
    assert assessment.legal, assessment.violations
    return Outcome(project.problem, Settings(), "feasible", seconds=1.0, plan=plan, assessment=assessment)
