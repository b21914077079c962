"""Plans whose answer is known on paper."""

from itertools import pairwise

import pytest

from maintplan.config.load import load_problem
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve

AMPLE = 600.0
SEARCHES = Settings("ga", AMPLE, generations=3), Settings("milp", AMPLE), Settings("auto", AMPLE)


def fleet(components, periods, aircraft=1, **more):
    return load_problem(
        {
            "version": 1,
            "horizon": {"start": "2027-01-04", "periods": periods, "days_per_period": 1},
            "aircraft": [{"id": f"A{n}", "hours_per_day": 10} for n in range(aircraft)],
            "status": "new",
            "components": components,
            **more,
        }
    )


def wearing(**failure):
    replace = {"name": "replace", "cost": 1000, "restores": 1}
    return {"id": "pump", "failure": {"unit": "hours", "cost": 5000, **failure}, "actions": [replace]}


def limited(name, days, **action):
    return {"id": name, "actions": [{"name": "check", "cost": 10, "limit": {"days": days}, **action}]}


def starts(outcome, item=0):
    return [work.period for work in outcome.plan if work.item == item]


@pytest.mark.parametrize("settings", SEARCHES, ids=lambda settings: settings.method)
def test_a_constant_rate_runs_to_failure(settings):
    outcome = solve(fleet([wearing(model="exponential", rate=0.002)], 120), settings)
    assert outcome.plan == ()
    assert outcome.objective == pytest.approx(5000 * 0.002 * 1200)


@pytest.mark.parametrize("settings", SEARCHES, ids=lambda settings: settings.method)
def test_a_weibull_item_gets_the_closed_form_interval(settings):
    shape = 2.5
    scale = 1000
    best_hours = scale * (1000 / (5000 * (shape - 1))) ** (1 / shape)
    best_rate = (1000 + 5000 * (best_hours / scale) ** shape) / best_hours
    outcome = solve(fleet([wearing(model="weibull", shape=shape, scale=scale)], 200), settings)
    days = [0, *starts(outcome)]
    assert len(days) == 5
    assert all(abs(10 * (after - before) - best_hours) < 10 for before, after in pairwise(days))
    # Under `value`, a horizon that ends mid-interval still costs the long-run rate.
    assert outcome.objective == pytest.approx(best_rate * 2000, rel=2e-4)


def test_due_date_works_as_late_as_is_legal_and_ignores_wear():
    problem = fleet([limited("door", 30), wearing(model="weibull", shape=2.5, scale=1000)], 100)
    outcome = solve(problem, Settings("due-date"))
    assert (starts(outcome, 0), starts(outcome, 1)) == ([30, 60, 90], [])


def test_due_date_shares_visits():
    problem = fleet([limited("door", 30), limited("seat", 35)], 100, visits=[{"name": "hangar", "cost": 500}])
    outcome = solve(problem, Settings("due-date"))
    assert starts(outcome, 0) == starts(outcome, 1) == [30, 60, 90]


def test_due_date_moves_earlier_where_a_resource_is_full():
    problem = fleet([limited("door", 30, uses={"bay": 1})], 40, aircraft=3, resources={"bay": {"capacity": 1}})
    assert sorted(work.period for work in solve(problem, Settings("due-date")).plan) == [28, 29, 30]


def test_the_price_of_a_full_resource_is_what_one_more_unit_saves():
    resources = {"bay": {"capacity": 1, "extra_cost": 7}}
    problem = fleet([limited("door", 1, uses={"bay": 1})], 4, aircraft=3, resources=resources)
    outcome = solve(problem, Settings("ga", AMPLE, generations=2, bound=True))
    assert outcome.resource_prices["bay"] == pytest.approx((0, 7, 7, 7), abs=0.1)


@pytest.mark.parametrize("method", ["ga", "due-date"])
def test_one_item_does_not_spend_the_last_spare_twice(method):
    cheap = {"name": "patch", "cost": 1, "uses": {"kits": 1}, "limit": {"days": 3}}
    components = [{"id": "seal", "actions": [cheap, {"name": "replace", "cost": 10}]}]
    problem = fleet(components, 11, resources={"kits": {"total": 2}}, objective={"end_of_horizon": "free"})
    outcome = solve(problem, Settings(method, AMPLE, generations=4))
    assert outcome.objective == 1 + 1 + 10
