"""The programme bound is never above the optimum, and meets it where the optimum is plain to see."""

import json
import math
import random
from dataclasses import replace
from datetime import date
from itertools import combinations

import numpy as np
import pytest

from maintplan.config.load import load_project
from maintplan.constraints.problem import Aircraft, Objective, Problem, Skill, VisitKind
from maintplan.constraints.problem.calendar import Horizon
from maintplan.constraints.problem.items import UNLIMITED, Action, Item, Limit
from maintplan.optimizer.bounds.programme import programme_bound
from maintplan.optimizer.bounds.programme.demand import Calendar, Depth, lost_yield
from maintplan.optimizer.compiler.programme import compile_programme
from support.shared import shared
from support.tiny_programmes import FEATURES, mixed_programme, programme_optimum, tiny_programme

AMPLE = 600.0  # seconds


def bound(problem):
    return programme_bound(compile_programme(problem), None, AMPLE)


def assert_valid(problem):
    best = programme_optimum(problem)
    if best:
        assert bound(problem) <= best.objective + 1e-6


@pytest.mark.parametrize("feature", FEATURES)
def test_it_is_valid_under_each_rule(feature):
    assert_valid(tiny_programme(FEATURES.index(feature), feature))


@pytest.mark.parametrize("seed", range(12))
def test_it_is_valid_under_mixed_rules(seed):
    assert_valid(mixed_programme(seed))


def every_ten_days(man_hours, cap):
    interval = UNLIMITED._replace(days=10)
    limit = Limit("interval", "do", frozenset({0}), interval, interval)
    items = tuple(
        Item(0, str(n), (Action("do", hours, labour={0: hours}),), (limit,), is_task=True)
        for n, hours in enumerate(man_hours)
    )
    return Problem(
        Horizon(date(2027, 1, 4), 31),
        (Aircraft("A", np.ones((3, 31))),),
        items,
        (VisitKind("A", 100, max_man_hours=cap),),
        objective=Objective(end_of_horizon="free"),
        skills=(Skill(""),),
    )


def test_it_counts_the_visits_that_a_cap_calls_for():
    assert bound(every_ten_days([4.0, 4.0], cap=8)) == pytest.approx(3 * 100 + 24)
    assert bound(every_ten_days([4.0, 4.0], cap=4)) == pytest.approx(6 * 100 + 24)
    assert bound(every_ten_days([4.0, 5.0], cap=4)) == math.inf


def fewest_man_hours(calendar, man_hours, dates, end):
    total = 0.0
    for due, column, hours in zip(calendar.first_due, calendar.column, man_hours, strict=True):
        while due < end:
            done = max((day for day in dates if day <= due), default=None)
            if done is None or calendar.next_due[done, column] <= due:
                return math.inf
            due = calendar.next_due[done, column]
            total += hours
    return total


@pytest.mark.parametrize("seed", range(15))
def test_the_lost_yield_is_that_of_the_best_dates(seed):
    rng = random.Random(seed)
    periods = 15
    spans = np.array([rng.randint(3, 8) for _ in range(4)])
    may_start = np.array([rng.random() < 0.8 for _ in range(periods)])
    next_due = np.minimum(np.arange(periods)[:, np.newaxis] + spans, periods)
    calendar = Calendar(np.array([rng.randint(1, span) for span in spans]), np.arange(4), next_due, may_start, spans)
    man_hours = np.array([rng.randint(1, 9) for _ in spans], dtype=float)
    lost = lost_yield(calendar, man_hours, 5, Depth(shared=1, own=3, most_work=10**9))
    in_groups = [lost_yield(calendar, man_hours, 5, Depth(*sizes, most_work=10**9)) for sizes in ((1, 1), (2, 1))]
    for visits in range(6):
        for end in (9, periods):
            choices = combinations(np.flatnonzero(may_start).tolist(), visits)
            least = min(fewest_man_hours(calendar, man_hours, dates, end) for dates in choices)
            assert lost[visits, end] + calendar.owed(man_hours)[end] == least
            assert all(each[visits, end] <= lost[visits, end] + 1e-9 for each in in_groups)


def test_the_losses_of_groups_add_up():
    """Three visits in 16 days must lie on days 4, 8 and 12. Tasks of 6 or 7 days are then done thrice, not twice."""
    spans = np.array([4, 6, 7])
    next_due = np.minimum(np.arange(16)[:, np.newaxis] + spans, 16)
    calendar = Calendar(spans, np.arange(3), next_due, np.ones(16, dtype=bool), spans)
    lost = lost_yield(calendar, np.array([1.0, 10.0, 100.0]), 3, Depth(shared=1, own=1, most_work=10**9))
    assert lost[3, 16] == pytest.approx(110)


def test_it_lies_between_the_simple_bound_and_the_reference_plan():
    folder = shared("cases/programme-small")
    reference = json.loads((folder / "reference.json").read_text())
    problem = load_project(folder / "plan.yaml").problem
    assert reference["lower_bound"] <= bound(problem) <= reference["best_known"]
    assert bound(replace(problem, objective=Objective())) > bound(problem)
