"""Whether the search finds a plan where there is one: programmes that are planted around a legal plan with no slack.

    python benchmarks/planted.py --cases 20 --seconds 15

Each case draws visits for a fleet, and packs synthetic tasks into them. It then sets each cap and each skill's staff to
just what that plan needs, and opens each bay only on the days on which that plan uses it. The checker must pass the
planted plan. The search then gets the problem alone, on one worker, and is stopped at its first legal plan.
"""

import argparse
import math
import random
import statistics
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import maintplan

START = date(2027, 1, 4)
DAYS = 365
SKILLS = ("mechanical", "avionics", "ndt")


def draw_visits(rng, fleet, lengths, bays):
    """By aircraft, its visits as first day and kind: one C-check, and A-checks at about even steps."""
    held = Counter()
    by_aircraft = []
    for _ in range(fleet):
        visits = []

        def book(kind, days, visits=visits):
            for day in days:
                span = range(day, day + lengths[kind])
                clear = all(day >= other + lengths[own] or span.stop <= other for other, own in visits)
                if clear and all(held[kind, each] < bays[kind] for each in span):
                    held.update((kind, each) for each in span)
                    visits.append((day, kind))
                    return

        book("C", rng.sample(range(20, DAYS - 30), DAYS - 50))
        day = rng.randrange(5, 50)
        while day < DAYS:
            book("A", range(day, max(day - 8, 0), -1))
            day += rng.randrange(45, 70)
        by_aircraft.append(sorted(visits))
    return by_aircraft, held


def draw_tasks(rng, count, longest_gap):
    tasks = []
    for number in range(count):
        is_heavy = rng.random() < 0.35
        days = rng.randrange(400, 1500) if is_heavy else int(longest_gap * rng.choice((1, 1.5, 2, 3, 4, 6)))
        tasks.append(
            {
                "task": f"T{number}",
                "days": days,
                "skill": rng.choice(SKILLS),
                "man_hours": round(rng.uniform(2, 14) if is_heavy else rng.uniform(0.3, 4), 1),
                "access": f"P{rng.randrange(10)}" if rng.random() < 0.4 else "",
                "visits": "C" if is_heavy else "",
            }
        )
    return tasks


def pack(rng, task, visits, lengths):
    """The days on which a task is done, each as late as is legal, and the day by which it first falls due."""
    hosts = [(day, kind) for day, kind in visits if task["visits"] in ("", kind)]
    first_due = due = rng.randint(hosts[0][0], max(task["days"], hosts[0][0])) if hosts else DAYS
    done = []
    while due < DAYS:
        day, kind = [host for host in hosts if host[0] <= due][-1]
        done.append((day, kind))
        due = day + lengths[kind] - 1 + task["days"]
    return done, first_due


def planted(seed):
    """A config, and a legal schedule of it."""
    rng = random.Random(seed)
    lengths = {"A": 1, "C": rng.randrange(8, 28)}
    bays = {"A": 1, "C": 2}
    by_aircraft, held = draw_visits(rng, rng.randrange(4, 11), lengths, bays)
    days = ([0, *(day for day, _ in visits), DAYS] for visits in by_aircraft)
    longest_gap = max(later - earlier for own in days for earlier, later in pairwise(own))
    tasks = draw_tasks(rng, rng.randrange(40, 120), longest_gap)

    status, schedule, man_hours, opened = [], [], Counter(), set()
    for aircraft, visits in enumerate(by_aircraft):
        for task in tasks:
            done, first_due = pack(rng, task, visits, lengths)
            status.append(
                {"aircraft": f"A{aircraft}", "component": task["task"], "days_since": task["days"] - first_due}
            )
            for day, kind in done:
                when = START + timedelta(days=day)
                schedule.append(
                    {"date": when, "aircraft": f"A{aircraft}", "component": task["task"], "action": "do", "visit": kind}
                )
                man_hours[aircraft, day, kind, task["skill"]] += task["man_hours"]
                if task["access"] and (aircraft, day, task["access"]) not in opened:
                    opened.add((aircraft, day, task["access"]))
                    man_hours[aircraft, day, kind, SKILLS[0]] += 0.5

    in_visit, on_day = Counter(), Counter()
    for (aircraft, day, kind, skill), hours in man_hours.items():
        in_visit[kind, aircraft, day] += hours
        for each in range(day, day + lengths[kind]):
            on_day[skill, each] += hours / lengths[kind]

    def most(loads, name):
        return math.ceil(100 * max(load for key, load in loads.items() if key[0] == name)) / 100

    def calendar(kind):
        return [
            {"from": START + timedelta(days=day), "to": START + timedelta(days=day), "capacity": held[kind, day]}
            for day in range(DAYS)
        ]

    config = {
        "horizon": {"start": START, "periods": DAYS, "days_per_period": 1},
        "aircraft": [{"id": f"A{number}", "downtime_cost_per_hour": 300} for number in range(len(by_aircraft))],
        "tasks": [
            {key: value for key, value in task.items() if key != "days"} | {"interval": f"{task['days']} DY"}
            for task in tasks
        ],
        "status": status,
        "access": [{"access": f"P{number}", "skill": SKILLS[0], "man_hours": 0.5} for number in range(10)],
        "labour_rate": 90,
        "objective": {"end_of_horizon": "free"},
        "visits": [
            {
                "name": kind,
                "cost": cost,
                "ground_hours": 24 * lengths[kind],
                "duration": {"days": lengths[kind]},
                "max_man_hours": most(in_visit, kind),
                "uses": {f"{kind}_bay": 1},
            }
            for kind, cost in (("A", 5000), ("C", 60000))
        ],
        "resources": {f"{kind}_bay": {"capacity": bays[kind], "calendar": calendar(kind)} for kind in bays}
        | {skill: {"capacity": most(on_day, skill)} for skill in SKILLS},
    }
    return config, schedule


def seconds_to_a_plan(problem, seconds):
    """None if no legal plan is found."""
    found = []

    def note(state):
        if state.objective is not None:
            found.append(state.seconds)

    maintplan.solve(problem, time_limit=seconds, workers=1, progress=note, cancel=lambda: bool(found))
    return min(found, default=None)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=15)
    options = parser.parse_args()
    solved = []
    for seed in range(options.first_seed, options.first_seed + options.cases):
        config, schedule = planted(seed)
        problem = maintplan.load(config)
        if not maintplan.check(problem, schedule).legal:
            raise SystemExit(f"The plan that was planted with seed {seed} is not legal.")
        seconds = seconds_to_a_plan(problem, options.seconds)
        solved += [] if seconds is None else [seconds]
        print(f"Seed {seed}: {'no plan' if seconds is None else f'a plan after {seconds:.1f} s'}", flush=True)
    print(f"{len(solved)} of {options.cases} have a plan, after a median of {statistics.median(solved or [0]):.1f} s.")


if __name__ == "__main__":
    main()
