"""The reliability side on synthetic data with known truth: its speed, and whether its statistics keep their word.

python benchmarks/reliability.py speed
python benchmarks/reliability.py lifelines     (needs the `benchmarks` extra)
python benchmarks/reliability.py coverage [--runs 2000]
python benchmarks/reliability.py verdicts [--runs 2000]
python benchmarks/reliability.py pooling
python benchmarks/reliability.py splits TABLE     (the Poisson study's 20 printed rows)

Times are CPU seconds of one core: set OMP_NUM_THREADS=1 and OPENBLAS_NUM_THREADS=1.
"""

import argparse
import csv
import math
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import stats

from maintplan.models.counts.analysis import analyse_counts
from maintplan.models.counts.fit import Counts, Sample, fit_coefficients
from maintplan.models.curves import B10, Competing, Weibull, age_at, mean_life
from maintplan.models.design import Design
from maintplan.models.evidence import Z95
from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.data import Lives
from maintplan.models.lives.modes import analyse_modes
from maintplan.models.series.arima import project
from maintplan.reliability import fit, prepare

FIRST_DAY = date(2015, 1, 1)
DAYS = 2922
AIRCRAFT = 9
PERIOD = {"since": FIRST_DAY, "until": FIRST_DAY + timedelta(DAYS - 1)}


def category_rates(rng, rows, categories):
    """Per aircraft and day. Chapters differ, and so do their sections: a few categories have most of the rows."""
    chapters = 21 + np.arange(categories) % 45
    rates = rng.lognormal(0, 1, 66)[chapters] * rng.lognormal(0, 1, categories)
    names = [f"{chapter}-{index // 45:02}" for index, chapter in enumerate(chapters)]
    return dict(zip(names, rates * rows / rates.sum() / AIRCRAFT / DAYS, strict=True))


def defect_log(rng, counts):
    """The defect-log study's columns, with that many failures of each category at random."""
    return [
        {
            "Date Reported": str(FIRST_DAY + timedelta(int(day))),
            "A/C Reg": f"UP-{tail}",
            "Chapter": name[:2],
            "Section": name[3:],
            "Defect": f"defect {defect}",
        }
        for name, count in counts.items()
        for day, tail, defect in rng.integers(0, (DAYS, AIRCRAFT, 10**6), (count, 3))
    ]


def renewal_log(rng, shape, scale, aircraft=AIRCRAFT):
    """A dated log of parts that were in service long before it begins."""
    days = (scale * rng.weibull(shape, (aircraft, int(3 * DAYS / scale) + 60))).cumsum(axis=1) - 20 * scale
    return [
        {"aircraft": tail, "date": FIRST_DAY + timedelta(int(day))}
        for tail, own in enumerate(days)
        for day in own[(own >= 0) & (own < DAYS)]
    ]


def censored_lives(rng, size, shape, scale, *, watched=math.inf, entry=0.0):
    entries = rng.uniform(0, entry, size)
    ages = scale * ((entries / scale) ** shape + rng.exponential(size=size)) ** (1 / shape)
    ends = entries + watched * rng.uniform(0.2, 1.8, size)
    return Lives.of(np.minimum(ages, ends), ages <= ends, entries)


def further_lives(rng, size, family="weibull", *, inspected=False, covariates=False, watched=math.inf):
    """Lives of scale 1,000 and sigma 0.4. Harsh conditions and each unit of load shorten them."""
    columns = {"harsh": rng.permutation(size) % 2.0, "load": rng.permutation(np.linspace(0, 2, size))}
    errors = rng.normal(size=size) if family == "lognormal" else np.log(rng.exponential(size=size))
    ages = 1000 * np.exp(0.4 * errors - covariates * (0.5 * columns["harsh"] + 0.2 * columns["load"]))
    ends = watched * rng.uniform(0.2, 1.8, size)
    lives = replace(Lives.of(np.minimum(ages, ends), ages <= ends), covariates=columns if covariates else {})
    if not inspected:
        return lives
    step = rng.uniform(200, 500, size)
    last_good = np.where(lives.failed, np.floor(ages / step) * step, ends)
    return replace(lives, age=np.minimum(last_good + step, ends), last_good=last_good)


