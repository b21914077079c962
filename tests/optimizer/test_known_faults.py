"""Inputs on which the search once failed, each with its right result."""

import math
from pathlib import Path

import pytest

from maintplan.config.load import load_problem
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve

AMPLE = 600.0


def fault(name):
    return load_problem(Path(__file__).parent / "faults" / name / "plan.yaml")


def test_one_worker_has_a_plan_before_the_exact_solver_takes_the_time():
    problem = fault("auto-one-worker-no-plan")
    assert solve(problem, Settings("due-date", AMPLE)).assessment.legal
    assert solve(problem, Settings("ga", AMPLE, workers=1, generations=6)).objective == pytest.approx(12_562, abs=0.5)


def search_until(problem, cost, seed=0):
    """A timed run that is stopped as soon as it has a plan that cheap."""
    met = []
    settings = Settings("ga", 60, seed, workers=1, stall_limit=20)
    return solve(
        problem,
        settings,
        progress=lambda state: met.append((state.objective or math.inf) <= cost),
        cancel=lambda: any(met),
    )


def test_the_ga_leaves_a_deep_local_optimum():
    assert search_until(fault("ga-stuck"), 7_842.5, seed=1).objective == pytest.approx(7_842, abs=0.5)


def test_a_programme_with_no_slack_gets_a_plan():
    assert search_until(fault("tight-but-possible"), 1e9).assessment.legal
