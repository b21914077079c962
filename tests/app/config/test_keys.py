"""Each key reaches the problem. The expected values are worked out by hand."""

import math
from datetime import date

import numpy as np
import pytest

from maintplan.config.load import load_project
from maintplan.constraints.problem import Ban, Booking, Objective, Pin, Replan, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import CYCLES, UNLIMITED, Floor
from maintplan.constraints.problem.plan import Work
from maintplan.models.curves import Exponential, Steps, Weibull
from maintplan.optimizer.runtime.result import Settings
from support.configs import WEIBULL, config, problem, pump, status

INF = math.inf
TWO_VISITS = [{"name": "line", "grounds": False}, {"name": "hangar"}]

IN_BAY = [{"name": "hangar", "uses": {"bay": 1}}]


def test_what_a_spreadsheet_makes_of_the_version_and_the_start():
    assert problem(version="1", horizon={"start": 46391, "periods": 1}).horizon.start == date(2027, 1, 4)


def test_defaults():
    project = load_project(config())
    assert project.problem.objective == Objective(1, 1, 0, 0, "value")
    assert [(kind.cost, kind.ground_hours) for kind in project.problem.visits] == [(0, 0)]
    assert (project.settings, project.warnings) == (Settings(), ())


def test_objective_solver_and_fleet_wide_caps():
    weights = {"cost_weight": 2, "downtime_weight": 3, "interval_weight": 4, "reliability_weight": 5}
    solver = {"method": "ga", "time_limit": 3, "seed": 4, "workers": 1, "generations": 9, "bound": True}
    project = load_project(
        config(objective=weights | {"end_of_horizon": "free"}, solver=solver, budget=900, max_actions_per_period=0)
    )
    assert project.problem.objective == Objective(2, 3, 4, 5, "free")
    assert (project.problem.budget, project.problem.max_actions_per_period) == (900, 0)
    assert project.settings == Settings(**solver)
    assert project.settings_with({"seed": 0, "bound": False, "method": None}) == Settings(
        **solver | {"seed": 0, "bound": False}
    )


def test_monthly_usage_replaces_the_aircrafts_own_day_by_day():
    usage = (
        problem(
            horizon={"start": "2027-01-28", "periods": 2, "days_per_period": 7},
            utilisation=[{"aircraft": "A", "month": "Feb", "hours_per_day": 2}],
        )
        .aircraft[0]
        .usage
    )
    assert usage.tolist() == [[4 * 10 + 3 * 2, 14], [28, 28], [7, 7]]


def test_an_aircraft_flies_only_from_joining_to_retiring():
    aircraft = [{"id": "A", "hours_per_day": 10, "joins": "2027-01-13", "retires": "2027-01-27"}]
    assert problem(aircraft=aircraft).aircraft[0].usage[0, :5].tolist() == [0, 50, 70, 20, 0]


def test_calendar_and_long_actions():
    keys = {"duration": {"working_days": [10, 3]}, "min_days_between_starts": 3}
    built = problem(
        calendar={"working_days": ["Mon", "tuesday"], "holidays": ["2027-01-05"]},
        components=[pump({"duration": {"days": 2}}, keys)],
    )
    assert (built.horizon.working_days, built.horizon.holidays) == ({0, 1}, {date(2027, 1, 5)})
    inspect, replace = built.items[0].actions
    assert (inspect.duration, replace.duration) == (Duration((2,)), Duration((10, 3), working_days=True))
    assert replace.min_days_between_starts == 3


def test_resources_visits_and_spares():
    built = problem(
        resources={"bay": {"total": 6}, "labour": {"capacity": 8, "extra_cost": 90, "max_extra": 4}},
        visits=[
            {"name": "line", "grounds": False},
            {"name": "hangar", "cost": 7, "ground_hours": 2, "uses": {"bay": 1}},
        ],
        spares={"kit": {"stock": 1, "deliveries": [{"date": "2027-01-12", "quantity": 2}]}},
        components=[pump(replace={"uses": {"labour": 5}, "spares": {"kit": 1}, "visits": "hangar", "ground_hours": 3})],
    )
    bay, labour = built.resources
    assert (bay.capacity[0], bay.total, bay.extra_cost) == (INF, 6, None)
    assert (labour.capacity[0], labour.extra_cost, labour.max_extra) == (8, 90, 4)
    assert built.visits == (VisitKind("line", grounds=False), VisitKind("hangar", 7, 2, {0: 1}))
    assert built.spares[0].supply[:4].tolist() == [1, 1, 3, 3]  # Tuesday's delivery is too late for that week
    action = built.items[0].actions[1]
    assert (action.uses, action.spares, action.visits, action.ground_hours) == ({1: 5}, {0: 1}, {1}, 3)


