"""Whether any split of the Poisson study's 20 printed rows gives its published scores.

python -m benchmarks.reliability.study_splits TABLE
"""

import math
import sys
from dataclasses import replace
from itertools import combinations

import numpy as np

from maintplan.models.counts.fit import Sample, fit_coefficients
from maintplan.models.design import Design
from maintplan.reliability import prepare

PUBLISHED_SCORES = {"linear": (1.446, 0.162), "polynomial": (1.147, 0.241), "numeric least squares": (1.391, -0.319)}


def splits(table):
    """Whether any choice of 4 test rows among the Poisson study's 20 gives its test RMSE and r, to three decimals."""
    from sklearn.linear_model import PoissonRegressor

    rows = prepare(table, "counts", as_published=True).frames()["clean"]
    failures = rows["failures"].to_numpy(float)
    columns = {"age": rows["age"].to_numpy()} | {
        name: rows[name].to_numpy(str) for name in ("conditions", "last_action")
    }
    design = Design.of(columns, {}, ordinal=True)
    linear = design.matrix(columns, len(rows))
    polynomial = replace(design, degree=2).matrix(columns, len(rows))

    def poisson(matrix, penalty):
        sample = Sample(matrix, failures, np.ones(len(rows)))
        return lambda seen: sample.means(fit_coefficients(sample.take(seen), penalty)[0])

    def least_squares(matrix):
        return lambda seen: matrix @ np.linalg.lstsq(matrix[seen], failures[seen])[0]

    ridge = PoissonRegressor().alpha * 16  # what scikit-learn applies by default, on 16 rows
    predictors = {
        ("linear", "maximum likelihood"): poisson(linear, 0),
        ("linear", "scikit-learn's default ridge"): poisson(linear, ridge),
        ("polynomial", "maximum likelihood"): poisson(polynomial, 0),
        ("polynomial", "scikit-learn's default ridge"): poisson(polynomial, ridge),
        ("numeric least squares", "hours alone"): least_squares(linear[:, :2]),
        ("numeric least squares", "hours and both codes"): least_squares(linear),
    }
    tests = [list(test) for test in combinations(range(len(rows)), 4)]
    print(f"| Model | Fitted by | Published | Nearest of {len(tests):,} splits | Splits that match |")
    print("|---|---|---|---|---|")
    for (model, how), predict in predictors.items():
        scores = []
        for test in tests:
            predicted = predict(np.delete(np.arange(len(rows)), test))[test]
            with np.errstate(all="ignore"):
                r = np.corrcoef(predicted, failures[test])[0, 1]
            scores.append((math.sqrt(((predicted - failures[test]) ** 2).mean()), r))
        distances = np.nan_to_num(np.abs(np.array(scores) - PUBLISHED_SCORES[model]).max(axis=1), nan=np.inf)
        pairs = " | ".join(
            "{:.3f} / {:.3f}".format(*pair) for pair in (PUBLISHED_SCORES[model], scores[distances.argmin()])
        )
        print(f"| {model} | {how} | {pairs} | {(distances <= 5e-4).sum()} |", flush=True)


if __name__ == "__main__":
    splits(sys.argv[1])
