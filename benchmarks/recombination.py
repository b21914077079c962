"""Whether recombination pays: the full GA, the GA without crossover and one annealing run, at equal CPU time.

    python benchmarks/recombination.py CASE... --seconds 60 --seeds 5 --processes 2

A case is a folder with a plan.yaml. Each run has one worker and a process of its own, under a memory cap. All three
contestants use the same local search, and the checker costs every plan. Needs Linux.
"""

import argparse
import math
import multiprocessing
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

from maintplan.config.load import load_problem
from maintplan.optimizer import methods
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.search.plans import Effort
from maintplan.optimizer.solve import solve

CONTESTANTS = ("Full GA", "No crossover", "One annealing run")
MEMORY_CAP = 8_000_000_000
MENDING_RESERVE = 0.97  # of the time, so that the cooled plan can still be made legal
WORK_PER_SECOND = 3e8  # a first guess: the cooling then follows the clock


class OneAnnealing:
    """Takes the place of `Evolution`: one fresh plan, cooled over all the time there is."""

    def __init__(self, search, executor, state, settings, toolbox):
        self._search = search
        self._state = state
        self._seed = settings.seed

    def work(self, until=math.inf):
        search = self._search
        seconds = MENDING_RESERVE * self._state.seconds_left
        effort = Effort(work=WORK_PER_SECOND * seconds, seconds=seconds, hurry=True, linger=True)
        plan = search.improve([None] * search.fleet, None, effort, self._seed, self._state)
        if plan and not plan.overloads:
            self._state.offer_plan(search.join(plan), plan.cost)


def run(case, contestant, seconds, seed):
    """The cost of the plan, and the number of children that were bred."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    crossover_rate = 0.0 if contestant == "No crossover" else None
    settings = Settings("ga", seconds, seed, workers=1, crossover_rate=crossover_rate)
    search = OneAnnealing if contestant == "One annealing run" else methods.Evolution
    with mock.patch.object(methods, "Evolution", search):
        outcome = solve(load_problem(case / "plan.yaml"), settings, baselines=False)
    print(f"{case.name}, {contestant}, seed {seed}: {outcome.objective:,.0f}", file=sys.stderr, flush=True)
    return outcome.objective, outcome.generations[-1].children if outcome.generations else 0


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--processes", type=int, default=1, help="runs at a time; give each a core")
    options = parser.parse_args()
    print(f"| Case | {' | '.join(CONTESTANTS)} | Children |\n|---|--:|--:|--:|--:|")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(options.processes, mp_context=context, max_tasks_per_child=1) as pool:
        runs = {
            (case, name): [pool.submit(run, case, name, options.seconds, seed) for seed in range(options.seeds)]
            for case in options.cases
            for name in CONTESTANTS
        }
        for case in options.cases:
            cells = []
            for name in CONTESTANTS:
                costs = [each.result()[0] for each in runs[case, name]]
                cells.append(f"{statistics.fmean(costs):,.1f} ± {statistics.pstdev(costs):,.1f}")
            children = statistics.median(each.result()[1] for each in runs[case, CONTESTANTS[0]])
            print(f"| `{case.name}` | {' | '.join(cells)} | {children:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
