"""The exact method as it is used: with its child process, a search state and the command line."""

import math
import subprocess
import sys
import threading
from dataclasses import replace

import highspy
import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from maintplan.cli.group import main
from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Objective
from maintplan.constraints.problem.plan import Work
from maintplan.models.errors import InputError, SolverError
from maintplan.optimizer.milp import exact
from maintplan.optimizer.milp.data import reading
from maintplan.optimizer.milp.exact import least_overload, run_milp
from maintplan.optimizer.milp.export import export_model
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.milp.size import TooBigError, size_of
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve
from support.brute import optimum
from support.tiny import tiny
from support.tiny_networks import tiny_network, true_optimum
from support.tiny_programmes import programme_optimum, tiny_programme

AMPLE = 600.0

# Two parts that share a costly visit, with an optimum that can be counted.
CONFIG = """
version: 1
horizon: {start: 2027-01-01, periods: 40, days_per_period: 1}
aircraft: [{id: "<engine 1>"}]
status: new
visits: [{name: shop, cost: 20}]
objective: {end_of_horizon: free}
components:
- {id: fan, actions: [{name: replace, cost: 3, limit: {days: 9}}]}
- {id: Диск, actions: [{name: replace, cost: 7, limit: {days: 19}}]}
"""
CONFIG_OPTIMUM = 4 * (20 + 3) + 2 * 7


@pytest.fixture
def config(tmp_path):
    (tmp_path / "plan.yaml").write_text(CONFIG, encoding="utf-8")
    return tmp_path / "plan.yaml"


def run(problem, state, solver="highs"):
    """The state holds plans as arrays of their work."""

    def as_genes(plan):
        return np.array([(*work[:4], work.days or 0) for work in plan]).reshape(-1, 5)

    run_milp(problem, state, as_plan=as_plan, as_genes=as_genes, solver=solver)


def as_plan(genes):
    return tuple(Work(*row[:4], row[4] or None) for row in genes.tolist())


def offer(problem, plan, state):
    checked = check(problem, plan)
    state.offer_plan(np.array(checked.settled_plan), checked.objective)


def optimum_of_file(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(file))
    highs.run()
    return highs.getObjectiveValue()


def workers():
    children = psutil.Process().children()
    return [
        each for each in children if "maintplan.optimizer.milp.jobs" in (each.as_dict(["cmdline"])["cmdline"] or ())
    ]


@pytest.mark.parametrize(
    ("features", "warm", "solver"),
    [
        (("labour", "value", "duration"), False, "highs"),
        (("tolerance", "extra_capacity", "weibull"), True, "highs"),
        (("visit_kinds", "weibull"), True, "appsi_highs"),
    ],
)
def test_it_proves_the_optimum_of_brute_force(features, warm, solver, capfd):
    problem = next(problem for seed in range(50) if optimum(problem := tiny(seed, *features)))
    state = SearchState(AMPLE)
    if warm:
        offer(problem, solve(problem, Settings("due-date")).plan, state)
    run(problem, state, solver=solver)
    checked = check(problem, as_plan(state.genes))
    truth = optimum(problem).objective
    assert checked.legal
    assert state.proven
    assert [checked.objective, state.cost] == pytest.approx([truth, truth])
    assert state.bound <= truth + 1e-6
    assert capfd.readouterr() == ("", "")
    assert not workers()


def test_it_proves_the_optimum_of_a_mix_of_tasks_and_components():
    problem = next(each for seed in range(50) if programme_optimum(each := tiny_programme(seed, "weibull", "skill")))
    state = SearchState(AMPLE)
    offer(problem, programme_optimum(replace(problem, objective=Objective(cost_weight=0))).plan, state)
    run(problem, state)
    assert state.proven
    assert state.cost == pytest.approx(programme_optimum(problem).objective)


@pytest.mark.parametrize("unit", [1e-10, 1e9])
def test_the_proof_is_the_same_in_any_unit_of_money(unit):
    problem = tiny(4, "labour", "weibull")
    truth = optimum(problem).objective
    objective = replace(problem.objective, cost_weight=unit, downtime_weight=unit)
    state = SearchState(AMPLE)
    run(replace(problem, objective=objective), state)
    assert state.cost / unit == pytest.approx(truth, rel=1e-4)
    assert state.bound / unit == pytest.approx(truth, rel=1e-4)


