"""Inputs on which the search once failed, each with its right result."""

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


@pytest.mark.parametrize("seed", range(3))
def test_the_ga_leaves_a_deep_local_optimum(seed):
    outcome = solve(fault("ga-stuck"), Settings("ga", AMPLE, seed, workers=1, generations=6))
    assert outcome.objective == pytest.approx(7_842, abs=0.5)


def test_a_programme_with_no_slack_gets_a_plan():
    found = []
    solve(
        fault("tight-but-possible"),
        Settings("ga", AMPLE, workers=1, generations=50),
        progress=lambda state: found.append(state.objective),
        cancel=lambda: any(found),
    )
    assert any(found)
