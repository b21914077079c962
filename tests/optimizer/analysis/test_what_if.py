"""The replans against optima that can be seen by eye."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Booking, Resource, Station, VisitKind
from maintplan.constraints.problem.plan import Work
from maintplan.optimizer.analysis.flying import FLEET_CORRELATION, FLYING_SPREAD, chance_of_overflight, draw_flying
from maintplan.optimizer.analysis.what_if import what_if
from maintplan.optimizer.analysis.worth import StationWorth
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.optimizer.solve import solve
from support.hand import fleet, interval, pump

SETTINGS = Settings(method="ga", generations=2, workers=1, time_limit=600)


def test_each_step_of_margin_costs_the_inspections_that_it_adds():
    """In 100 hours, a limit of 50.6 needs one inspection up to 1.2% more flying, then two. Ten times is too much."""
    outcome = solve(fleet(pump(interval(50.6))), SETTINGS)
    own, within, beyond, impossible = what_if(outcome, 600, margins=(0.01, 0.02, 9.0)).margins
    assert [step.extra_cost for step in (own, within, beyond, impossible)] == [0, 0, 10, None]
    assert own.chance_of_overflight == pytest.approx(stats.norm.sf(0.012 / 0.02), abs=1e-4)
    assert beyond.chance_of_overflight < 1e-4


def test_a_margin_that_was_asked_for_is_priced_against_none():
    outcome = solve(replace(fleet(pump(interval(50.6))), flying_margin=0.02), SETTINGS)
    steps = what_if(outcome, 600, margins=(0.01,)).margins
    assert [(step.margin, step.extra_cost) for step in steps] == [(0, 0), (0.01, 0), (0.02, 10)]


def test_what_more_searching_saves_is_put_down_to_neither_margin_nor_resource():
    problem = fleet(pump(interval(60), inspect={"uses": {0: 1}}), resources=(Resource("bay", np.ones(10)),))
    wasteful = tuple(Work(period, item=0, action=0) for period in (2, 4, 6, 8))
    outcome = Outcome(problem, SETTINGS, "feasible", seconds=1.0, plan=wasteful, assessment=check(problem, wasteful))
    found = what_if(outcome, 600, margins=(0.01,))
    assert [(step.objective, step.extra_cost) for step in found.margins] == [(outcome.objective - 30, 0)] * 2
    assert found.savings == {"bay": 0}


def test_the_chance_of_an_overflight_in_a_fleet_is_that_of_the_drawn_flying():
    limits = (50.2, 50.6)
    problem = fleet(*(pump(interval(limit), aircraft=aircraft) for aircraft, limit in enumerate(limits)))
    assessment = check(problem, tuple(Work(5, item, action=0) for item in range(len(limits))))
    flying = draw_flying(problem, runs=100_000, seed=0, spread=FLYING_SPREAD, correlation=FLEET_CORRELATION)
    drawn = (flying > np.array(limits)[:, np.newaxis] / 50).any(axis=0).mean()
    assert chance_of_overflight(problem, assessment) == pytest.approx(drawn, abs=0.005)


@pytest.mark.parametrize(("second_limit", "saving"), [(50, 10), (60, 0)])
def test_one_more_bay_is_worth_only_what_a_replan_saves(second_limit, saving):
    """Two aircraft that both want day 5 cost an extra inspection in one bay. A bay can also be full for nothing."""
    items = [
        pump(interval(limit), aircraft=aircraft, inspect={"uses": {0: 1}}, replace={"uses": {0: 1}})
        for aircraft, limit in enumerate((50, second_limit))
    ]
    outcome = solve(fleet(*items, resources=(Resource("bay", np.ones(10)),)), SETTINGS)
    assert what_if(outcome, 600, margins=()).savings == {"bay": saving}


def network(*items, **details):
    """A visit costs 100 at the first station, 130 at the second and 500 at the third."""
    visits = tuple(VisitKind("A", cost, station=index) for index, cost in enumerate((100, 130, 500)))
    return fleet(*items, visits=visits, stations=tuple(map(Station, ("cheap", "near", "dear"))), **details)


def test_a_station_is_worth_what_its_visits_would_cost_more_elsewhere():
    """Two inspections are needed."""
    stations = what_if(solve(network(pump(interval(40))), SETTINGS), 600, margins=()).stations
    unused = StationWorth("unused", 0, 0)
    assert stations == {
        "cheap": StationWorth("planned", 2 * 30, pytest.approx(0, abs=0.1)),
        "near": unused,
        "dear": unused,
    }


def test_a_station_is_needed_for_its_own_work_and_its_pinned_visits():
    only_there = {"visits": frozenset({1})}
    problem = network(pump(interval(60), inspect=only_there, replace=only_there), bookings=(Booking(1, 3, 2),))
    stations = what_if(solve(problem, SETTINGS), 600, margins=()).stations
    assert stations["near"] == StationWorth("needed", needed_for="pump")
    assert stations["dear"] == StationWorth("needed", needed_for="the pinned visit of B on 2027-01-07")
