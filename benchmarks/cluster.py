"""What a cluster would be given: the part of a solve that runs as tasks, and the bytes that travel.

    python benchmarks/cluster.py CASE --seconds 20

The solve runs on one worker of this machine, and every task, model and answer is pickled as Dask would send it.
"""

import argparse
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import cloudpickle

from maintplan.config.load import load_problem
from maintplan.optimizer.runtime import executors
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    counts = Counter()
    models = {}
    run = executors.LocalExecutor.run

    def counted(executor, task, model):
        began = time.monotonic()
        answer = run(executor, task, model)
        ended = time.monotonic()
        if id(model) not in models:
            models[id(model)] = model
            counts["models"] += len(cloudpickle.dumps(model))
        counts.update(tasks=1, seconds=ended - began, sent=len(cloudpickle.dumps((task, answer))))
        counts["counting"] += time.monotonic() - ended
        return answer

    with mock.patch.object(executors.LocalExecutor, "run", counted):
        outcome = solve(load_problem(options.case / "plan.yaml"), Settings("auto", options.seconds, workers=1))
    in_tasks = counts["seconds"] / (outcome.seconds - counts["counting"])
    print(f"{counts['tasks']} tasks took {in_tasks:.0%} of the time.")
    print(
        f"The models are {counts['models'] / 1e6:.1f} MB, and tasks and answers {counts['sent'] / 1e6:.1f} MB in all."
    )


if __name__ == "__main__":
    main()
