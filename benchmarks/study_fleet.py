"""Writes the synthetic fleet of configs/study: its aircraft, their flying, and six years of their log.

python benchmarks/study_fleet.py [--out configs/study] [--seed 1]

A part's failure rate grows exponentially with the hours since it was last worked on. Harsher conditions multiply it,
and so does a lighter last action. The operator services each part at one interval whatever the conditions, with the
scatter of a real hangar, and takes the three actions in turn. Failures are repaired in place.
"""

import argparse
import csv
import math
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

FIRST_DAY = date(2021, 1, 4)
WEEKS = 6 * 52
AIRCRAFT_IN_EACH = 4
CONDITIONS = ("normal", "harsh", "extreme")
ACTION_FACTORS = {"replace": 1.0, "inspect": 1.8, "repair": 1.3}  # in the order in which the operator takes them


class Part(NamedTuple):
    rate_when_new: float  # per hour, in normal conditions
    doubling_hours: float
    condition_factors: tuple[float, float, float]
    usual_interval: float  # hours

    def rate(self, hours, conditions, last_action):
        factor = self.condition_factors[CONDITIONS.index(conditions)] * ACTION_FACTORS[last_action]
        return self.rate_when_new * factor * 2 ** (hours / self.doubling_hours)


PARTS = {
    "fuel pump": Part(1.2e-4, 450, (1, 2.0, 3.5), 1000),
    "brake unit": Part(2.0e-4, 350, (1, 1.5, 2.5), 750),
    "air filter": Part(1.0e-4, 400, (1, 3.0, 6.0), 900),
}


def fleet(rng):
    return [
        {"id": f"SY-{number + 1:02}", "conditions": conditions, "hours_per_day": int(rng.integers(7, 10))}
        for number, conditions in enumerate(np.repeat(CONDITIONS, AIRCRAFT_IN_EACH).tolist())
    ]


def history(rng, aircraft, name, part):
    """Work is entered on the Sunday before the Monday from which its part flies again."""
    actions = list(ACTION_FACTORS)
    rows = [(FIRST_DAY - timedelta(1), "replace")]
    done = 0
    hours = 0.0
    due = part.usual_interval * rng.uniform(0.3, 1.5)
    for number in range(7 * WEEKS):
        day = FIRST_DAY + timedelta(number)
        flown = aircraft["hours_per_day"]
        rate = part.rate(hours + flown / 2, aircraft["conditions"], actions[done % len(actions)])
        hours += flown
        if rng.random() < -math.expm1(-rate * flown):
            rows.append((day, "failure"))
        if hours >= due and day.weekday() == 6:
            done += 1
            hours = 0.0
            due = part.usual_interval * rng.uniform(0.5, 1.5)
            rows.append((day, actions[done % len(actions)]))
    return [(day, aircraft["id"], name, event) for day, event in rows]


def untidied(rng, log):
    """As in a real log, a few names are spelt otherwise and a few reports are entered twice."""
    rows = []
    for day, tail, name, event in log:
        row = (day, tail, name.upper().replace(" ", "_") if rng.random() < 0.02 else name, event)
        rows += [row] * (2 if event == "failure" and rng.random() < 0.01 else 1)
    return rows


def tables(seed):
    rng = np.random.default_rng(seed)
    aircraft = fleet(rng)
    log = sorted(row for each in aircraft for name, part in PARTS.items() for row in history(rng, each, name, part))
    last_day = FIRST_DAY + timedelta(7 * WEEKS - 1)
    return {
        "aircraft.csv": [
            ("id", "conditions", "hours_per_day", "downtime_cost_per_hour"),
            *((*each.values(), 400) for each in aircraft),
        ],
        "conditions.csv": [("aircraft", "conditions"), *((each["id"], each["conditions"]) for each in aircraft)],
        "flying.csv": [
            ("aircraft", "from", "to", "hours"),
            *((each["id"], FIRST_DAY, last_day, 7 * WEEKS * each["hours_per_day"]) for each in aircraft),
        ],
        "log.csv": [("date", "aircraft", "component", "event"), *untidied(rng, log)],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "configs/study")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    for file_name, table in tables(given.seed).items():
        with (given.out / file_name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(table)
