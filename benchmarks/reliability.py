"""The reliability side on synthetic data with known truth: its speed, and whether its statistics keep their word.

python benchmarks/reliability.py speed
python benchmarks/reliability.py lifelines     (needs the `benchmarks` extra)
python benchmarks/reliability.py coverage [--runs 2000]
python benchmarks/reliability.py verdicts [--runs 2000]
python benchmarks/reliability.py pooling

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
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from scipy import stats

from maintplan.models.counts.analysis import analyse_counts
from maintplan.models.counts.fit import Counts
from maintplan.models.evidence import Z95
from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.fit import Lives
from maintplan.models.series.arima import project
from maintplan.reliability import fit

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
    """Study 2's columns, with that many failures of each category at random."""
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


def lifelines(_):
    from lifelines import WeibullFitter

    from maintplan.models.lives.analysis import summarise_fit
    from maintplan.models.lives.fit import fit_weibull

    def timed(function, *arguments):
        """The median of seven runs, and the result."""
        runs = []
        for _ in range(7):
            start = time.process_time()
            result = function(*arguments)
            runs.append(time.process_time() - start)
        return np.median(runs), result

    def ours(ages, failed):
        lives = Lives.of(ages, failed)
        return summarise_fit("weibull", fit_weibull(lives), lives).parameters

    for size in (100, 1_000, 10_000, 100_000):
        lives = censored_lives(np.random.default_rng(size), size, 2.5, 1000, watched=900)
        own_time, own = timed(ours, lives.age, lives.failed)
        peer_time, peer = timed(WeibullFitter().fit, lives.age, lives.failed)
        frame_time, _ = timed(lambda lives: analyse_lives(lives, "weibull"), lives)
        difference = max(abs(own["shape"] / peer.rho_ - 1), abs(own["scale"] / peer.lambda_ - 1))
        print(
            f"{size:>7,} lives: {own_time * 1e3:.2f} ms against {peer_time * 1e3:.0f} ms, {peer_time / own_time:.0f}"
            f" times as fast; parameters differ by {difference:.0e}; with the KS bootstrap {frame_time * 1e3:.0f} ms"
        )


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


def _power_law(rng):
    rows = []
    for unit, end in enumerate(rng.uniform(1000, 2000, 20)):
        ages = end * rng.random(rng.poisson((end / 800) ** 1.8)) ** (1 / 1.8)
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
    for name, trial in COVERAGE.items():
        if arguments.only in name:
            shares = covered(trial, arguments.runs).items()
            print(f"{name}: " + ", ".join(f"{figure} {share:.1%}" for figure, share in shares), flush=True)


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


if __name__ == "__main__":
    studies = {study.__name__: study for study in (speed, lifelines, coverage, verdicts, pooling)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--only", default="", help="coverage: only the cases with this in their name")
    given = parser.parse_args()
    studies[given.study](given)
