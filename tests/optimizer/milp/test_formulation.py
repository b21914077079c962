"""The Pyomo model against brute force, under every rule. HiGHS runs in this process, which is much quicker."""

import math
from dataclasses import replace

import highspy
import numpy as np
import pytest

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Booking
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.highs import load_highs
from maintplan.optimizer.milp.model import clocks
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.milp.pruning import arcs_of, price_variables
from maintplan.optimizer.milp.tuning import ExactTuning
from support import tiny_networks, tiny_programmes
from support.brute import Optimum, legal_plans, optimum
from support.tiny import FEATURES, mixed, tiny
from support.tiny_networks import mixed_network, mixed_parts, tiny_network, tiny_parts, true_optimum
from support.tiny_programmes import mixed_programme, programme_optimum, tiny_programme

LONG = ("visit_kinds", "booking", "slots", "hidden", "tolerance", "spacing", "floor", "value", "retires", "pin")
SHAPES = ((4, ((0, 2), (0, 1), (1, 1))), (5, ((0, 1), (1, 2))))  # which keep brute force quick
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
PROGRAMME_MIXES = (
    *((name,) for name in tiny_programmes.FEATURES),
    ("duration", "skill"),
    ("duration_list", "skill", "booking"),
    ("task_wait", "min_available"),
    ("task_months", "value"),
)


def solve(program, relaxed=False):
    highs = load_highs(program)
    highs.setOptionValue("solve_relaxation", relaxed)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs.getSolution() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def assert_exact(problem, truth, whole=False):
    """With `whole`, the model is the one that a user gets. If not, it is the smaller one that `milp` solves."""
    cutoff = math.inf if whole or truth is None else truth.objective + 1e-6
    instance = read_instance(problem, only_useful=not whole, cutoff=cutoff)
    formulation = Formulation(instance, extensible=whole)
    matrix = Matrix(formulation.model)
    program = matrix.program
    if not len(program.cost):
        assert program.has_impossible_row() == (truth is None)
        assert truth is None or program.constant == pytest.approx(truth.objective)
        return
    solution = solve(program)
    assert (solution is None) == (truth is None)
    if truth is None:
        return
    values = np.array(solution.col_value)
    checked = check(problem, formulation.plan(matrix.reader(values)))
    assert checked.legal, checked.violations
    best = pytest.approx(truth.objective, rel=1e-6, abs=1e-4)
    assert program.constant + program.cost @ values == best
    assert checked.objective == best

    # The optimal plan survives pruning against its own cost, and its starts alone settle a solution.
    arcs = arcs_of([flow.network for flow in formulation.flows], [matrix.columns(f.arcs) for f in formulation.flows])
    bound, bound_with = price_variables(program, arcs, np.array(solve(program, relaxed=True).row_dual))
    assert -math.inf < bound <= truth.objective + 1e-6
    fixed = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
    for variable, value in formulation.start_values(check(problem, truth.plan).settled_plan):
        column = matrix.columns([variable])
        fixed.lower[column] = fixed.upper[column] = value
    rest = fixed.keeping(np.flatnonzero((bound_with <= truth.objective + 1e-6) | (fixed.lower > 0)))
    assert (bound_with[fixed.lower > 0] <= truth.objective + 1e-6).all()
    if len(rest.cost):
        assert rest.constant + rest.cost @ solve(rest).col_value == best


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_each_rule_gives_the_optimum_of_brute_force(features):
    for seed in (4, 13):
        problem = tiny(seed, *features, shapes=SHAPES)
        assert_exact(problem, optimum(problem), whole=seed == 13)


@pytest.mark.parametrize("features", PROGRAMME_MIXES, ids="+".join)
def test_each_rule_of_a_programme_gives_the_optimum_of_brute_force(features):
    seed = PROGRAMME_MIXES.index(features)
    problem = tiny_programme(seed, *features, shapes=tiny_networks.SHAPES)
    truth = programme_optimum(problem)
    assert_exact(problem, truth)
    assert_exact(problem, truth, whole=True)


@pytest.mark.parametrize("seed", range(6))
def test_mixed_rules_with_subtotals(seed, monkeypatch):
    monkeypatch.setattr(clocks, "TUNING", ExactTuning(long_run=0, many_entries=0))
    assert_exact(mixed(seed), optimum(mixed(seed)))
    assert_exact(mixed_programme(seed), programme_optimum(mixed_programme(seed)))


@pytest.mark.parametrize("seed", range(6))
def test_a_component_with_man_hours_may_join_a_visit_that_long_work_holds_open(seed):
    problem = tiny_programme(seed, "duration", "skill")
    first = next(index for index, item in enumerate(problem.items) if item.aircraft == 0)
    items = list(problem.items)
    items[first] = replace(items[first], is_task=False)
    problem = replace(problem, items=tuple(items))
    assert_exact(problem, programme_optimum(problem))


@pytest.mark.parametrize("feature", tiny_networks.FEATURES)
def test_each_rule_of_due_lists_and_networks_gives_the_optimum_of_brute_force(feature):
    problems = [tiny_network(seed, feature) for seed in range(2)]
    problems += [tiny_parts(2, feature)] if feature in tiny_networks.PART_FEATURES else []
    for number, problem in enumerate(problems):
        assert_exact(problem, true_optimum(problem), whole=number == 1)


@pytest.mark.parametrize("seed", range(6))
def test_those_rules_mixed_with_the_others(seed):
    for problem in (mixed_network(seed), mixed_parts(seed)):
        assert_exact(problem, true_optimum(problem), whole=seed % 2 == 1)


@pytest.mark.parametrize("other", ["hidden", "renewal", "floor", "last_action"])
def test_a_prediction_holds_through_lighter_actions(other):
    problem = tiny_parts(1, "weibull", other, "prediction", shapes=((4, ((0, 3),)),))
    assert_exact(problem, optimum(problem))


@pytest.mark.parametrize("days", [None, 2, 9])
def test_long_work_and_a_booking_stretch_a_visit_that_is_priced_by_the_day(days):
    problem = tiny_parts(days or 0, "duration", "seasonal_price", "ground_by_day", shapes=((4, ((0, 1), (0, 1))),))
    problem = replace(problem, bookings=(Booking(aircraft=0, period=1, days=days),))
    plans = [Optimum(checked.objective, plan) for plan, checked in legal_plans(problem)]
    assert_exact(problem, min(plans, key=lambda found: found.objective, default=None))


def test_the_cheapest_of_seventy_kinds_of_visit_is_found():
    problem = tiny(4, shapes=SHAPES)
    dearer = (replace(problem.visits[0], name=f"shop {number}", cost=200.0 + number) for number in range(69))
    truth = optimum(problem)
    plan = tuple(work._replace(visit=69) for work in truth.plan)
    assert_exact(replace(problem, visits=(*dearer, *problem.visits)), truth._replace(plan=plan), whole=True)
