"""Whether thin components predict better for borrowing within a group, on synthetic logs.

python -m benchmarks.reliability.pooling
"""

from itertools import product

import numpy as np
from scipy import stats

from benchmarks.reliability.synthetic import (
    AIRCRAFT,
    DAYS,
    PERIOD,
    category_rates,
    defect_log,
)
from maintplan.reliability import fit

GROUPS = {"by chapter": None, "one group": {"fleet": ["others"]}}


def held_out_deviance(seed, rows, categories, groups=None):
    """Of the thin categories' failures in a second period: under their pooled rates, and under their own."""
    rng = np.random.default_rng(seed)
    rates = category_rates(rng, rows, categories)
    seen, unseen = ({name: rng.poisson(rate * AIRCRAFT * DAYS) for name, rate in rates.items()} for _ in range(2))
    fitted = fit(defect_log(rng, seen), "events", groups=groups, **PERIOD).components
    thin = {name: analysis for name, analysis in fitted.items() if analysis.borrowed_from}
    counts = np.array([unseen[name] for name in thin])

    def deviance(means):
        return 2 * (stats.poisson.logpmf(counts, counts) - stats.poisson.logpmf(counts, means)).sum()

    pooled = [AIRCRAFT * DAYS / analysis.best.mean for analysis in thin.values()]
    return deviance(pooled), deviance([analysis.failures for analysis in thin.values()])


def main():
    for rows, (name, groups) in product((1_000, 13_000), GROUPS.items()):
        pooled, separate = np.array([held_out_deviance(seed, rows, 450, groups) for seed in range(10)]).T
        print(
            f"{rows:,} rows, {name}: deviance {pooled.mean():.0f} pooled against {separate.mean():.0f} separate;"
            f" pooling wins on {(pooled < separate).sum()} seeds of 10"
        )


if __name__ == "__main__":
    main()
