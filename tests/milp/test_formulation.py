"""The program itself against brute force, under every rule. HiGHS runs in this process, which is much quicker."""

import math

import highspy
import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.optimizer.compiler.model import compile_problem
from maintplan.optimizer.milp import program as programs
from maintplan.optimizer.milp.formulation import Formulation
from maintplan.optimizer.milp.pruning import price_variables
from maintplan.optimizer.milp.worker import load_highs
from support.brute import optimum
from support.tiny import FEATURES, mixed, tiny

LONG = ("visit_kinds", "booking", "slots", "hidden", "tolerance", "spacing", "floor", "value", "retires", "pin")
MIXES = (
    *((name,) for name in FEATURES),
    *(("duration_list", name) for name in LONG),
    ("duration", "visit_kinds", "forbid_visit", "budget"),
    ("duration", "labour", "total"),
    ("floor", "last_action"),
    ("tolerance", "last_action", "interval_weight"),
    ("terminating_action", "value"),
    ("stagger", "positions"),
)


def solve(program, relaxed=False):
    highs = load_highs(program, threads=1)
    highs.setOptionValue("solve_relaxation", relaxed)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs.getSolution() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def assert_exact(problem):
    truth = optimum(problem)
    model = compile_problem(problem)
    formulation = Formulation(model)
    program = formulation.program
    solution = solve(program)
    assert (solution is None) == (truth is None)
    if truth is None:
        return
    genes, cost = formulation.plan(np.flatnonzero(np.array(solution.col_value) > 0.5))
    flown = check(problem, model.plan(genes))
    assert flown.legal, flown.violations
    own_figure = program.constant + program.cost @ solution.col_value
    assert [own_figure, cost, flown.objective] == pytest.approx([truth.objective] * 3, rel=1e-6, abs=1e-5)

    # The optimal plan survives pruning against its own cost, and its binaries alone settle a solution.
    bound, bound_with = price_variables(program, formulation.arcs, np.array(solve(program, relaxed=True).row_dual))
    assert -math.inf < bound <= truth.objective + 1e-6
    ones = formulation.binaries(model.genes(truth.plan))
    kept = np.flatnonzero((bound_with <= truth.objective + 1e-6) & ~program.binary)
    assert (bound_with[ones] <= truth.objective + 1e-6).all()
    if len(ones):
        rest = program.keeping(np.append(ones, kept))
        assert rest.constant + rest.cost @ solve(rest).col_value == pytest.approx(truth.objective, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_each_rule_gives_the_optimum_of_brute_force(features):
    for seed in (4, 13, 27) if len(features) == 1 else (1, 2):
        assert_exact(tiny(seed, *features))


@pytest.mark.parametrize("seed", range(20))
def test_mixed_rules_with_spans_in_blocks(seed, monkeypatch):
    monkeypatch.setattr(programs, "_MANY_ENTRIES", 0)
    monkeypatch.setattr(programs, "_LONG_SPAN", 0)
    assert_exact(mixed(seed))
