"""Synthetic failure records with known truth, for the benchmarks beside this file and for the tests."""

import math
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from maintplan.models.lives.analysis import analyse_lives
from maintplan.models.lives.data import Lives
from maintplan.models.lives.modes import analyse_modes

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


def repaired_log(rng, aircraft, restores, shape=2.5, scale=1000.0):
    """A log of ages in the planner's model of shares. `restores` is by action, lightest first."""
    actions = list(restores)
    shares = np.diff([0, *restores.values()])
    rows = []
    for tail in range(aircraft):
        times = np.cumsum([0, *rng.uniform(400, 1200, 6)])
        origins = np.zeros(len(actions))
        for start, end in pairwise(times):
            for share, origin in zip(shares, origins, strict=True):
                low, high = ((np.array([start, end]) - origin) / scale) ** shape
                ages = origin + scale * rng.uniform(low, high, rng.poisson(share * (high - low))) ** (1 / shape)
                rows += [{"aircraft": tail, "age": age, "event": "failure"} for age in ages.tolist()]
            done = rng.integers(len(actions))
            origins[: done + 1] = end
            rows.append({"aircraft": tail, "age": float(end), "event": actions[done] if end < times[-1] else "end"})
    return sorted(rows, key=lambda row: (row["aircraft"], row["age"]))


def sensor_history(rng, name, watched=math.inf):
    """One engine's readings, at uneven steps of about 50 hours, until it fails or `watched` has passed.

    Damage grows exponentially from a random onset, and the engine fails when it reaches 1. Two sensors follow it,
    each from the engine's own level. One is noise, and the outside air moves one of the two.
    """
    life = 2200 * rng.lognormal(0, 0.28)
    growth = rng.uniform(4, 6)
    ages = np.cumsum(rng.integers(35, 66, int(life / 35) + 1))
    ages = np.append(ages[ages < life - 1], round(life))
    damage = np.expm1(growth * ages / life) / np.expm1(growth)
    air = rng.normal(15, 8, len(ages))
    columns = {
        "egt_margin": rng.normal(60, 4) - 40 * damage - 0.3 * air + rng.normal(0, 1.5, len(ages)),
        "vibration": rng.normal(1.2, 0.1) + 1.5 * damage + rng.normal(0, 0.1, len(ages)),
        "oil_pressure": rng.normal(55, 1.5, len(ages)),
        "outside_air": air,
    }
    rows = [
        {"aircraft": name, "hours": int(age), "failed": int(age == ages[-1])}
        | {sensor: round(float(values[row]), 2) for sensor, values in columns.items()}
        for row, age in enumerate(ages)
    ]
    return [row for row in rows if row["hours"] <= watched]


def sensor_fleet(rng, engines, watched=math.inf):
    """The readings of some engines, each watched for up to a random span about `watched`."""
    histories = (
        sensor_history(rng, f"E{number:03d}", watched * rng.uniform(0.2, 1.8)) for number in range(1, engines + 1)
    )
    return [row for history in histories for row in history]


def best_fit(lives, model, bootstrap=0, shape=None):
    return analyse_modes(lives, lambda own: analyse_lives(own, model, bootstrap=bootstrap, shape=shape)).best