def test_it_proves_that_there_is_no_plan():
    problem = replace(tiny(0), budget=0.0)
    state = SearchState(AMPLE)
    run(problem, state)
    assert (state.genes, state.bound) == (None, math.inf)


def test_a_problem_with_nothing_to_decide_has_the_empty_plan():
    problem = replace(tiny(0), items=())
    state = SearchState(AMPLE)
    run(problem, state)
    assert (len(state.genes), state.cost, state.proven) == (0, 0.0, True)


def test_it_stops_when_the_search_is_over_and_says_where(config):
    state = SearchState(AMPLE, cancel=lambda: state.bound > -math.inf)
    thread = threading.Thread(target=run, args=(load_problem(config), state))
    thread.start()
    thread.join()
    assert 0 < state.bound <= CONFIG_OPTIMUM
    assert state.bound == round(state.bound), "whole costs round the bound up"
    assert state.proven or "stopped" in state.notes[0]
    assert not workers()


def test_a_solver_that_dies_is_an_error_and_not_a_proof(config):
    def kill_worker():
        for worker in workers():
            worker.kill()

    state = SearchState(AMPLE, cancel=kill_worker)
    with pytest.raises(SolverError, match="process ended"):
        run(load_problem(config), state)
    assert state.bound < math.inf


def test_the_solver_ends_when_its_parent_closes_its_input():
    child = [sys.executable, "-m", "maintplan.optimizer.runtime.children", "json", "0"]
    ended = subprocess.run(child, input=b"", timeout=AMPLE, check=False, capture_output=True, start_new_session=True)
    assert ended.stderr == b""


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="no solver called 'gorubi'"):
        run(tiny(0), SearchState(AMPLE), solver="gorubi")


@pytest.mark.parametrize("module", [exact, reading])
def test_a_model_too_big_is_refused_before_and_while_it_is_built(module, monkeypatch):
    monkeypatch.setattr(module, "free_gigabytes", lambda: 0.1)
    with pytest.raises(TooBigError, match=r"variables and need .* GB.*`auto`"):
        run(tiny(0), SearchState(AMPLE))


def test_the_estimate_of_size_is_near_the_truth(config):
    problem = load_problem(config)
    for objective in (problem.objective, replace(problem.objective, end_of_horizon="value")):
        weighed = replace(problem, objective=objective)
        variables = len(Matrix(Formulation(reading.read_instance(weighed, only_useful=True)).model).variables)
        assert size_of(weighed).variables == pytest.approx(variables, rel=0.4)


def test_the_least_overload_of_a_budget_is_the_cheapest_work(config):
    problem = replace(load_problem(config), budget=50.0)
    checked = check(problem, least_overload(problem, stop=lambda: False))
    assert [(found.rule, found.amount) for found in checked.violations] == [("budget", CONFIG_OPTIMUM - 50)]


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_an_exported_model_has_the_same_optimum(config, name):
    file = config.parent / name
    result = CliRunner().invoke(main, ["export", str(config), str(file)])
    assert result.exit_code == 0, result.output
    assert optimum_of_file(file) == pytest.approx(CONFIG_OPTIMUM)
    assert "do_engine1_fan_replace_20270110_" in file.read_text()


def test_an_exported_network_has_the_optimum_of_brute_force(tmp_path):
    problems = (tiny_network(seed, "stations", "lengths", "satisfies", "lease") for seed in range(50))
    problem = next(each for each in problems if true_optimum(each))
    (tmp_path / "model.lp").write_bytes(export_model(problem, "lp")[0])
    assert optimum_of_file(tmp_path / "model.lp") == pytest.approx(true_optimum(problem).objective)


def test_export_needs_a_known_format(config):
    result = CliRunner().invoke(main, ["export", str(config), str(config.parent / "model.txt")])
    assert result.exit_code == 2
    assert ".mps or .lp" in result.output