def test_a_calendar_row_over_part_of_a_period_gives_the_stricter_value_and_a_warning():
    span = {"from": "2027-01-11", "to": "2027-01-19"}
    lower, higher = ({"capacity": 2, "calendar": [span | {"capacity": value}]} for value in (0, 5))
    project = load_project(
        config(resources={"a": lower, "b": higher}, min_available={"count": 1, "calendar": [span | {"count": 2}]})
    )
    assert [resource.capacity[:4].tolist() for resource in project.problem.resources] == [[2, 0, 0, 2], [2, 5, 2, 2]]
    assert project.problem.min_available[:4].tolist() == [1, 2, 2, 1]
    assert sum("within the period from 2027-01-18" in warning for warning in project.warnings) == 3


def test_a_calendar_without_a_usual_capacity_warns_of_the_days_it_leaves_open():
    calendar = [{"from": "2027-01-04", "to": "2027-01-10", "capacity": 1}]
    (warning,) = load_project(config(resources={"bay": {"calendar": calendar}}, visits=IN_BAY)).warnings
    assert "2027-01-11, have no cap" in warning


@pytest.mark.parametrize(("state", "first"), [("never_done", 800), ("done", 300), (None, 300)])
def test_the_first_threshold_holds_only_for_work_never_done(state, first):
    rows = status({"action": "inspect", "hours_since": 40, "state": state})
    (limit,) = problem(components=[pump({"first_limit": {"hours": 800}})], status=rows).items[0].limits
    assert (limit.first.hours, limit.repeat.hours, limit.reset_by) == (first, 300, {0, 1})


def test_spacing_tolerance_and_overrun_owed():
    keys = {
        "min_spacing": {"days": 14},
        "tolerance": {"hours": 30, "cost": 70},
        "limit": {"hours": 300, "reference": "R"},
    }
    rows = status({"action": "inspect", "hours_since": 40, "days_since": 4, "hours_owed": 12})
    item = problem(components=[pump(keys)], status=rows).items[0]
    (limit,) = item.limits
    assert (item.actions[0].spacing, item.actions[0].since.hours) == ((0, 0, 14), 40)
    assert (limit.tolerance, limit.tolerance_cost, limit.since.hours, limit.reference) == ((30, 0, 0), 70, 52, "R")


def test_status_from_the_last_done_marks_and_the_aircrafts_totals():
    aircraft = [{"id": "A", "hours_per_day": 10, "cycles_per_day": 4, "total_hours": 9000, "total_cycles": 3000}]
    row = {"action": "inspect", "last_done": "2026-12-25", "last_done_hours": 8890, "last_done_cycles": 2955}
    assert problem(aircraft=aircraft, status=status(row)[:1]).items[0].actions[0].since == (110, 45, 10)


@pytest.mark.parametrize(("row", "since"), [("replace", 70), ("life_limit", 70), ("inspect", 0)])
def test_a_life_limit_is_reset_by_the_heaviest_action_and_has_its_clock(row, since):
    rows = [
        {"aircraft": "A", "component": "pump", "action": name, "cycles_since": 0, "hours_since": 0}
        for name in ("inspect", "replace")
    ]
    rows = [other for other in rows if other["action"] != row] + [rows[0] | {"action": row, "cycles_since": 70}]
    built = problem(components=[pump(life_limit={"cycles": 500, "reference": "ALS"})], status=[*rows, status()[1]])
    limit = built.items[0].limits[1]
    assert (limit.kind, limit.reset_by, limit.first.cycles, limit.reference) == ("life_limit", {1}, 500, "ALS")
    assert limit.since.cycles == since


DIRECTIVE = {"id": "AD", "component": "pump", "action": "inspect", "due": {"date": "2027-02-01", "hours": 90}}


def test_a_directive_binds_the_named_types_and_only_its_actions_comply():
    spec = DIRECTIVE | {"repeat": {"cycles": 50}, "terminated_by": "replace", "types": "jet", "reference": "EASA"}
    jet, prop = problem(directives=[spec]).items
    limit = jet.limits[1]
    assert (limit.first, limit.repeat, limit.due_date) == ((90, INF, INF), (INF, 50, INF), date(2027, 2, 1))
    assert (limit.reset_by, limit.ended_by, limit.reference, len(prop.limits)) == ({0}, {1}, "EASA", 1)


@pytest.mark.parametrize(
    ("repeat", "state", "expected"),
    [
        (None, "never_done", [(90, UNLIMITED, date(2027, 2, 1))]),
        (None, "done", []),
        ({"hours": 200}, "done", [(200, (200, INF, INF), None)]),
        ({"hours": 200}, "terminated", []),
    ],
)
def test_a_directive_stands_as_its_state_says(repeat, state, expected):
    rows = status({"action": "AD", "hours_since": 5, "state": state})
    limits = problem(directives=[DIRECTIVE | {"repeat": repeat}], status=rows).items[0].limits[1:]
    assert [(limit.first.hours, limit.repeat, limit.due_date) for limit in limits] == expected


