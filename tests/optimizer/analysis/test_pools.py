"""Simulation with pools, predictions, counters and dated prices, against closed forms and the checker."""

import numpy as np
import pytest
from scipy import stats

from maintplan.constraints.problem import Spare, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import Failure
from maintplan.models.curves import Exponential, Quantiles, Weibull
from maintplan.optimizer.analysis.simulation import Variation, simulate
from maintplan.optimizer.analysis.spread import spread_of
from support.hand import REPLACE, fleet, pump, random_plan, work
from support.tiny_networks import tiny_network, tiny_parts

RUNS = 20_000
DAYS = 60


def assert_mean(values, expected):
    assert abs(values.mean() - expected) <= 4 * values.std() / np.sqrt(len(values)) + 1e-9 * (1 + abs(expected))


def pooled(curve, behaviour="minimal", stock=1, turnaround=10):
    item = pump(replace={"share": 1.0, "spares": {0: 1}}, failure=Failure((curve,), behaviour=behaviour))
    pool = Spare("engine", np.full(DAYS, float(stock)), turnaround_days=turnaround, lease_per_day=100)
    return fleet(item, periods=DAYS, spares=(pool,))


def shortfall(means, stock):
    """The mean of the Poisson counts' excess over the stock, summed over the days."""
    counts = np.arange(60)[:, np.newaxis]
    return float((stats.poisson.pmf(counts, means) * np.maximum(counts - stock, 0)).sum())


@pytest.mark.parametrize("curve", [Exponential(0.012), Weibull(2.5, 300)])
def test_the_units_in_the_shop_are_poisson_as_palms_theorem_says(curve):
    """A change on day 30 takes a unit for ten days, and starts the age again."""
    runs = simulate(pooled(curve), work(30, action=REPLACE), RUNS, 0)
    day = np.arange(DAYS)
    by_day = np.tile(np.diff(curve.cumulative(10.0 * np.arange(31))), 2)
    in_shop = np.convolve(by_day, np.ones(10))[:DAYS]
    stock = 1 - ((day >= 30) & (day < 40))
    pool = runs.pools["engine"]
    assert_mean(pool.short_days, shortfall(in_shop, stock))
    assert_mean(pool.with_one_more, shortfall(in_shop, stock + 1))
    assert np.allclose(runs.figures["cost"], 100 + 100 * pool.short_days)


def test_renewals_take_their_units_on_the_days_of_lives_laid_end_to_end():
    pool = simulate(pooled(Weibull(3, 120), "renewal", stock=0, turnaround=25), (), RUNS, 0).pools["engine"]
    days = (120 * np.random.default_rng(1).weibull(3, (10 * RUNS, 15))).cumsum(axis=1) // 10
    assert_mean(pool.short_days, np.clip(DAYS - days, 0, 25).sum(axis=1).mean())


def test_a_hidden_failure_takes_its_unit_when_it_is_found():
    pool = simulate(pooled(Exponential(0.002), "hidden", stock=0), work(55), RUNS, 0).pools["engine"]
    assert set(pool.short_days) == {0, 5}
    assert_mean(pool.short_days, 5 * (1 - np.exp(-0.002 * 550)))


def test_planned_leases_are_the_checkers_when_nothing_fails():
    runs = simulate(pooled(Exponential(0.0)), work(5, 8, action=REPLACE), 100, 0)
    assert (runs.pools["engine"].planned, set(runs.pools["engine"].short_days)) == (7, {7})
    assert set(runs.figures["objective"]) == {runs.assessment.objective}


@pytest.mark.parametrize("behaviour", ["minimal", "renewal", "hidden"])
@pytest.mark.parametrize("curve", [Exponential(0.01), Weibull(2, 90)])
def test_a_prediction_gives_the_checkers_mean(behaviour, curve):
    prediction = Quantiles(levels=(0.05, 0.5, 0.95), lives=(40, 70, 120))
    failure = Failure((curve,), cost=500, behaviour=behaviour, undetected_cost=3, prediction=prediction)
    problem = fleet(pump(inspect={"share": 0.3}, replace={"share": 0.7}, failure=failure), periods=30)
    runs = simulate(problem, (*work(5, 24), *work(18, action=REPLACE)), RUNS, 0)
    for name in ("failures", "objective"):
        assert_mean(runs.figures[name], runs.expected[name])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("make", "features"),
    [
        (tiny_parts, ("weibull", "renewal", "prediction", "counter", "seasonal_price")),
        (tiny_network, ("stations", "findings", "lengths", "ground_by_day", "seasonal_price", "counter")),
    ],
)
def test_the_mean_is_the_checkers_under_the_rules_of_networks(make, features, seed):
    problem = make(seed, *features)
    runs = simulate(problem, random_plan(problem, seed, 0.25), 5_000, seed)
    for name, values in runs.figures.items():
        spread = spread_of(values, runs.groups)
        assert abs(spread.mean - runs.expected[name]) <= 4 * spread.standard_error + 1e-6, name


def test_the_days_of_an_overrun_take_their_own_price():
    """A visit of ten days ends with January. Only February's hours have a price, so an early end saves nothing."""
    check = VisitKind("C", duration=Duration((10,)), ground_hours_per_day=24)
    problem = fleet(pump(), periods=40, visits=(check,), aircraft={"monthly_downtime_cost": (0, *[7] * 11)})
    runs = simulate(problem, work(18), 500, 0, variation=Variation(length_spread=0.2))
    extra_hours = runs.figures["downtime_hours"] - 240
    assert extra_hours.min() < 0 < extra_hours.max()
    assert np.allclose(runs.figures["objective"], 10 + 7 * np.maximum(extra_hours, 0))
