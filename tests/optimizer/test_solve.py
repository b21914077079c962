"""What `solve` promises whatever the method: repeatable runs, cancelling, and the checker's last word."""

from dataclasses import replace

import numpy as np
import pytest

from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Ban, Replan
from maintplan.models.errors import SolverError
from maintplan.optimizer import methods
from maintplan.optimizer.bounds.lagrangian import has_no_plan
from maintplan.optimizer.bounds.priced_model import priced_model
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve
from support.fleets import weekly_fleet
from support.shared import shared
from support.tiny import tiny

AMPLE = 600.0


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_stopped_by_generations_repeats_exactly(workers):
    settings = Settings("ga", AMPLE, seed=5, workers=workers, generations=3)
    first = solve(weekly_fleet(), settings)
    again = solve(weekly_fleet(), settings)
    assert first.plan == again.plan
    other = solve(weekly_fleet(), replace(settings, seed=6))
    assert first.generations[0].mean == again.generations[0].mean != other.generations[0].mean


def test_ga_gives_a_bound_without_a_mip_solver(monkeypatch):
    monkeypatch.setattr(methods, "run_milp", lambda *_, **__: pytest.fail("ga called the MIP solver"))
    outcome = solve(weekly_fleet(aircraft=2), Settings("ga", AMPLE, generations=3, bound=True))
    assert 0 < outcome.gap < 0.05
    assert solve(weekly_fleet(aircraft=2), Settings("ga", AMPLE, generations=1)).lower_bound is None


@pytest.mark.parametrize("method", ["auto", "ga", "milp"])
def test_cancelling_keeps_the_best_legal_plan_so_far(method):
    problem = weekly_fleet()
    seen = []

    def enough():
        return len({state.objective for state in seen} - {None}) >= 2

    outcome = solve(problem, Settings(method, AMPLE), progress=seen.append, cancel=enough)
    assert outcome.cancelled
    assert check(problem, outcome.plan).legal
    assert outcome.objective == pytest.approx(min(state.objective for state in seen if state.objective))
    assert outcome.objective < outcome.baseline.objective


def test_cancelling_at_once_gives_no_plan():
    outcome = solve(weekly_fleet(), Settings(), cancel=lambda: True)
    assert (outcome.status, outcome.plan, outcome.cancelled) == ("no_solution", None, True)


def test_an_illegal_plan_is_never_returned(monkeypatch):
    monkeypatch.setattr("maintplan.optimizer.solve.plan_of", lambda _: ())
    with pytest.raises(SolverError, match="checker refused"):
        solve(weekly_fleet(), Settings("due-date"))


def test_a_bound_above_a_legal_plan_is_never_returned(monkeypatch):
    monkeypatch.setattr(SearchState, "offer_bound", lambda self, _: setattr(self, "bound", 1e15))
    with pytest.raises(SolverError, match="above a legal plan"):
        solve(weekly_fleet(), Settings("due-date", bound=True))


@pytest.mark.parametrize("method", ["ga", "due-date"])
def test_replanning_moves_only_what_it_must(method):
    problem = weekly_fleet()
    before = solve(problem, Settings("ga", AMPLE, generations=3)).plan
    lost = max(work.period for work in before if problem.items[work.item].aircraft == 0)
    changed = replace(problem, bans=(Ban(0, lost, lost),), replan=Replan(before, move_cost=1e6))
    after = solve(changed, Settings(method, AMPLE, generations=3)).plan
    moved = {work[:3] for work in before} - {work[:3] for work in after}
    assert moved == {work[:3] for work in before if (problem.items[work.item].aircraft, work.period) == (0, lost)}


def test_too_few_slots_are_proven_so_without_a_mip_solver():
    # Each aircraft needs a visit every 10 weeks, and there is one slot a week.
    # The proof takes 100 to 200 rounds, by how the processor rounds its last digits.
    assert has_no_plan(priced_model(weekly_fleet(aircraft=12)), None, seconds=AMPLE, rounds=1000)
    assert not has_no_plan(priced_model(weekly_fleet(aircraft=10)), None, seconds=AMPLE, rounds=1000)


def test_a_count_of_generations_does_not_hold_up_the_other_methods():
    assert solve(tiny(4), Settings("milp", AMPLE, workers=3, generations=2)).status == "optimal"


def test_too_few_slots_are_explained_and_the_relief_gives_a_plan():
    problem = weekly_fleet(aircraft=2)
    closed = replace(problem.resources[0], capacity=np.zeros(problem.horizon.periods))
    outcome = solve(replace(problem, resources=(closed, *problem.resources[1:])), Settings("auto", AMPLE))
    assert outcome.status == "infeasible"
    assert "hangar" in " ".join(outcome.diagnosis.relief)
    assert solve(outcome.diagnosis.relieved, Settings("ga", AMPLE, generations=4)).plan


@pytest.mark.parametrize(
    ("case", "best"),
    [("fleet-small-1", 158137.2781), ("fleet-small-3", 143783.2366), ("chalmers-100", 615), ("chalmers-125", 762)],
)
def test_ga_reaches_known_optima(case, best):
    problem = load_problem(shared(f"cases/{case}/plan.yaml"))
    close = pytest.approx(best, rel=1e-8)
    seen = []
    settings = Settings("ga", AMPLE, generations=40)
    outcome = solve(
        problem, settings, progress=lambda state: seen.append(state.objective), cancel=lambda: close in seen[-1:]
    )
    assert outcome.objective == close


def test_a_real_airline_gets_a_legal_plan_near_the_reference():
    outcome = solve(
        load_problem(shared("cases/airline-2017/plan.yaml")), Settings("ga", AMPLE, generations=2, population=2)
    )
    assert outcome.assessment.legal
    assert outcome.objective <= 1.02 * 2213


def test_one_worker_with_a_stall_limit_still_proves_a_bound():
    outcome = solve(weekly_fleet(), Settings("auto", AMPLE, workers=1, stall_limit=0.2))
    assert 0 < outcome.lower_bound <= outcome.objective
