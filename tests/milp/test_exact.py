"""The exact method as it is used: with its child process, a ledger and the command line."""

import math
import subprocess
import sys
import threading
from dataclasses import replace

import highspy
import psutil
import pytest
from click.testing import CliRunner

from maintplan.cli.group import main
from maintplan.config.load import load_problem
from maintplan.constraints.checker import check
from maintplan.models.errors import InputError, SolverError
from maintplan.optimizer.compiler.model import compile_problem
from maintplan.optimizer.milp import exact, formulation
from maintplan.optimizer.milp.exact import run_milp
from maintplan.optimizer.milp.formulation import Formulation
from maintplan.optimizer.milp.size import TooBigError, size_of
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve
from support.brute import optimum
from support.tiny import tiny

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


def workers():
    children = psutil.Process().children()
    return [
        each for each in children if "maintplan.optimizer.milp.worker" in (each.as_dict(["cmdline"])["cmdline"] or ())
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
    model = compile_problem(problem)
    ledger = SearchState(AMPLE)
    if warm:
        genes = model.genes(solve(problem, Settings("due-date")).plan)
        ledger.offer_plan(genes, check(problem, model.plan(genes)).objective)
    run_milp(model, ledger, solver=solver)
    flown = check(problem, model.plan(ledger.genes))
    truth = optimum(problem).objective
    assert flown.legal
    assert ledger.proven
    assert [flown.objective, ledger.cost] == pytest.approx([truth, truth])
    assert ledger.bound <= truth + 1e-6
    assert capfd.readouterr() == ("", "")
    assert not workers()


def test_it_proves_that_there_is_no_plan():
    model = compile_problem(replace(tiny(0), budget=0.0))
    ledger = SearchState(AMPLE)
    run_milp(model, ledger)
    assert (ledger.genes, ledger.bound) == (None, math.inf)


def test_a_problem_with_nothing_to_decide_has_the_empty_plan():
    model = compile_problem(replace(tiny(0), items=()))
    ledger = SearchState(AMPLE)
    run_milp(model, ledger)
    assert (len(ledger.genes), ledger.cost, ledger.proven) == (0, 0.0, True)


def test_it_stops_when_the_ledger_does_and_says_where(config):
    ledger = SearchState(AMPLE, cancel=lambda: ledger.bound > -math.inf)
    thread = threading.Thread(target=run_milp, args=(compile_problem(load_problem(config)), ledger))
    thread.start()
    thread.join()
    assert 0 < ledger.bound <= CONFIG_OPTIMUM
    assert ledger.bound == round(ledger.bound), "whole costs round the bound up"
    assert "stopped" in ledger.notes[0]
    assert not workers()


def test_a_solver_that_dies_is_an_error_and_not_a_proof(config):
    def kill_worker():
        for worker in workers():
            worker.kill()

    ledger = SearchState(AMPLE, cancel=kill_worker)
    with pytest.raises(SolverError, match="process ended"):
        run_milp(compile_problem(load_problem(config)), ledger)
    assert ledger.bound < math.inf


def test_the_solver_ends_when_its_parent_closes_its_input():
    worker = [sys.executable, "-m", "maintplan.optimizer.milp.worker"]
    assert subprocess.run(worker, input=b"", timeout=AMPLE, check=False).returncode == 0


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="no solver called 'gorubi'"):
        run_milp(compile_problem(tiny(0)), SearchState(AMPLE), solver="gorubi")


@pytest.mark.parametrize("module", [exact, formulation])
def test_a_model_too_big_is_refused_before_and_while_it_is_built(module, monkeypatch):
    monkeypatch.setattr(module, "free_gigabytes", lambda: 0.1)
    with pytest.raises(TooBigError, match=r"variables and need .* GB.*`auto`"):
        run_milp(compile_problem(tiny(0)), SearchState(AMPLE))


def test_the_estimate_of_size_is_near_the_truth(config):
    problem = load_problem(config)
    for objective in (problem.objective, replace(problem.objective, end_of_horizon="value")):
        model = compile_problem(replace(problem, objective=objective))
        assert size_of(model).variables == pytest.approx(len(Formulation(model).program.cost), rel=0.25)


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_an_exported_model_has_the_same_optimum(config, name):
    file = config.parent / name
    result = CliRunner().invoke(main, ["export", str(config), str(file)])
    assert result.exit_code == 0, result.output
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(CONFIG_OPTIMUM)
    assert "do_engine1_fan_replace_20270110_" in file.read_text()


def test_export_needs_a_known_format(config):
    result = CliRunner().invoke(main, ["export", str(config), str(config.parent / "model.txt")])
    assert result.exit_code == 2
    assert ".mps or .lp" in result.output
