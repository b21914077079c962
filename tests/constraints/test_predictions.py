"""A prediction takes the place of the installed part's intensity, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem.items import Action, Failure, Floor, Item, Limit
from maintplan.constraints.roll import roll_forward, rolled_item
from maintplan.constraints.timeline.exposure import failures_by_period
from maintplan.constraints.timeline.layout import lay_out
from maintplan.models.curves import Exponential, Quantiles, Weibull
from support.hand import REPLACE, fleet, hours, pump, work

SOON = Weibull(2, 50)


def engine(prediction=SOON, own=Exponential(0.001), limits=(), floor=None, **failure):  # noqa: B008
    failure = Failure((own,), cost=1000, prediction=prediction, **failure)
    return fleet(pump(*limits, inspect={"share": 0.3}, replace={"share": 0.7}, failure=failure, floor=floor))


def test_it_holds_until_the_part_is_renewed_and_lighter_work_does_not_lower_it():
    plan = work(2) + work(4, action=REPLACE)
    assert check(engine(), plan).expected_failures == pytest.approx((40 / 50) ** 2 + 60 * 0.001)
    assert check(engine(), work(2)).expected_failures == pytest.approx((100 / 50) ** 2)


def test_a_failure_that_renews_the_part_ends_it():
    problem = engine(Exponential(0.03), Exponential(0.01), behaviour="renewal")
    failed = 1 - math.exp(-3)
    expected = failed + 0.01 * (100 - failed / 0.03)
    assert check(problem, ()).expected_failures == pytest.approx(expected, rel=1e-4)
    assert failures_by_period(lay_out(problem, ()), 0).sum() == pytest.approx(expected, rel=1e-4)


def test_a_hidden_failure_is_found_by_any_action():
    assessment = check(engine(Exponential(0.02), behaviour="hidden", undetected_cost=1), work(5))
    failed = 1 - math.exp(-1)
    assert assessment.expected_failures == pytest.approx(2 * failed)
    assert assessment.criteria["downtime"].amount == pytest.approx(2 * (50 - failed / 0.02))


def test_a_floor_follows_it():
    problem = engine(floor=Floor(math.exp(-((35 / 50) ** 2))))
    in_time = check(problem, work(3, action=REPLACE))
    assert in_time.legal
    assert "by prediction" in in_time.due[0].rule
    assert [found.rule for found in check(problem, work(4, action=REPLACE)).violations] == ["floor"]


def test_the_reason_says_when_it_moved_the_work():
    life = Limit("life_limit", "life_limit", frozenset({REPLACE}), hours(90), hours(90))

    def driver(prediction, period):
        return check(engine(prediction, limits=(life,)), work(period, action=REPLACE)).actions[0].driver

    assert driver(SOON, 3) == "prediction"
    assert driver(SOON, 9) == driver(Weibull(2, 5000), 3) == "life limit"


def test_the_end_of_the_horizon_charges_the_life_that_it_leaves():
    own = Weibull(3, 900)

    def charge(prediction):
        action = Action("replace", 100, share=1.0, since=hours(120, 0.0))
        item = Item(0, "engine", (action,), failure=Failure((own,), cost=1000, prediction=prediction))
        return check(fleet(item, objective={"end_of_horizon": "value"}), ()).parts["end_of_horizon"]

    lives = np.array([300.0, 600.0])
    same = Quantiles(tuple(-np.expm1(-own.cumulative(lives))), tuple(lives), elapsed=120)
    assert charge(same) == pytest.approx(charge(None), rel=1e-3)
    assert charge(Weibull(3, 9000)) < charge(None) < charge(SOON) == pytest.approx(100, rel=1e-3)


def test_rolling_ages_it_and_drops_it_with_its_part():
    problem = engine()
    rest = check(problem, ()).expected_failures - (40 / 50) ** 2
    item = rolled_item(problem.items[0], roll_forward(problem, work(2), 4).items[0])
    assert check(replace(fleet(periods=6), items=(item,)), ()).expected_failures == pytest.approx(rest)
    renewed = roll_forward(problem, work(2, action=REPLACE), 4).items[0]
    assert rolled_item(problem.items[0], renewed).failure.prediction is None
