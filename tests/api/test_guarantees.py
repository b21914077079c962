"""What a host program may rely on."""

import json
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pandas as pd
import pytest

import maintplan
from maintplan import reliability
from maintplan.reading import read_document
from support.configs import WEIBULL, config, pump
from support.shared import ROOT

AIRLINE = ROOT / "configs/airline/plan.yaml"
REPEATABLE = {"method": "ga", "generations": 3, "workers": 1, "time_limit": 600}
WEARING = config(components=[pump(failure=WEIBULL)])

NAMES = """Benchmark Check ExactModel ExactResult Fault FitResult InputError MaintplanError NoPlanError ParetoFront
Problem Progress Result Risk Roll SolverError
backtest benchmark check compare fit json_schema load pareto roll simulate solve"""
RELIABILITY_NAMES = """FitResult PoissonRateRegressor availability_checks check_interval fit forecast monte_carlo
plan_spares predict prepare profit_checks replacement_interval spares"""

HOST = """
import json, logging, os, random, signal, sys, warnings
import numpy as np
import maintplan

def state():
    root = logging.getLogger()
    return (
        random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2], np.geterr(), os.getcwd(),
        root.level, root.handlers[:], logging.root.manager.disable, logging.getLoggerClass(), sys.stdout, sys.stderr,
        signal.getsignal(signal.SIGINT), os.listdir(),
    )

with open("starts", "a") as file:
    file.write("x")
before = state()
problem = maintplan.load(json.loads(sys.argv[1]))
for method in ("due-date", "ga", "milp", "auto"):
    result = maintplan.solve(problem, method=method, generations=2 if method == "ga" else None, time_limit=600)
    assert maintplan.check(problem, result).legal
maintplan.simulate(problem, result, runs=100)
maintplan.fit([{"age": age} for age in (90, 140, 160, 230)], "lives")
assert state() == before
"""


def test_the_public_names():
    assert maintplan.__all__ == dir(maintplan) == NAMES.split()
    assert reliability.__all__ == RELIABILITY_NAMES.split()
    assert all(getattr(maintplan, name).__doc__ for name in maintplan.__all__)
    with pytest.raises(AttributeError):
        maintplan.absent  # noqa: B018


def test_a_script_without_a_main_guard_runs_once_in_silence_and_keeps_its_global_state(tmp_path):
    (tmp_path / "host.py").write_text(HOST)
    ran = subprocess.run([sys.executable, "host.py", json.dumps(WEARING)], cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr, (tmp_path / "starts").read_text()) == (0, "", "", "x")


def test_solves_at_once_give_what_each_gives_alone():
    problem = maintplan.load(ROOT / "configs/nested-forms/plan.yaml")
    together = threading.Barrier(2)

    def history(seed, wait=False):
        costs = []

        def progress(state):
            if wait and not costs:
                together.wait(300)
            costs.append(state.objective)

        return maintplan.solve(problem, seed=seed, progress=progress, **REPEATABLE).schedule.to_csv()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(history, (1, 2), (True, True))) == [history(1), history(2)]


def test_two_exact_solves_at_once():
    problems = [WEARING, config(components=[pump(failure=WEIBULL | {"scale": 400})])]
    with ThreadPoolExecutor(2) as pool:
        exact = list(pool.map(lambda problem: maintplan.solve(problem, method="milp", time_limit=600), problems))
    assert [result.status for result in exact] == ["optimal"] * 2
    for problem, result in zip(problems, exact, strict=True):
        assert maintplan.check(problem, result).objective == pytest.approx(result.objective)


def test_cancelling_gives_the_best_plan_so_far():
    costs = []

    def progress(state):
        if state.objective is not None:
            costs.append(state.objective)

    result = maintplan.solve(AIRLINE, method="ga", time_limit=3600, progress=progress, cancel=lambda: bool(costs))
    assert (result.cancelled, result.legal) == (True, True)
    assert costs == sorted(costs, reverse=True)
    assert result.objective <= costs[0] * (1 + 1e-9)


def test_an_error_in_the_hosts_callback_reaches_the_host_and_leaves_nothing_running():
    def progress(state):
        if state.objective is not None:
            raise LookupError("the host's own")

    threads = set(threading.enumerate())
    with pytest.raises(LookupError, match="the host's own"):
        maintplan.solve(AIRLINE, time_limit=3600, progress=progress)
    assert set(threading.enumerate()) <= threads