def test_the_fleets_floor_binds_critical_components_that_have_none_of_their_own():
    components = [
        pump(failure=WEIBULL, id="plain"),
        pump(failure=WEIBULL, id="critical", critical=True),
        pump(failure=WEIBULL, id="own", critical=True, reliability_floor={"reliability": 0.5}),
    ]
    items = problem(components=components, reliability_floor={"reliability": 0.9, "reference": "R"}).items
    assert [item.floor for item in items[:3]] == [None, Floor(0.9, "R"), Floor(0.5)]


def test_types_and_positions():
    components = [pump(types="jet", positions=["L", "R"]), pump(id="fan", aircraft="B", positions=1)]
    items = [(item.aircraft, item.component, item.part) for item in problem(components=components).items]
    assert items == [(0, "pump:L", "pump"), (0, "pump:R", "pump"), (1, "fan:1", "fan")]


def test_the_narrower_override_wins_and_replaces_only_its_keys():
    overrides = [
        {"aircraft": "A", "component": "pump:2", "action": "replace", "cost": 3, "failure": WEIBULL},
        {"types": "jet", "component": "pump", "action": "replace", "cost": 2},
        {"aircraft": "B", "component": "pump:1", "action": "inspect", "limit": None},
    ]
    items = problem(components=[pump(positions=2)], overrides=overrides).items
    assert [item.actions[1].cost for item in items] == [2, 3, 500, 500]
    assert [(len(item.limits), bool(item.failure)) for item in items] == [(1, False), (1, True), (0, False), (1, False)]
    assert {item.actions[1].share for item in items} == {1}


@pytest.mark.parametrize(
    ("spec", "curve"),
    [
        (WEIBULL, Weibull(2.5, 900)),
        ({"model": "Exponential", "rate": "1e-4"}, Exponential(1e-4)),
        ({"model": "table", "from_age": [0, 500], "rate": [0.1, 0.2]}, Steps((0, 500), (0.1, 0.2))),
    ],
)
def test_failure_models(spec, curve):
    keys = {"unit": "cycles", "cost": 9, "ground_hours": 2, "behaviour": "renewal"}
    item = problem(components=[pump({"restores": 0.25}, failure=spec | keys)]).items[0]
    failure = item.failure
    assert (failure.curves, failure.unit, failure.cost, failure.ground_hours) == ((curve,), CYCLES, 9, 2)
    assert (failure.behaviour, [action.share for action in item.actions]) == ("renewal", [0.25, 0.75])


@pytest.mark.parametrize(
    ("keys", "prices"), [({}, [100, 50]), ({"unit": "days"}, [2400, 1200]), ({"undetected_cost": 7}, [7, 7])]
)
def test_a_hidden_failure_is_priced_as_downtime_unless_stated(keys, prices):
    items = problem(components=[pump(failure=WEIBULL | keys | {"behaviour": "hidden"})]).items
    assert [item.failure.undetected_cost for item in items] == prices


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_an_intensity_function_integrates_to_its_closed_form(shape):
    failure = {"intensity": lambda age: shape / 900 * (age / 900) ** (shape - 1)}
    (curve,) = problem(components=[pump(failure=failure)]).items[0].failure.curves
    ages = np.array([70, 350, 840])
    assert curve.cumulative(ages) == pytest.approx((ages / 900) ** shape, rel=1e-4)


def test_pins_bans_and_the_last_schedule():
    work = {"aircraft": "B", "component": "pump", "action": "replace"}
    built = problem(
        visits=TWO_VISITS,
        pins=[
            work | {"date": "2027-01-11", "reference": "R"},
            {"aircraft": "A", "date": "2027-01-18", "visit": "hangar"},
        ],
        blackouts=[{"aircraft": "A", "from": "2027-01-31", "to": "2027-02-01"}],
        forbid=[work | {"from": "2027-03-01"}, {"aircraft": "A", "date": "2027-01-04", "visit": "line"}],
        replan={
            "previous": [work | {"date": day, "visit": "hangar"} for day in ("2026-12-01", "2027-01-25")],
            "frozen_days": 8,
            "move_cost": 40,
        },
    )
    assert (built.pins, built.bookings) == ((Pin(1, 1, 1, "R"),), (Booking(0, 2, 1),))
    assert built.bans == (Ban(0, 3, 4), Ban(1, 8, 11, 1, 1, kind="forbid"), Ban(0, 0, 0, visit=0, kind="forbid"))
    assert built.replan == Replan((Work(3, 1, 1, 1),), 2, 40)


def test_ids_stay_text_from_yaml_to_the_problem(tmp_path):
    (tmp_path / "plan.yaml").write_text(
        "horizon: {start: 2027-01-04, periods: 2}\naircraft: [007, NA, no]\nstatus: new\n"
        "components: [{id: 32.40, positions: [05], actions: [{name: 1e3, limit: {days: 9}}]}]\n"
    )
    built = load_project(tmp_path / "plan.yaml").problem
    assert [aircraft.id for aircraft in built.aircraft] == ["007", "NA", "no"]
    assert (built.items[0].component, built.items[0].actions[0].name) == ("32.40:05", "1e3")
