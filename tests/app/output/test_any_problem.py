"""Seeded tiny problems with every kind of rule, against the checker."""

import random

import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Work
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.output.plan.intensity import intensities
from maintplan.output.plan.run import run_files
from support import brute, tiny


def any_plan(problem, rng):
    return [
        Work(period, index, rng.randrange(len(item.actions)))
        for index, item in enumerate(problem.items)
        for period in problem.aircraft[item.aircraft].work_periods(problem.horizon)
        if rng.random() < 0.3
    ]


def test_the_plotted_intensity_adds_up_to_the_checkers_expected_failures():
    compared = 0
    for seed in range(300):
        problem = tiny.mixed(seed)
        assessment = check(problem, any_plan(problem, random.Random(seed)))
        if any(found.rule in ("overlap", "working_day") for found in assessment.violations):
            continue
        items = [k for k, item in enumerate(problem.items) if item.failure and item.failure.behaviour == "minimal"]
        for index, rates in zip(items, intensities(problem, assessment, items), strict=True):
            item = problem.items[index]
            failures = np.dot(rates, problem.aircraft[item.aircraft].usage[item.failure.unit])
            assert failures == pytest.approx(assessment.item_failures[index]), seed
            compared += 1
    assert compared > 200


@pytest.mark.parametrize("feature", tiny.FEATURES)
def test_every_kind_of_rule_can_be_written(feature):
    problems = (tiny.tiny(seed, feature) for seed in range(20))
    problem, best = next((problem, best) for problem in problems if (best := brute.optimum(problem)))
    files = run_files(Outcome(problem, Settings(), "optimal", 1.0, best.plan, check(problem, best.plan)))
    assert len(files["schedule.csv"].splitlines()) == 1 + len(best.plan)
    assert ("changes.csv" in files) == (problem.replan is not None)
