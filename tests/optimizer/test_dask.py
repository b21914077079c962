"""The children and the bound on a Dask cluster of this machine's own."""

import os
import signal
import threading
import time
from dataclasses import replace

import pytest
from distributed import Client, LocalCluster

from maintplan.config.load import load_problem
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.executors import open_executor
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.solve import solve
from support.fleets import weekly_fleet
from support.shared import ROOT


def test_a_worker_killed_midway_changes_nothing():
    problem = weekly_fleet()
    settings = Settings("ga", 600.0, generations=2, bound=True)
    at_home = solve(problem, settings)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        victim = min(client.run(os.getpid).values())
        killed = threading.Event()

        def kill_after_the_first_child(state):
            if state.objective and state.objective < at_home.baseline.objective - 1 and not killed.is_set():
                os.kill(victim, signal.SIGKILL)
                killed.set()

        away = solve(
            problem, replace(settings, scheduler=cluster.scheduler_address), progress=kill_after_the_first_child
        )
    assert killed.is_set()
    assert away.plan == at_home.plan
    assert away.lower_bound == pytest.approx(at_home.lower_bound, rel=1e-3)


@pytest.mark.parametrize("config", ["example", "programme"])
def test_a_cluster_that_is_busy_with_other_work_leaves_no_plan_without_a_bound(config):
    problem = load_problem(ROOT / "configs" / config / "plan.yaml")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        other_work = [client.submit(time.sleep, 600, pure=False) for _ in range(2)]
        while sum(map(len, client.processing().values())) < len(other_work):
            time.sleep(0.01)
        with open_executor(cluster.scheduler_address, SearchState(600.0, None, None)) as executor:
            assert (executor.lanes(1), executor.lanes(8)) == (1, 2)
        bounds = [0.0]
        outcome = solve(
            problem,
            Settings("ga", 300.0, bound=True, scheduler=cluster.scheduler_address),
            progress=lambda state: bounds.append(state.lower_bound or 0.0),
            cancel=lambda: bounds[-1] > 0,
        )
    assert 0 < outcome.lower_bound <= outcome.objective


def test_an_address_that_is_none_is_refused():
    with pytest.raises(InputError, match=r"solver\.scheduler"):
        solve(weekly_fleet(), Settings(scheduler="nonsense://x"))
