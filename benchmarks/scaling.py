"""How `auto` grows with the fleet: its memory, and its time to a plan within 1% of the best that it finds.

python benchmarks/scaling.py --aircraft 20 200 --seconds 40
"""

import argparse
import sys
import tempfile
from pathlib import Path

from generator import write_fleet
from peers import attempt, seconds_to_reach

from maintplan.benchmarking.runs import Trial, judge
from maintplan.config.load import load_problem
from maintplan.optimizer.local_search.warm_up import load_kernels
from maintplan.optimizer.runtime.result import Settings


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--aircraft", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--components", type=int, default=30)
    parser.add_argument("--periods", type=int, default=52)
    parser.add_argument("--seconds", type=float, default=40.0)
    options = parser.parse_args()
    load_kernels(lambda: print("Compiling the kernels.", file=sys.stderr))
    print("| Aircraft | Within 1% at (s) | Proven gap | Memory (MB) |\n|--:|--:|--:|--:|")
    for aircraft in options.aircraft:
        with tempfile.TemporaryDirectory() as scratch:
            problem = load_problem(write_fleet(Path(scratch, "fleet"), aircraft, options.components, options.periods))
        trial = Trial(f"{aircraft} aircraft", problem, Settings("auto", options.seconds))
        run = judge(trial, attempt(trial, gigabytes=8))
        near = seconds_to_reach(run, 1.01 * run.objective)
        gap = 1 - run.lower_bound / run.objective
        print(f"| {aircraft} | {near:.2f} | {gap:.2%} | {run.peak_memory_mb:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
