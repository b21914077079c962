"""The search beside that of another release, in one run: each on one core, with the same cases, seeds and time.

    python benchmarks/beside_release.py OTHER_PYTHON CASE... --seconds 30 --seeds 3

OTHER_PYTHON is the interpreter of an environment that holds the other release. A case is a folder with a plan.yaml. The
last column is the median time that this release takes to come within 0.2% of the other's final cost. Needs Linux.
"""

import argparse
import json
import math
import resource
import statistics
import subprocess
import sys
from pathlib import Path

MEMORY_CAP = 8_000_000_000
SOLVE = """
import json, sys, maintplan
steps = []
result = maintplan.solve(sys.argv[1], method="ga", workers=1, time_limit=float(sys.argv[2]), seed=int(sys.argv[3]),
                         progress=lambda state: steps.append((state.seconds, state.objective)))
print(json.dumps({"cost": result.objective, "steps": [step for step in steps if step[1] is not None]}))
"""


def start(python, case, seconds, seed):
    return subprocess.Popen(
        [python, "-P", "-c", SOLVE, str(case / "plan.yaml"), str(seconds), str(seed)],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )


def spread(runs):
    costs = [run["cost"] for run in runs]
    return f"{statistics.fmean(costs):,.0f} ± {statistics.stdev(costs) if len(costs) > 1 else 0:,.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other_python")
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| Case | The other | This | Difference | Seconds to its cost |\n|---|--:|--:|--:|--:|")
    for case in options.cases:
        pairs = []
        for seed in range(options.seeds):
            running = [start(python, case, options.seconds, seed) for python in (options.other_python, sys.executable)]
            pairs.append([json.loads(process.communicate()[0]) for process in running])
        others, ours = zip(*pairs, strict=True)
        target = statistics.fmean(run["cost"] for run in others)
        difference = statistics.fmean(run["cost"] for run in ours) / target - 1
        times = [min((when for when, cost in run["steps"] if cost <= 1.002 * target), default=math.inf) for run in ours]
        reached = f"{statistics.median(times):.0f}" if statistics.median(times) < math.inf else "not reached"
        print(f"| `{case.name}` | {spread(others)} | {spread(ours)} | {difference:+.2%} | {reached} |", flush=True)


if __name__ == "__main__":
    main()
