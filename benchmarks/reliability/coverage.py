"""How often each 95% interval holds the truth, on synthetic data.

python -m benchmarks.reliability.coverage [--runs 1000] [--only "gamma|prior"]
"""

import argparse
import math
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import stats

from benchmarks.reliability.synthetic import (
    PERIOD,
    best_fit,
    censored_lives,
    competing_lives,
    further_lives,
    renewal_log,
    repaired_log,
)
from maintplan.models.counts.analysis import analyse_counts
from maintplan.models.counts.fit import Counts
from maintplan.models.curves import B10, Competing, Weibull, age_at, mean_life
from maintplan.models.design import Design
from maintplan.models.evidence import Z95
from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.data import Lives
from maintplan.models.lives.priors import Prior
from maintplan.models.onset import find_onset
from maintplan.models.policies.stock import least_stock
from maintplan.models.series.arima import project
from maintplan.models.series.removals import removal_rates
from maintplan.reliability import fit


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
    return lambda rng: _covers(best_fit(further_lives(rng, size, family, **design), family, shape=shape), truth)


def _modes(rng):
    curve = Competing((Weibull(4, 1000), Weibull(0.7, 3000)))
    truth = {"wear: shape": 4, "wear: scale": 1000, "defect: shape": 0.7, "defect: scale": 3000}
    truth |= {"mean": mean_life(curve), "b10": age_at(curve, B10)}
    return _covers(best_fit(competing_lives(rng, 150), "weibull"), truth)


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


def _gamma(size, watched=math.inf):
    life = stats.gamma(3, scale=300)
    truth = {"shape": 3, "scale": 300, "mean": life.mean(), "b10": life.ppf(0.1)}

    def trial(rng):
        ages = rng.gamma(3, 300, size)
        ends = watched * rng.uniform(0.2, 1.8, size)
        return _covers(best_fit(Lives.of(np.minimum(ages, ends), ages <= ends), "gamma"), truth)

    return trial


def _prior(shape):
    """The truth is drawn from the prior, which is when a posterior's interval keeps its word."""
    prior = Prior(mtbf=1000, failures=2, shape=shape, shape_spread=0.2)

    def trial(rng):
        true_shape = shape * rng.lognormal(0, 0.2) if shape else 1
        mean = 1000 * rng.gamma(2, 1 / 2) ** (-1 / true_shape)
        scale = mean / math.gamma(1 + 1 / true_shape)
        lives = censored_lives(rng, 8, true_shape, scale, watched=700)
        best = analyse_lives(lives, None if shape else "exponential", prior=prior).best
        return _covers(best, _weibull_truth(true_shape, scale) if shape else {"rate": 1 / mean})

    return trial


def _restores(**lighter):
    truth = {"shape": 2.5, "scale": 1000} | {f"{action} restores": value for action, value in lighter.items()}

    def trial(rng):
        log = repaired_log(rng, 15, {**lighter, "replace": 1})
        return _covers(fit(log, "events", model="restores").components["all"].best, truth)

    return trial


def _one_system(rng):
    ages = np.sort(rng.uniform(0, 2000, rng.poisson(30)))
    rows = [{"aircraft": 1, "age": age, "event": int(age < 2000)} for age in (*ages, 2000)]
    curve = (
        fit(rows, "events", model="exponential", as_published=True, failure_renews=False)
        .components["all"]
        .mean_cumulative
    )
    at = np.searchsorted(curve.ages, 1000) - 1
    return {"mean cumulative count": curve.low[at] <= 15 <= curve.high[at]}


def _onset(shape, counted=True):
    """Thirty periods of ten failures, until the rate climbs or jumps to three times that. Only onsets found count."""

    def trial(rng):
        found = None
        while found is None:
            at = rng.uniform(6, 24)
            times = np.arange(0.005, 30, 0.01)
            course = (times - at).clip(0) / (30 - at) if shape == "ramp" else times > at
            means = 10 * (1 + 2 * course.reshape(30, -1).mean(axis=1))
            amounts = rng.poisson(means).astype(float) if counted else 1e-4 * means * rng.lognormal(0, 0.15, 30)
            found = find_onset(np.arange(31.0), amounts, np.ones(30), counted=counted)
        return {"onset": found.low <= at <= found.high}

    return trial


def _no_onset(rng):
    exposure = rng.uniform(0.5, 1.5, 30)
    found = find_onset(np.arange(31.0), rng.poisson(5 * exposure).astype(float), exposure, counted=True)
    return {"no onset found": found is None}


def _removal_rate(rng):
    low, high = removal_rates(rng.poisson(0.7, 12).astype(float), np.full(12, 1000.0), slice(0, 9), 2).interval
    return {"12-month rate": low <= 0.7 <= high}


def _predictive_stock(rng):
    """The stock for 95%, from a prior of two failures and some data, against the demand at the true rate."""
    rate = rng.gamma(2, 1 / 2000)
    events = 2 + rng.poisson(rate * 1000)
    stock = least_stock(np.zeros(1), np.full(1, events / 3000 * 10_000), 0.95, spread=1 / events).stock
    return {"stock suffices": rng.poisson(rate * 10_000) <= stock}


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
    "gamma, 30 lives": _gamma(30),
    "gamma, 100 lives, half censored": _gamma(100, watched=800),
    "prior on the MTBF, 8 censored lives": _prior(None),
    "prior on the MTBF and the shape, 8 censored lives": _prior(2.5),
    "restores of a repair, 15 units": _restores(repair=0.7),
    "restores of an inspection and a repair, 15 units": _restores(inspect=0.3, repair=0.7),
    "one system's cumulative count": _one_system,
    "onset of a ramp, 30 periods of counts": _onset("ramp"),
    "onset of a step, 30 periods of counts": _onset("step"),
    "onset of a ramp, 30 periods of rates": _onset("ramp", counted=False),
    "onset under a constant rate": _no_onset,
    "monthly report, 8 removals a year": _removal_rate,
    "stock of spares under a prior": _predictive_stock,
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--only", default="", help="only the cases with this in their name; | joins several")
    coverage(parser.parse_args())
