import csv
import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest
import yaml
from click.testing import CliRunner

from maintplan.benchmarking import process, runs
from maintplan.benchmarking.files import benchmark_files, median_progress
from maintplan.benchmarking.process import Answer, Attempt, solve_apart
from maintplan.benchmarking.runs import PlannedRun, Run, judge
from maintplan.benchmarking.standings import MethodStanding, contradictions, standings
from maintplan.cli import main
from maintplan.optimizer.runtime.result import Progress, Settings
from maintplan.writing.atomic import write_set
from support import reports
from support.reports import SCRIPT, draw_all
from support.service import wait_for


def run(method, seed, steps, bound=None, memory=100):
    """A run from its improvements, as (seconds, objective)."""
    if not steps:
        return Run(SCRIPT, method, 10, seed, "no_solution", lower_bound=bound, seconds=10, peak_memory_mb=memory)
    (first, _), (last, objective) = steps[0], steps[-1]
    history = tuple(Progress(seconds, cost, None) for seconds, cost in steps)
    return Run(SCRIPT, method, 10, seed, "feasible", objective, bound, 10, first, last, memory, history=history)


RUNS = [
    run("ga", 0, [(1, 200), (4, 100)]),
    run("ga", 1, [(2, 150), (6, 110)], memory=300),
    run("ga", 2, [(3, 130)]),
    run("milp", 0, [(5, 120)], bound=80),
    run("milp", 1, [], bound=99),
    run("milp", 2, []),
]


@pytest.fixture(scope="module")
def outcome():
    return reports.outcome()


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text(yaml.safe_dump(reports.config(solver={"generations": 2, "workers": 1})))
    return path


def benchmark(config, *flags):
    result = CliRunner().invoke(main, ["benchmark", str(config), "--out", str(config.parent / "out"), *flags])
    written = config.parent / "out" / "benchmark.json"
    return result, json.loads(written.read_text()) if written.exists() else None


def test_the_table_counts_a_run_with_no_plan_as_the_worst():
    assert standings(RUNS) == [
        MethodStanding(SCRIPT, "ga", 10, 3, 3, 100, 110, 130, pytest.approx(0.1), pytest.approx(0.1), None, 2, 4, 300),
        MethodStanding(SCRIPT, "milp", 10, 3, 1, 120, *[None] * 7, 100),
    ]


def test_the_plot_follows_the_median_seed():
    assert median_progress(RUNS[:3], end=10) == [(2, 200), (3, 150), (4, 130), (6, 110), (10, 110)]
    assert median_progress(RUNS[3:], end=10) == []


def test_a_proof_that_another_plan_refutes_is_named():
    assert contradictions(RUNS) == []
    wrong = [run("milp", 3, [(1, 120)], bound=101), replace(RUNS[-1], status="infeasible")]
    too_high, impossible = contradictions(RUNS + wrong)
    assert "lower bound of 101" in too_high
    assert "no plan exists" in impossible


def test_the_checker_has_the_last_word_on_every_plan(outcome):
    trial = PlannedRun("config", outcome.problem, Settings())
    cost = outcome.objective
    history = (Progress(0.1, None, 1.0), Progress(0.5, 2 * cost, 1.0), Progress(1.5, cost, 1.0), Progress(2, cost, 2.0))
    answer = Answer("feasible", 3.0, outcome.plan, 2.0, history, (), compiled=False)
    found = judge(trial, Attempt(answer, 5_000_000))
    assert (found.objective, found.seconds_to_first, found.seconds_to_best, found.peak_memory_mb) == (cost, 0.5, 1.5, 5)
    refused = judge(trial, Attempt(answer._replace(plan=outcome.plan[1:]), 1))
    assert (refused.status, refused.objective, refused.lower_bound) == ("illegal", None, None)


def test_the_page_shows_the_table_and_both_gaps(open_page, tmp_path):
    write_set(tmp_path, benchmark_files(RUNS, planned=9))
    page = open_page(tmp_path / "benchmark.html")
    assert (page.inner_text("h2"), page.inner_text(".notice")) == (SCRIPT, "The benchmark stopped after 6 of 9 runs.")
    assert page.locator("tbody tr").first.locator("td").all_text_contents()[3:7] == ["100", "110", "130", "10.0%"]
    to_best, to_bound = (chart.evaluate("chart => chart.data[3].y") for chart in draw_all(page))
    assert to_best == [100, 50, 30, 10, 10]
    assert to_bound[0] == pytest.approx(100 * (1 - 99 / 200))