def test_a_file_a_mapping_and_dataframes_give_one_plan_and_stay_unchanged():
    frames = {name: pd.read_csv(AIRLINE.parent / f"{name}.csv") for name in ("aircraft", "status", "utilisation")}
    copies = {name: frame.copy() for name, frame in frames.items()}
    data = read_document(AIRLINE).data
    problems = (AIRLINE, maintplan.load(data, folder=AIRLINE.parent), maintplan.load(data, allow_paths=False, **frames))
    assert len({maintplan.solve(problem, method="due-date").schedule.to_csv() for problem in problems}) == 1
    assert data == read_document(AIRLINE).data
    assert all(frames[name].equals(copies[name]) for name in frames)


def test_the_hosts_intensity_function_plans_as_the_model_that_it_spells_out():
    failure = {"intensity": lambda age: 2.5 / 900 * (age / 900) ** 1.5, "cost": 5000}
    own, stated = (
        maintplan.solve(source, method="milp", time_limit=600)
        for source in (config(components=[pump(failure=failure)]), WEARING)
    )
    assert own.objective == pytest.approx(stated.objective, rel=2e-4)


def test_a_results_tables_agree_with_its_figures_and_files(tmp_path):
    resources = {"bay": {"capacity": 1}}
    visits = [{"name": "hangar", "cost": 100, "uses": {"bay": 1}}]
    result = maintplan.solve(
        config(resources=resources, visits=visits, objective={"end_of_horizon": "free"}), **REPEATABLE
    )
    assert result.visits["cost"].sum() == result.objective == 330  # A needs two inspections, and B one
    assert result.resource_load["load"].sum() == len(result.schedule) == 3
    assert result.due_list["due_date"].tolist() == [pd.Timestamp("2027-02-03"), pd.Timestamp("2027-03-05")]
    assert (len(result.changes), len(result.spares_demand)) == (0, 0)
    assert tmp_path / "report.html" in result.write(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary


def test_no_legal_plan_is_a_result_with_reasons_and_no_schedule():
    result = maintplan.solve(config(budget=15))
    assert (result.status, result.legal, result.objective) == ("infeasible", False, None)
    assert "budget" in " ".join(result.clash + result.relief)
    with pytest.raises(maintplan.NoPlanError):
        result.schedule  # noqa: B018


def test_an_illegal_schedule_has_a_row_for_each_violation():
    found = maintplan.check(config(), pd.DataFrame(columns=["date", "aircraft", "component", "action"]))
    assert not found.legal
    assert found.violations[["aircraft", "rule", "unit"]].values.tolist() == [
        [name, "interval", "hours"] for name in "AB"
    ]


def test_a_table_without_rows_can_be_searched_as_text():
    assert not maintplan.check(WEARING, []).schedule["action"].str.contains("replace").any()


def test_a_timedelta_is_not_taken_for_a_number_of_hours():
    actions = [{"name": "inspect", "limit": {"days": timedelta(days=30)}}]
    with pytest.raises(maintplan.InputError, match="not a timedelta"):
        maintplan.load(config(components=[{"id": "pump", "actions": actions}]))
    with pytest.raises(maintplan.InputError, match="not a timedelta"):
        maintplan.solve(WEARING, time_limit=timedelta(seconds=30))


def test_simulating_and_comparing_agree_with_the_checker():
    result = maintplan.solve(WEARING, **REPEATABLE)
    idle = maintplan.check(WEARING, [])
    costs = maintplan.simulate(WEARING, result, runs=4000).runs["objective"]
    assert costs.mean() == pytest.approx(result.objective, abs=4 * costs.sem())
    difference = maintplan.compare(idle, result, runs=100).summary["difference"]["objective"]
    assert difference["expected"] == pytest.approx(result.objective - idle.objective)


@pytest.mark.parametrize(
    "call",
    [
        lambda: maintplan.load("absent.yaml"),
        lambda: maintplan.load(None),
        lambda: maintplan.load(config(), stauts="new"),
        lambda: maintplan.solve(config(), method="best"),
        lambda: maintplan.solve(config(), time_limit=-1),
        lambda: maintplan.solve(config(), cancel=threading.Event()),
        lambda: maintplan.check(config(), 42),
        lambda: maintplan.roll(config(), [], "soon"),
        lambda: maintplan.simulate(config(), [], runs=0),
        lambda: maintplan.compare(config(), config()),
        lambda: maintplan.backtest(config()),
        lambda: maintplan.fit([{"age": -1}], "lives"),
    ],
)
def test_bad_input_raises_our_own_error_which_can_cross_processes(call):
    with pytest.raises(maintplan.InputError) as caught:
        call()
    assert isinstance(caught.value, maintplan.MaintplanError)
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults != ()
