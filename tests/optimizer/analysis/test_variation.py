"""Drawn flying and drawn lengths of visits, against closed forms and the checker."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Ban, Resource, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import Failure
from maintplan.models.curves import Weibull
from maintplan.optimizer.analysis.assumptions import assumed_behaviours
from maintplan.optimizer.analysis.flying import draw_flying
from maintplan.optimizer.analysis.simulation import Variation, simulate
from maintplan.optimizer.analysis.visit_lengths import RUNS_INTO_NEXT
from support.hand import REPLACE, fleet, interval, pump, work

RUNS = 20_000


def near(chance):
    return pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / RUNS))


def with_flying(problem, multiples):
    scaled = [
        replace(each, usage=each.usage * [[m], [m], [1]]) for each, m in zip(problem.aircraft, multiples, strict=True)
    ]
    return replace(problem, aircraft=tuple(scaled))


def longer_than(factor, spread):
    sigma = math.sqrt(math.log1p(spread**2))
    return stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2)).sf(factor)


@pytest.mark.parametrize(("correlation", "independent"), [(0.0, 2), (1.0, 1)])
def test_the_chance_of_an_overflight_is_the_normal_tail(correlation, independent):
    problem = fleet(pump(interval(52)), pump(interval(52), aircraft=1))
    variation = Variation(flying_spread=0.04, flying_correlation=correlation)
    overflights = simulate(problem, work(5) + work(5, item=1), RUNS, 0, variation=variation).overflights
    assert overflights["A"].mean() == near(stats.norm.sf(1))
    assert (overflights["A"] | overflights["B"]).mean() == near(1 - stats.norm.cdf(1) ** independent)


def test_a_run_is_overflown_just_when_the_checker_says_so():
    problem = fleet(pump(interval(45, since=12)), pump(interval(63), aircraft=1))
    plan = work(3, 7) + work(4, item=1)
    overflights = simulate(problem, plan, 100, 3, variation=Variation(flying_spread=0.1)).overflights
    flying = draw_flying(problem, runs=100, seed=3, spread=0.1, correlation=0.5)
    for run in range(100):
        broken = {found.aircraft for found in check(with_flying(problem, flying[:, run]), plan).violations}
        assert broken == {name for name, runs in overflights.items() if runs[run]}
    assert 10 < overflights["B"].sum() < 90


@pytest.mark.parametrize("behaviour", ["minimal", "renewal", "hidden"])
@pytest.mark.parametrize("drawn", [False, True], ids=["certain", "drawn"])
def test_failures_follow_the_drawn_flying(behaviour, drawn):
    curve = Weibull(3, 70)
    item = pump(replace={"share": 1.0}, failure=Failure((curve,), behaviour=behaviour), since=interval(0, 30).since)
    problem = fleet(item)
    plan = work(4, action=REPLACE)
    draws = [[(curve,)]] * 3 if drawn else ()
    counts = simulate(problem, plan, RUNS, 0, draws, Variation(flying_spread=0.25)).figures["failures"]
    flying = draw_flying(problem, runs=RUNS, seed=0, spread=0.25, correlation=0.5)[0]
    for half in (flying < 1, flying >= 1):
        multiples = np.quantile(flying[half], (np.arange(20) + 0.5) / 20)
        expected = np.mean([check(with_flying(problem, [m, m]), plan).expected_failures for m in multiples])
        assert counts[half].mean() == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("held_by", ["visit", "action"])
def test_a_check_clashes_when_it_runs_into_the_next_one_in_its_bay(held_by):
    long = {"duration": Duration((10,)), "uses": {0: 1}}
    kind = VisitKind("C", ground_hours=100, **(long if held_by == "visit" else {}))
    items = [pump(aircraft=aircraft, inspect=long if held_by == "action" else {}) for aircraft in (0, 1)]
    bay = Resource("bay", np.ones(60))
    problem = fleet(*items, periods=60, visits=(kind,), resources=(bay,))
    plan = work(0) + work(12, item=1)
    varied = Variation(length_spread=0.2)
    runs = simulate(problem, plan, RUNS, 0, variation=varied)
    assert runs.clashes["bay"].mean() == near(longer_than(12.5 / 10, 0.2))
    assert not runs.clashes[RUNS_INTO_NEXT].any()
    hours = runs.figures["downtime_hours"]
    assert (hours.mean(), hours.std()) == pytest.approx((200, 20 * math.sqrt(2)), rel=0.02)
    assert runs.figures["objective"] - 5 * hours == pytest.approx(20)
    for roomy in (replace(bay, capacity=np.full(60, 2.0)), replace(bay, extra_cost=1.0)):
        assert not simulate(replace(problem, resources=(roomy,)), plan, 500, 0, variation=varied).clashes["bay"].any()


@pytest.mark.parametrize("follows", ["visit", "blackout"])
def test_a_check_clashes_with_what_follows_it_on_its_own_aircraft(follows):
    bans = (Ban(0, 11, 20),) if follows == "blackout" else ()
    problem = fleet(pump(), periods=30, visits=(VisitKind("C", duration=Duration((10,))),), bans=bans)
    plan = work(0) if bans else work(0, 11)
    runs = simulate(problem, plan, RUNS, 0, variation=Variation(length_spread=0.2))
    assert runs.clashes[RUNS_INTO_NEXT].mean() == near(longer_than(11.5 / 10, 0.2))
    assert runs.expected["availability"] == pytest.approx(1 - 10 * len(plan) / 60)


def test_a_plan_with_no_visit_never_clashes():
    runs = simulate(fleet(pump()), (), 100, 0, variation=Variation(flying_spread=0.1, length_spread=0.1))
    assert not np.any([*runs.clashes.values(), *runs.overflights.values()])


def test_the_other_behaviour_is_costed_as_if_it_had_been_stated():
    def problem(**failure):
        wears = Failure((Weibull(3, 50),), cost=7, **failure)
        stated = Failure((Weibull(2, 50),))
        return fleet(pump(replace={"share": 1.0}, failure=wears), pump(component="fan", failure=stated))

    assumed = problem(behaviour_assumed=True)
    (line,) = assumed_behaviours(assumed, check(assumed, ()))
    renewed = check(problem(behaviour="renewal"), ()).item_failures[0]
    assert (line.component, line.assumed, line.other) == ("pump", "minimal", "renewal")
    assert (line.failures, line.money) == pytest.approx((8, 56))
    assert (line.failures_otherwise, line.money_otherwise) == pytest.approx((renewed, 7 * renewed))
    assert assumed_behaviours(problem(), check(problem(), ())) == []
