"""Where aircraft only compete for slots, the bound's prices lead to a plan that is nearly as cheap as the bound."""

import random

import pytest

from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.optimizer.bounds.dual import Step
from maintplan.optimizer.bounds.lagrangian import lagrangian_bound
from maintplan.optimizer.bounds.partial import RecentWork
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.bounds.weights import AircraftPricer, SharedVisits

AMPLE = 600.0


def slot_contest(seed, aircraft=6, periods=330):
    """A- and C-checks by the day. An extra slot can be bought, so every plan within the limits is legal."""
    rng = random.Random(seed)
    a_check = {"name": "A", "cost": 1, "duration": {"days": 2}, "uses": {"a_slot": 1}, "limit": {"hours": 240}}
    c_check = {"name": "C", "cost": 20, "duration": {"days": 20}, "uses": {"c_slot": 1}, "limit": {"days": 200}}
    return load_problem(
        {
            "version": 1,
            "horizon": {"start": "2027-01-04", "periods": periods, "days_per_period": 1},
            "aircraft": [{"id": f"A{n}", "hours_per_day": rng.uniform(9, 11)} for n in range(aircraft)],
            "status": "new",
            "resources": {"a_slot": {"capacity": 1, "extra_cost": 10}, "c_slot": {"capacity": 2, "extra_cost": 10}},
            "objective": {"end_of_horizon": "free"},
            "components": [{"id": "checks", "actions": [a_check, c_check]}],
        }
    )


@pytest.mark.parametrize("seed", range(2))
def test_the_dive_ends_near_the_bound(seed):
    """The aircraft are nearly alike, so by themselves they would all pick the same slots."""
    problem = slot_contest(seed)
    model = priced_model(problem)
    found = lagrangian_bound(model, None, seconds=AMPLE, rounds=400, branches=1)
    checked = check(problem, model.plan(found.draft))
    assert checked.legal
    assert found.value <= checked.objective <= 1.02 * found.value


def test_a_partial_round_keeps_the_recent_dates_and_misses_others():
    model = priced_model(slot_contest(0, aircraft=1, periods=600))
    pricer = AircraftPricer(model)
    recent = RecentWork(SharedVisits(pricer))
    step = Step(0, pace=1.0, memory=1.0)
    assert recent.can_sample
    unpriced = recent.price(0, step)
    assert recent.price(0, step, sample=0.0) == unpriced

    pricer.pricing.prices[:] = 100.0 * (pricer.pricing.loads > 0)
    assert recent.price(0, step, sample=0.0) > recent.price(0, step) + 100