def run_instead(program, monkeypatch, folder):
    (folder / "stand_in.py").write_text(program)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(process, "_MODULE", "stand_in")


def test_a_runs_helpers_count_in_its_memory_and_end_with_it(outcome, monkeypatch, tmp_path):
    (tmp_path / "pids").mkdir()
    pids = str(tmp_path / "pids")
    helper = f"import os, time; held = b'x' * 80_000_000; os.mkdir({pids!r} + f'/{{os.getpid()}}'); time.sleep(99)"
    program = f"""
def answer(*_):
    import os, subprocess, time
    subprocess.Popen([{sys.executable!r}, "-c", {helper!r}])
    while not os.listdir({pids!r}): time.sleep(0.05)
    raise ValueError("it broke")
"""
    run_instead(program, monkeypatch, tmp_path)
    answer, peak_bytes = solve_apart(outcome.problem, Settings())
    assert answer == "ValueError: it broke"
    assert peak_bytes > 80_000_000
    (pid,) = (int(path.name) for path in (tmp_path / "pids").iterdir())
    with suppress(psutil.NoSuchProcess):
        wait_for(lambda: psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)


def test_a_hung_run_is_stopped_and_the_files_say_so(config, monkeypatch):
    run_instead("import time; time.sleep(99)", monkeypatch, config.parent)
    monkeypatch.setattr(process, "_GRACE", 0)
    result, document = benchmark(config, "--method", "ga", "--seeds", "1", "--time-limit", "0.1")
    assert result.exit_code == 3
    assert [(each["status"], "still running" in each["note"]) for each in document["runs"]] == [("failed", True)]


def test_ctrl_c_keeps_the_runs_that_ended(config, outcome, monkeypatch):
    def solve(problem, settings):
        if settings.seed == 2:
            raise KeyboardInterrupt
        return Attempt(Answer("feasible", 1.0, outcome.plan, None, (), (), compiled=False), 1)

    monkeypatch.setattr(runs, "solve_apart", solve)
    result, document = benchmark(config, "--method", "ga")
    assert (result.exit_code, document["complete"], len(document["runs"])) == (130, False, 2)


def test_all_bad_input_is_told_before_the_first_run(config):
    result, document = benchmark(config, "missing.yaml", "--time-limit", "-1")
    assert (result.exit_code, document) == (2, None)
    assert "missing.yaml" in result.stderr
    assert result.stderr.count("time_limit") == 1


def test_methods_are_compared_on_a_users_config(config):
    result, document = benchmark(config, "--method", "milp", "--method", "due-date", "--seed", "5")
    assert result.exit_code == 0, result.output
    exact, by_hand = document["table"]
    assert [(each["method"], each["seed"]) for each in document["runs"]] == [("milp", 5), ("due-date", 5)]
    assert (exact["gap_to_best"], exact["gap_to_bound"], exact["proven_gap"]) == pytest.approx((0, 0, 0), abs=1e-4)
    assert by_hand["gap_to_best"] == pytest.approx(by_hand["median"] / exact["median"] - 1)
    assert 0 <= exact["seconds_to_first"] <= exact["seconds_to_best"] <= document["runs"][0]["seconds"]
    assert f"{exact['median']:,.0f}" in result.stdout
    with (config.parent / "out" / "benchmark.csv").open() as file:
        assert [float(row["median"]) for row in csv.DictReader(file)] == [exact["median"], by_hand["median"]]


def test_runs_go_to_a_cluster_and_survive_the_loss_of_a_worker(config):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, ThreadPoolExecutor() as threads:
        worker = psutil.Process(cluster.workers[0].pid)
        flags = ("--method", "due-date", "--seeds", "1", "--scheduler", cluster.scheduler_address)
        running = threads.submit(benchmark, config, *flags)
        while not (started := [child for child in worker.children() if "-P" in child.cmdline()]):
            assert not running.done(), "the run was not made by the worker"
            time.sleep(0.02)
        for lost in (worker, *started):
            lost.kill()
        result, document = running.result()
    assert result.exit_code == 0, result.output
    assert document["table"][0]["plans"] == 1