def competing_lives(rng, size):
    """Wear of shape 4 and scale 1,000, against defects of shape 0.7 and scale 3,000."""
    ends = np.array([1000 * rng.weibull(4, size), 3000 * rng.weibull(0.7, size), rng.uniform(500, 2000, size)])
    first = ends.argmin(axis=0)
    return replace(Lives.of(ends.min(axis=0), first < 2), modes=np.array(["wear", "defect", ""])[first])


def speed(_):
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for rows in (13_000, 130_000):
            rng = np.random.default_rng(1)
            path = Path(folder, "log.csv")
            rates = category_rates(rng, 1, 450)
            counts = 1 + rng.multinomial(rows - len(rates), np.array(list(rates.values())) * AIRCRAFT * DAYS)
            log = defect_log(rng, dict(zip(rates, counts, strict=True)))
            with path.open("w", newline="") as file:
                writer = csv.DictWriter(file, log[0])
                writer.writeheader()
                writer.writerows(log)
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            command = [sys.executable, "-c", "from maintplan.cli import main; main()", "fit", path, "--kind", "events"]
            subprocess.run([*command, "--save", Path(folder, f"{rows}.json")], check=True, capture_output=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            seconds.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
            print(f"{rows:,} rows, 450 categories: {seconds[-1]:.1f} s for the whole command")
    print(f"ten times the rows take {seconds[1] / seconds[0]:.1f} times as long")


def _peer_cases(size):
    """For each model: lives, our options, and a function that gives the same parameters from lifelines."""
    import lifelines as peer
    import pandas as pd

    rng = np.random.default_rng(size)

    def weibull(lives):
        found = peer.WeibullFitter().fit(lives.age, lives.failed)
        return {"shape": found.rho_, "scale": found.lambda_}

    def lognormal(lives):
        found = peer.LogNormalFitter().fit(lives.age, lives.failed)
        return {"mu": found.mu_, "sigma": found.sigma_}

    def inspected(lives):
        upper = np.where(lives.failed, lives.age, np.inf)
        found = peer.WeibullFitter().fit_interval_censoring(lives.last_good.clip(1e-9), upper)
        return {"shape": found.rho_, "scale": found.lambda_}

    def regression(fitter, location):
        def parameters(lives):
            rows = pd.DataFrame({"age": lives.age, "failed": lives.failed, **lives.covariates})
            found = fitter().fit(rows, "age", "failed").params_[location]
            return {"intercept": found["Intercept"], "harsh": found["harsh"], "load": found["load"]}

        return parameters

    def modes(lives):
        return {
            f"{mode}: {name}": value
            for mode in ("wear", "defect")
            for name, value in weibull(lives.of_mode(mode)).items()
        }

    return {
        "Weibull": (further_lives(rng, size, watched=900), "weibull", weibull),
        "lognormal": (further_lives(rng, size, "lognormal", watched=1200), "lognormal", lognormal),
        "Weibull, found at inspections": (further_lives(rng, size, inspected=True, watched=1200), "weibull", inspected),
        "Weibull with covariates": (
            further_lives(rng, size, covariates=True, watched=900),
            "weibull",
            regression(peer.WeibullAFTFitter, "lambda_"),
        ),
        "lognormal with covariates": (
            further_lives(rng, size, "lognormal", covariates=True, watched=900),
            "lognormal",
            regression(peer.LogNormalAFTFitter, "mu_"),
        ),
        "two competing modes": (competing_lives(rng, size), "weibull", modes),
    }


def _timed(function, *arguments):
    """The least CPU time of two runs, and the result."""
    runs = []
    for _ in range(2):
        start = time.process_time()
        result = function(*arguments)
        runs.append(time.process_time() - start)
    return min(runs), result


def _best(lives, model, bootstrap=0, shape=None):
    return analyse_modes(lives, lambda own: analyse_lives(own, model, bootstrap=bootstrap, shape=shape)).best


def lifelines(_):
    print("| Model | Lives | Ours, ms | With the bootstrapped KS test | lifelines, ms | Greatest difference |")
    print("|---|---|---|---|---|---|")
    for size in (100, 10_000):
        for name, (lives, model, by_peer) in _peer_cases(size).items():
            own_time, own = _timed(_best, lives, model)
            whole_time, _ = _timed(_best, lives, model, 499)
            peer_time, expected = _timed(by_peer, lives)
            difference = max(abs(own.parameters[key] / value - 1) for key, value in expected.items())
            times = " | ".join(f"{1e3 * seconds:.0f}" for seconds in (own_time, whole_time, peer_time))
            print(f"| {name} | {size:,} | {times} | {difference:.0e} |", flush=True)


def _covers(fit, truth):
    return {name: fit.intervals[name][0] <= value <= fit.intervals[name][1] for name, value in truth.items()}


def _weibull_truth(shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    return {"shape": shape, "scale": scale, "mean": scale * math.gamma(1 + 1 / shape), "b10": life.ppf(0.1)}


def _lives(size, shape, **design):
    model, truth = ("exponential", {"rate": 1e-3}) if shape == 1 else ("weibull", _weibull_truth(shape, 1000))

    def trial(rng):
        return _covers(analyse_lives(censored_lives(rng, size, shape, 1000, **design), model, bootstrap=0).best, truth)

    return trial


def _further(size, family="weibull", shape=None, **design):
    truth = _weibull_truth(2.5, 1000)
    if family == "lognormal":
        life = stats.lognorm(0.4, scale=1000)
        truth = {"mu": math.log(1000), "sigma": 0.4, "mean": life.mean(), "b10": life.ppf(0.1)}
    if design.get("covariates"):
        truth |= {"harsh": -0.5, "load": -0.2}
    if shape:
        truth = {"scale": 1000}
    return lambda rng: _covers(_best(further_lives(rng, size, family, **design), family, shape=shape), truth)


def _modes(rng):
    curve = Competing((Weibull(4, 1000), Weibull(0.7, 3000)))
    truth = {"wear: shape": 4, "wear: scale": 1000, "defect: shape": 0.7, "defect: scale": 3000}
    truth |= {"mean": mean_life(curve), "b10": age_at(curve, B10)}
    return _covers(_best(competing_lives(rng, 150), "weibull"), truth)


def _poisson(model, penalty):
    truth = {"intercept": math.log(5e-4)}
    if model != "constant":
        truth |= {"age": 0.8, "harsh": 0.6}
    if model == "polynomial":
        truth |= {"age^2": 0.5, "age * harsh": -0.3}

    def trial(rng):
        columns = {"age": rng.permutation(np.linspace(0, 1, 120)), "harsh": rng.permutation(120) % 2.0}
        design = replace(Design.of(columns, {}), degree=2)
        log_rate = design.matrix(columns, 120) @ [truth.get(term, 0) for term in design.terms]
        exposure = rng.uniform(2000, 10_000, 120)
        counts = Counts(rng.poisson(exposure * np.exp(log_rate)).astype(float), exposure, columns)
        return _covers(analyse_counts(counts, model, penalty=penalty).best, truth)

    return trial


def _power_law(rng):
    rows = []
    for unit, end in enumerate(rng.uniform(1000, 2000, 20)):
        ages = np.sort(end * rng.random(rng.poisson((end / 800) ** 1.8)) ** (1 / 1.8))
        rows += [{"aircraft": unit, "age": age, "event": int(age < end)} for age in (*ages, end)]
    analysis = fit(rows, "events", model="power-law").components["all"]
    curve = analysis.mean_cumulative
    at = np.searchsorted(curve.ages, 1000) - 1
    mean_count = {"mean cumulative count": curve.low[at] <= (1000 / 800) ** 1.8 <= curve.high[at]}
    return _covers(analysis.best, {"shape": 1.8, "scale": 800}) | mean_count


def _dated_log(rng):
    best = fit(renewal_log(rng, 2, 400), "events", model="weibull", **PERIOD).components["all"].best
    return _covers(best, {"shape": 2, "scale": 400})


def _regression(dispersion):
    def trial(rng):
        harsh = rng.integers(0, 2, 120)
        exposure = rng.uniform(2000, 10_000, 120)
        means = 5e-4 * 2.18**harsh * exposure * (rng.gamma(1 / dispersion, dispersion, 120) if dispersion else 1)
        counts = Counts(rng.poisson(means).astype(float), exposure, {"harsh": harsh.astype(float)})
        best = analyse_counts(counts, "linear", penalty=0).best
        return _covers(best, {"intercept": math.log(5e-4), "harsh": math.log(2.18)})

    return trial


def _arima(rng):
    noise = rng.normal(0, 1e-4, 42)
    rates = 3e-3 + 0.4 * noise[:-1].cumsum() + noise[1:]
    (value,), (error,) = project(rates[:-1], (0, 1, 1), 1)
    return {"next value": abs(rates[-1] - value) <= Z95 * error}


COVERAGE = {
    "exponential, 30 lives": _lives(30, 1),
    "exponential, 100 lives, 60% censored": _lives(100, 1, watched=550),
    "Weibull, 30 lives": _lives(30, 2.5),
    "Weibull, 100 lives, 60% censored": _lives(100, 2.5, watched=750),
    "Weibull, 200 truncated and censored lives": _lives(200, 2.5, watched=300, entry=1000),
    "lognormal, 30 lives": _further(30, "lognormal"),
    "lognormal, 100 lives, half censored": _further(100, "lognormal", watched=1000),
    "Weibull, 100 lives found at inspections": _further(100, inspected=True, watched=1500),
    "lognormal, 100 lives found at inspections": _further(100, "lognormal", inspected=True, watched=1500),
    "known shape, 40 lives with about 6 failures": _further(40, shape=2.5, watched=430),
    "Weibull with covariates, 120 lives": _further(120, covariates=True, watched=900),
    "lognormal with covariates, 120 lives": _further(120, "lognormal", covariates=True, watched=900),
    "two competing modes, 150 lives": _modes,
    "Poisson constant, 120 rows": _poisson("constant", 0),
    "Poisson polynomial, 120 rows": _poisson("polynomial", 0),
    "Poisson linear, plain or ridge as chosen, 120 rows": _poisson("linear", None),
    "Poisson regression, 120 rows": _regression(0),
    "negative binomial, 120 rows": _regression(0.5),
    "power law, 20 units": _power_law,
    "Weibull from a dated log, 9 aircraft": _dated_log,
    "ARIMA(0,1,1) forecast, 40 periods": _arima,
}


def covered(trial, runs, seed=0):
    """For each figure, the share of runs whose 95% interval holds the truth."""
    rng = np.random.default_rng(seed)
    hits = Counter()
    for _ in range(runs):
        hits.update({name: int(hit) for name, hit in trial(rng).items()})
    return {name: count / runs for name, count in hits.items()}


def coverage(arguments):
    print("| Case | Runs | Coverage of the 95% intervals |\n|---|---|---|")
    for name, trial in COVERAGE.items():
        if any(word in name for word in arguments.only.split("|")):
            shares = ", ".join(f"{figure} {share:.1%}" for figure, share in covered(trial, arguments.runs).items())
            print(f"| {name} | {arguments.runs:,} | {shares} |", flush=True)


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


def held_out_deviance(seed, rows, categories):
    """Of the thin categories' failures in a second period: under their pooled rates, and under their own."""
    rng = np.random.default_rng(seed)
    rates = category_rates(rng, rows, categories)
    seen, unseen = ({name: rng.poisson(rate * AIRCRAFT * DAYS) for name, rate in rates.items()} for _ in range(2))
    fitted = fit(defect_log(rng, seen), "events", **PERIOD).components
    thin = {name: analysis for name, analysis in fitted.items() if analysis.borrowed_from}
    counts = np.array([unseen[name] for name in thin])

    def deviance(means):
        return 2 * (stats.poisson.logpmf(counts, counts) - stats.poisson.logpmf(counts, means)).sum()

    pooled = [AIRCRAFT * DAYS / analysis.best.mean for analysis in thin.values()]
    return deviance(pooled), deviance([analysis.failures for analysis in thin.values()])


def pooling(_):
    for rows in (1_000, 13_000):
        pooled, separate = np.array([held_out_deviance(seed, rows, 450) for seed in range(10)]).T
        print(
            f"{rows:,} rows: held-out deviance {pooled.mean():.0f} pooled against {separate.mean():.0f} separate;"
            f" pooling wins on {(pooled < separate).sum()} seeds of 10"
        )


PUBLISHED_SCORES = {"linear": (1.446, 0.162), "polynomial": (1.147, 0.241), "numeric least squares": (1.391, -0.319)}


def splits(arguments):
    """Whether any choice of 4 test rows among the Poisson study's 20 gives its test RMSE and r, to three decimals."""
    from sklearn.linear_model import PoissonRegressor

    rows = prepare(arguments.table, "counts", as_published=True).frames()["clean"]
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
    studies = {study.__name__: study for study in (speed, lifelines, coverage, verdicts, pooling, splits)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=studies)
    parser.add_argument("table", nargs="?", help="splits: the table of the Poisson study")
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--only", default="", help="coverage: only the cases with this in their name; | joins several")
    given = parser.parse_args()
    studies[given.study](given)
