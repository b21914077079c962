"""A short search finds the cheapest set of heavy checks, which can be worked out by hand here."""

from collections import Counter

import pytest

from maintplan.config.load import load_problem
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve

ROUTINE = [{"task": f"a{days}", "interval": f"{days} DY", "man_hours": 5} for days in (30, 45, 60, 90)]


def heavy_checks(tasks, seed):
    """By kind. A heavy check costs less than three C-checks, and more than two."""
    problem = load_problem(
        {
            "version": 1,
            "horizon": {"start": "2027-01-04", "periods": 900, "days_per_period": 1},
            "aircraft": [{"id": "A1", "hours_per_day": 10}],
            "status": "new",
            "labour_rate": 90,
            "tasks": ROUTINE + tasks,
            "visits": [
                {"name": "A", "cost": 5e3, "max_man_hours": 25},
                {"name": "C", "cost": 4e5, "max_man_hours": 1000, "duration": {"days": 10}},
                {"name": "heavy", "cost": 9e5, "max_man_hours": 4000, "duration": {"days": 20}},
            ],
            "objective": {"end_of_horizon": "free"},
        }
    )
    visits = solve(problem, Settings("ga", 600, seed, workers=1, generations=1, population=2)).assessment.visits
    return Counter(problem.visits[visit.kind].name for visit in visits if visit.kind)


def one_offs(name, count, due, kinds):
    """Tasks of 50 man-hours that fall due once."""
    row = {"interval": "3000 DY", "threshold": f"{due} DY", "man_hours": 50, "visits": kinds}
    return [{"task": f"{name}{number}", **row} for number in range(count)]


@pytest.mark.parametrize("seed", range(3))
def test_a_heavy_check_comes_forward_to_save_a_c_check(seed):
    tasks = one_offs("early", 10, 70, "C, heavy") + one_offs("late", 10, 800, "heavy")
    assert heavy_checks(tasks, seed) == {"heavy": 1}


@pytest.mark.parametrize(("count", "best"), [(18, {"C": 1}), (36, {"C": 2}), (54, {"heavy": 1})])
def test_the_checks_hold_the_work_at_the_least_price(count, best):
    assert heavy_checks(one_offs("due", count, 500, "C, heavy"), seed=0) == best
