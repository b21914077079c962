"""Our methods beside cold HiGHS and CP-SAT, as one Markdown table.

    python benchmarks/peers.py CASE... --seconds 120 --seeds 3

A case is a config, or a folder with a plan.yaml and perhaps a reference.json that holds its `best_known` objective.
With no case, three synthetic fleets are generated. Runs go one at a time, each in its own process under a memory cap,
and the checker costs every plan. Needs Linux, and the `benchmarks` extra for CP-SAT.
"""

import argparse
import json
import sys
import tempfile
from itertools import product
from pathlib import Path

import contestants
from generator import write_fleet

from maintplan.benchmarking.process import attempt_in
from maintplan.benchmarking.runs import PlannedRun, judge
from maintplan.benchmarking.standings import Marks, by_line, contradictions, marks_of, middle_of, standings
from maintplan.config.load import load_problem
from maintplan.optimizer.runtime.children import ChildProcess
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.warm_up import load_kernels

CONTESTANTS = ("auto", "ga", "milp", "due-date", "plain-ga", *contestants.PEERS)
GENERATED = {"synthetic-small": (4, 6, 26), "synthetic-medium": (7, 10, 52), "synthetic-large": (28, 30, 52)}
COLUMNS = (
    *("Case", "Contestant", "Plans", "Median cost", "Above best known", "Proven gap"),
    *("Ran (s)", "Best at (s)", "`auto` as good at (s)", "Memory (MB)"),
)


def attempt(trial, gigabytes):
    # With an arena for each thread, address space would reach the cap long before memory does.
    environment = {"MALLOC_ARENA_MAX": "2", "CONTESTANT_GIGABYTES": str(gigabytes)}
    return attempt_in(ChildProcess(contestants.__name__, environment=environment), trial.problem, trial.settings)


def seconds_to_reach(run, cost):
    plans = (step for step in run.history if step.objective is not None)
    return next((step.seconds for step in plans if step.objective <= cost * (1 + 1e-7)), None)


def table(runs, best_known):
    def shown(value, form):
        return "-" if value is None else format(value, form)

    lines = by_line(runs)
    rows = [COLUMNS, ("---",) * 2 + ("--:",) * (len(COLUMNS) - 2)]
    for line in standings(runs):
        own, autos = (lines.get((line.config, method, line.time_limit), []) for method in (line.method, "auto"))
        known = [cost for cost in (best_known[line.config], marks_of(runs, line.config).best) if cost is not None]
        reached = "-"
        if autos and line.method in contestants.PEERS and line.best is not None:
            seconds = middle_of(seconds_to_reach(run, line.best) for run in autos)
            reached = "never" if seconds is None else f"{seconds:.2f}"
        rows.append(
            (
                *(line.config, line.method, f"{line.plans}/{line.runs}", shown(line.median, ",.0f")),
                shown(Marks(min(known, default=None), None).gap_to_best(line.median), ".2%"),
                shown(line.proven_gap, ".2%"),
                shown(middle_of(run.seconds for run in own), ".1f"),
                *(shown(line.seconds_to_best, ".1f"), reached, shown(line.peak_memory_mb, ",.0f")),
            )
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def load_cases(paths):
    """Each case's problem and best known objective, by name."""
    with tempfile.TemporaryDirectory() as scratch:
        cases = {}
        for path in paths or [write_fleet(Path(scratch, name), *shape).parent for name, shape in GENERATED.items()]:
            reference = path / "reference.json"
            best_known = json.loads(reference.read_text())["best_known"] if reference.is_file() else None
            cases[path.name if path.is_dir() else str(path)] = (
                load_problem(path / "plan.yaml" if path.is_dir() else path),
                best_known,
            )
        return cases


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=120.0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--contestants", nargs="+", choices=CONTESTANTS, default=CONTESTANTS)
    parser.add_argument("--gigabytes", type=float, default=8.0, help="the cap on each process's address space")
    options = parser.parse_args()
    cases = load_cases(options.cases)
    runs = []
    load_kernels(lambda: print("Compiling the kernels.", file=sys.stderr))
    try:
        for name, method, seed in product(cases, options.contestants, range(options.seeds)):
            trial = PlannedRun(name, cases[name][0], Settings(method, options.seconds, seed))
            runs.append(run := judge(trial, attempt(trial, options.gigabytes)))
            print(f"{name}, {method}, seed {seed}: {run.status}, {run.objective}. {run.note}", file=sys.stderr)
    finally:
        print(table(runs, {name: best_known for name, (_, best_known) in cases.items()}))
        print("\nFigures are medians over the seeds; memory is the peak. `auto` is timed against a peer's best seed.")
        for run in runs:
            if run.went_wrong:
                print(f"- {run.config}, {run.method}, seed {run.seed}: {run.status}: {run.note}")
        for line in contradictions(runs):
            print(f"- {line}")


if __name__ == "__main__":
    main()
