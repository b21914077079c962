"""A user's own constraints and costs in the exact model, against brute force over every schedule."""

import re
from datetime import date, timedelta
from itertools import product
from pathlib import Path

import pyomo.environ as pyo
import pytest

import maintplan
from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Work
from maintplan.exact_model import ExactModel

DAYS = [date(2027, 1, 4) + timedelta(days=day) for day in range(5)]
PARTS = ("pump", "valve")
WEAR = {"model": "weibull", "shape": 3, "scale": 40, "unit": "hours", "cost": 90}
CONFIG = {
    "version": 1,
    "horizon": {"start": DAYS[0], "periods": len(DAYS), "days_per_period": 1},
    "aircraft": [{"id": "A1", "hours_per_day": 10}],
    "status": "new",
    "visits": [{"name": "hangar", "cost": 20}],
    "objective": {"end_of_horizon": "free"},
    "components": [
        {"id": "pump", "failure": WEAR, "actions": [{"name": "replace", "cost": 12, "restores": 1}]},
        {"id": "valve", "actions": [{"name": "replace", "cost": 5, "limit": {"days": 2}}]},
    ],
}


@pytest.fixture(scope="module")
def problem():
    return maintplan.load(CONFIG)


def least(problem, allowed=lambda done: True, added=lambda done: 0.0):
    """The least objective plus added cost, over every legal set of (part, day) that is allowed."""
    totals = []
    for flags in product((False, True), repeat=len(PARTS) * len(DAYS)):
        chosen = [divmod(position, len(DAYS)) for position, flag in enumerate(flags) if flag]
        done = {(PARTS[item], DAYS[day]) for item, day in chosen}
        if allowed(done):
            checked = check(problem._project.problem, [Work(day, item, 0) for item, day in chosen])
            if checked.legal:
                totals.append(checked.objective + added(done))
    return min(totals)


def test_a_constraint_and_then_a_reward_each_give_the_optimum_of_brute_force(problem):
    exact = ExactModel(problem)
    model = exact.model
    model.apart = pyo.Constraint(model.DATES, rule=lambda model, day: sum(model.do["A1", :, "replace", day]) <= 1)

    def apart(done):
        return len({day for _, day in done}) == len(done)

    result = exact.solve()
    assert (result.status, result.legal, result.added_cost) == ("optimal", True, pytest.approx(0))
    assert result.objective == pytest.approx(least(problem, apart))
    assert result.objective > least(problem) + 1, "the constraint binds"
    assert result.lower_bound == pytest.approx(result.objective, rel=1e-4)
    assert pyo.value(model.plan_cost) == pytest.approx(result.objective)
    assert "user's own additions" in str(result.summary)

    # No plan of the config alone would come in on the first day, and an empty visit must not earn the reward.
    exact.add_cost(-70 * model.visit["A1", "hangar", DAYS[0]])
    result = exact.solve()
    truth = least(problem, apart, added=lambda done: -70 * any(day == DAYS[0] for _, day in done))
    assert (result.status, result.added_cost) == ("optimal", pytest.approx(-70))
    assert result.objective + result.added_cost == pytest.approx(truth)
    assert maintplan.check(problem, result).objective == pytest.approx(result.objective)


def test_an_addition_that_no_plan_can_meet_is_infeasible(problem):
    exact = ExactModel(problem)
    exact.model.one_visit = pyo.Constraint(expr=sum(exact.model.visit["A1", :, :]) <= 1)
    result = exact.solve()
    assert (result.status, result.legal, result.added_cost) == ("infeasible", False, None)


def test_own_variables_and_another_solver(problem):
    exact = ExactModel(problem)
    model = exact.model
    with pytest.raises(maintplan.InputError, match="do not hold a solution"):
        exact.result()
    model.spare = pyo.Var(bounds=(-2, None))
    model.from_stock = pyo.Constraint(expr=sum(model.do["A1", "pump", :, :]) - 2 <= model.spare)
    model.do["A1", "valve", "replace", DAYS[1]].fix(1)
    exact.add_cost(30 * model.spare)
    truth = least(
        problem,
        allowed=lambda done: ("valve", DAYS[1]) in done,
        added=lambda done: 30 * (sum(part == "pump" for part, _ in done) - 2),
    )
    ours = exact.solve()
    assert ours.objective + ours.added_cost == pytest.approx(truth)
    pyo.SolverFactory("appsi_highs").solve(model, options={"threads": 1})
    theirs = exact.result()
    assert (theirs.status, theirs.lower_bound) == ("feasible", None)
    assert theirs.objective + theirs.added_cost == pytest.approx(truth)


def test_a_rule_that_was_taken_out_still_stops_the_plan_at_the_checker(problem):
    exact = ExactModel(problem)
    exact.model.limits.deactivate()
    with pytest.raises(maintplan.InputError, match=r"breaks a rule of the config.*valve"):
        exact.solve()


def test_a_model_that_is_not_linear_is_refused_by_name(problem):
    exact = ExactModel(problem)
    first, second = (exact.model.do["A1", part, "replace", DAYS[1]] for part in PARTS)
    exact.model.product = pyo.Constraint(expr=first * second <= 0)
    with pytest.raises(maintplan.InputError, match="product is not linear"):
        exact.solve()


def test_the_manual_names_every_block_of_the_model(problem):
    page = (Path(__file__).parents[2] / "docs" / "exact.md").read_text(encoding="utf-8")
    blocks = {block.local_name for block in ExactModel(problem).model.component_objects(pyo.Block)}
    assert blocks <= set(re.findall(r"`(\w+)`", page))
