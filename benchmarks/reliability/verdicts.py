"""How often synthetic lives and logs are called wear-out.

python -m benchmarks.reliability.verdicts [--runs 2000]
"""

import argparse

import numpy as np

from benchmarks.reliability.synthetic import (
    PERIOD,
    censored_lives,
    renewal_log,
)
from maintplan.models.lives.analysis import analyse_lives
from maintplan.reliability import fit


def share_called(verdict, analyse, runs):
    rng = np.random.default_rng(0)
    return sum(analyse(rng).verdict == verdict for _ in range(runs)) / runs


def verdicts(arguments):
    def of_lives(size, shape):
        return lambda rng: analyse_lives(censored_lives(rng, size, shape, 1000, watched=2000), bootstrap=0)

    def of_log(gap, aircraft):
        return lambda rng: fit(renewal_log(rng, 1, gap, aircraft), "events", **PERIOD).components["all"]

    cases = {f"{size} exponential lives": (of_lives(size, 1), arguments.runs) for size in (10, 30, 100, 500)}
    cases["exponential log, a failure in 400 days"] = of_log(400, 9), arguments.runs // 5
    cases["exponential log, a failure in 10 days"] = of_log(10, 2), arguments.runs // 5
    cases["30 Weibull lives of shape 2"] = of_lives(30, 2), arguments.runs
    for name, (analyse, runs) in cases.items():
        print(f"{name}: {share_called('wears out', analyse, runs):.1%} of {runs} are called wear-out", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=2000)
    verdicts(parser.parse_args())
