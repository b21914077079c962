import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from maintplan.constraints.problem import Spare, VisitKind
from maintplan.constraints.problem.calendar import Duration
from maintplan.constraints.problem.items import Failure
from maintplan.models.curves import Exponential, Weibull
from maintplan.models.errors import InputError
from maintplan.optimizer.analysis import random_failures
from maintplan.optimizer.analysis.simulation import simulate
from maintplan.optimizer.analysis.spread import spread_of
from maintplan.optimizer.analysis.tuning import SimulationTuning
from support.hand import REPLACE, fleet, pump, random_plan, work
from support.tiny import tiny

RUNS = 20_000
WEARS = Weibull(2.5, 60)
BEHAVIOURS = ("minimal", "renewal", "hidden")


def wearing(behaviour, curve=WEARS, **details):
    return pump(replace={"share": 1.0}, failure=Failure((curve,), cost=500, behaviour=behaviour), **details)


@pytest.mark.parametrize("behaviour", ["weibull", "renewal", "hidden"])
@pytest.mark.parametrize("curve", ["weibull", "exponential", "table", "last_action"])
@pytest.mark.parametrize("seed", range(3))
def test_the_mean_is_the_checkers(behaviour, curve, seed):
    problem = tiny(seed, curve, behaviour, "duration", "seasons", "value", "reliability_weight")
    runs = simulate(problem, random_plan(problem, seed, 0.25), RUNS, seed)
    assert runs.expected["objective"] == runs.assessment.objective
    for name, values in runs.figures.items():
        spread = spread_of(values, runs.groups)
        assert abs(spread.mean - runs.expected[name]) <= 4 * spread.standard_error + 1e-9, name


@pytest.mark.parametrize("mean", [0.05, 3, 400, 50_000])
def test_minimal_repair_gives_poisson_counts(mean):
    counts = simulate(fleet(wearing("minimal", Exponential(mean / 100))), (), RUNS, 1).figures["failures"]
    values = np.unique(counts)
    seen = np.searchsorted(np.sort(counts), values, side="right") / RUNS
    assert np.abs(seen - stats.poisson.cdf(values, mean)).max() < 1.63 / math.sqrt(RUNS)


def test_renewals_match_lives_laid_end_to_end():
    counts = simulate(fleet(wearing("renewal", Weibull(3, 25))), (), RUNS, 2).figures["failures"]
    lives = 25 * np.random.default_rng(3).weibull(3, (RUNS, 20))
    assert stats.ks_2samp(counts, (lives.cumsum(axis=1) <= 100).sum(axis=1)).pvalue > 0.01


def test_a_hidden_mode_fails_at_most_once_between_actions():
    counts = simulate(fleet(wearing("hidden", Exponential(0.05))), work(3, 6), RUNS, 0).figures["failures"]
    assert counts.max() == 3


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_a_seed_repeats_and_an_items_luck_is_its_own(behaviour):
    alone = fleet(wearing(behaviour))
    joined = fleet(wearing(behaviour, component="fan"), wearing(behaviour))
    first, other_seed = (simulate(alone, (), 500, seed).spares_demand["pump"] for seed in (7, 8))
    demand = simulate(joined, (), 500, 7).spares_demand
    assert np.array_equal(demand["pump"], first)
    assert not np.array_equal(demand["fan"], first)
    assert not np.array_equal(other_seed, first)


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_common_random_numbers_shrink_the_error_of_a_difference(behaviour):
    problem = fleet(wearing(behaviour))

    def costs(period, seed):
        return simulate(problem, work(period, action=REPLACE), RUNS, seed).figures["objective"]

    assert (costs(5, 0) - costs(6, 0)).std() < 0.6 * (costs(5, 0) - costs(6, 1)).std()


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_each_run_is_made_under_its_own_draw(behaviour):
    curves = (Weibull(1.5, 200), Weibull(3, 30))
    plan = work(6, action=REPLACE)
    runs = simulate(fleet(wearing(behaviour)), plan, RUNS, 0, [[(curve,)] for curve in curves])
    for draw, curve in enumerate(curves):
        counts = runs.figures["failures"][runs.groups == draw]
        expected = simulate(fleet(wearing(behaviour, curve)), plan, 100, 0).expected["failures"]
        assert abs(counts.mean() - expected) < 4 * counts.std() / math.sqrt(len(counts))


def test_spares_demand_is_the_planned_work_and_the_failures():
    stocked = replace(wearing("minimal"), actions=pump(replace={"share": 1.0, "spares": {0: 2}}).actions)
    problem = fleet(stocked, wearing("minimal", component="fan"), spares=(Spare("kit", np.arange(10.0)),))
    runs = simulate(problem, work(3, 6, action=REPLACE) + work(5, item=1, action=REPLACE) + work(2, item=1), 500, 0)
    assert (runs.spares_planned, runs.spares_supply) == ({"kit": 4, "fan": 1}, {"kit": 9})
    demand = runs.spares_demand
    assert np.array_equal((demand["kit"] - 4) / 2 + demand["fan"] - 1, runs.figures["failures"])


def test_availability_counts_ground_hours_and_the_days_of_long_actions():
    item = pump(inspect={"ground_hours": 4}, replace={"ground_hours": 1, "duration": Duration((3,))})
    runs = simulate(fleet(item, visits=(VisitKind("hangar", 0, 2),)), work(0) + work(2, 8, action=REPLACE), 100, 0)
    assert runs.figures["availability"] == pytest.approx(1 - (6 + 72 + 48) / (2 * 10 * 24))


def test_endless_renewals_are_refused(monkeypatch):
    monkeypatch.setattr(random_failures, "SIMULATION", SimulationTuning(most_draws=10_000))
    with pytest.raises(InputError, match="A pump: it fails over"):
        simulate(fleet(wearing("renewal", Weibull(2, 0.01))), (), 100, 0)


@pytest.mark.parametrize("groups", [1000, 50])
def test_standard_errors_are_the_scatter_of_repeats(groups):
    rng = np.random.default_rng(0)
    group = np.arange(1000) % groups
    spreads = [spread_of(rng.normal(size=groups)[group] + rng.normal(size=1000), group) for _ in range(300)]
    pairs = [[(s.mean, s.standard_error), (s.percentiles[75], s.percentile_errors[75])] for s in spreads]
    values, errors = np.array(pairs).T
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.15)
    assert values.mean(axis=1) == pytest.approx([0, stats.norm.ppf(0.75) * math.sqrt(2)], abs=0.03)
