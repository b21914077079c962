"""The accuracy of `fit --kind condition` on units that it never saw. Set OMP_NUM_THREADS=1.

python -m benchmarks.reliability.remaining_life            synthetic engines, with and without censoring
python -m benchmarks.reliability.remaining_life TABLE      NASA's simulated C-MAPSS FD001 training set, in five folds
"""

import math
import sys
import time

import numpy as np
import pandas as pd

from benchmarks.reliability.synthetic import sensor_fleet
from maintplan.reliability import fit, predict


def outcomes(result, histories, cuts):
    """Cut each run-to-failure history at some random readings, and set each prediction beside the true life left."""
    rng = np.random.default_rng(0)
    age = "hours" if "hours" in histories else "cycle"
    parts = []
    left = []
    for name, own in histories.drop(columns="failed", errors="ignore").groupby("aircraft"):
        for rows in rng.choice(np.arange(1, len(own)), cuts, replace=False):
            parts.append(own.iloc[:rows].assign(aircraft=f"{name} at {rows}"))
            left.append(own[age].iloc[-1] - own[age].iloc[rows - 1])
    return predict(pd.concat(parts), result).frames()["predictions"].assign(left=left)


def summary(found, cap=math.inf):
    """The RMSE of the median with both sides capped, and the coverage and width of the uncapped 90% intervals."""
    return {
        "rmse": math.sqrt(((found.p50.clip(upper=cap) - found.left.clip(upper=cap)) ** 2).mean()),
        "coverage": found.left.between(found.p05, found.p95).mean(),
        "width": (found.p95 - found.p05).mean(),
    }


def scores(result, histories, cuts, cap=math.inf):
    return summary(outcomes(result, histories, cuts), cap)


def turbofans(path):
    data = pd.read_csv(path).rename(columns={"engine": "aircraft"})
    folds = []
    for fold in range(5):
        start = time.process_time()
        result = fit(data[data.aircraft % 5 != fold], "condition")
        print(f"fold {fold + 1}: fitted in {time.process_time() - start:.0f} s", flush=True)
        folds.append(outcomes(result, data[data.aircraft % 5 == fold], 10))
    found = pd.concat(folds)
    capped = found.assign(**{name: found[name].clip(upper=125) for name in ("p05", "p95", "left")})
    cases = {"any reading": found, "up to 145 cycles left": found[found.left <= 145], "intervals capped too": capped}
    for name, own in cases.items():
        print("{}: RMSE {rmse:.1f}, coverage {coverage:.1%}, width {width:.1f}".format(name, **summary(own, 125)))


def synthetic():
    for engines, watched in ((10, math.inf), (40, math.inf), (60, 2500)):
        runs = []
        for seed in range(10):
            rng = np.random.default_rng(seed)
            result = fit(sensor_fleet(rng, engines, watched), "condition")
            found = scores(result, pd.DataFrame(sensor_fleet(rng, 200)), 2)
            runs.append((result.conditions["all"].failed, result.conditions["all"].coverage, found["coverage"]))
        failed, reported, true = np.array(runs).T
        print(
            f"{engines} engines, {failed.mean():.0f} failed: the 90% intervals hold {true.mean():.1%} on new engines"
            f" ({true.min():.0%} to {true.max():.0%} over 10 fits), and the fits report {reported.mean():.1%}",
            flush=True,
        )


if __name__ == "__main__":
    turbofans(sys.argv[1]) if sys.argv[1:] else synthetic()
