"""Write seeded synthetic maintenance programmes, at one base or on a network of stations.

    python benchmarks/networks.py suite OUT
    python benchmarks/networks.py case OUT --aircraft 12 --tasks 600 --days 1096 --stations 3 --engines --seed 1

`suite` writes a folder for each of `SUITE`; another `--seed` redraws them all. Every interval, man-hour, price and
capacity is drawn, so the cases share no figure with any airline. With `--stations 0` the checks have fixed lengths, and
there are no findings or seasons. The start state is that of a fleet on block checks, so a legal plan is likely, but it
is not promised.
"""

import argparse
import csv
import math
import random
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import yaml

START = date(2027, 1, 4)
MONTH = 30.4375
HEAVY_MONTHS = 72
SKILLS = {"mechanical": 0.45, "avionics": 0.15, "cabin": 0.12, "structures": 0.18, "ndt": 0.10}
# By the lightest visit that a task may use: its part of the tasks, its median man-hours, and its `visits` cell.
LEVELS = {
    "line": (0.17, 0.5, ""),
    "A": (0.23, 0.9, "A, C, heavy"),
    "C": (0.42, 1.8, "C, heavy"),
    "heavy": (0.18, 5.0, "heavy"),
}
SUITE = {
    "programme-1": {"aircraft": 8, "tasks": 400, "days": 730, "stations": 0},
    "programme-2": {"aircraft": 14, "tasks": 900, "days": 1096, "stations": 0},
    "programme-3": {"aircraft": 22, "tasks": 1400, "days": 1096, "stations": 0},
    "network-1": {"aircraft": 6, "tasks": 300, "days": 730, "stations": 2},
    "network-2": {"aircraft": 14, "tasks": 900, "days": 1096, "stations": 3},
    "network-3": {"aircraft": 12, "tasks": 600, "days": 1096, "stations": 4, "engines": True},
    "network-4": {"aircraft": 24, "tasks": 1200, "days": 1096, "stations": 5, "engines": True},
}


@dataclass(frozen=True)
class Operator:
    """The fleet's busiest flying a day, and the days between its block checks."""

    hours: float
    cycles: float
    block_days: dict[str, float]


@dataclass(frozen=True)
class Task:
    """A row of the tasks table, with the days that it lasts at the busiest flying."""

    row: dict[str, object]
    level: str
    days: float


def write_case(folder, aircraft, tasks, days, stations=3, engines=False, seed=0):
    """Write one case. Returns the path of its config."""
    rng = random.Random(f"{seed} {aircraft} {tasks} {stations}")
    hours = rng.uniform(8, 14)
    block_days = {"A": rng.choice((60, 75, 90, 110)), "C": MONTH * rng.choice((18, 24, 36))}
    block_days |= {"line": block_days["A"], "heavy": MONTH * HEAVY_MONTHS}
    operator = Operator(hours, hours / rng.uniform(1.3, 6), block_days)
    panels = [f"{zone}{letter}" for zone in range(10, 10 + max(3, tasks // 30)) for letter in "ABC"]
    access = [{"access": name, "skill": "mechanical", "man_hours": _man_hours(rng, 1.6)} for name in panels]
    programme = [_task(rng, number, operator, panels) for number in range(tasks)]
    fleet = [_aircraft(rng, number, operator) for number in range(aircraft)]
    status = [
        row for number, plane in enumerate(fleet) for row in _status(rng, plane, number / aircraft, operator, programme)
    ]
    loads = _block_loads(programme, access, operator)
    config = {
        "version": 1,
        "horizon": {"start": START, "periods": days},
        **{name: f"{name}.csv" for name in ("aircraft", "tasks", "access", "status")},
        "labour_rate": 5 * rng.randint(14, 22),
        "objective": {"end_of_horizon": "free"},
    }
    tables = {"aircraft": fleet, "tasks": [task.row for task in programme], "access": access, "status": status}
    if stations:
        config |= _network(rng, stations, aircraft, loads, config["labour_rate"]) | {"utilisation": "seasons.csv"}
        tables["seasons"] = _seasons(rng, fleet)
        for task in programme:
            if task.level == "C" and rng.random() < 0.02:  # such as work that needs a rig
                task.row["stations"] = "home, shop_1" if stations > 1 else "home"
    else:
        config |= _base(rng, aircraft, loads)
        tables["aircraft"] = [{key: cell for key, cell in plane.items() if key != "built"} for plane in fleet]
    if engines:
        keys, rows = _engines(rng, fleet, operator)
        config |= keys
        status += rows
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None)
    (folder / "plan.yaml").write_text(f"# A synthetic programme, from seed {seed}.\n{text}", encoding="utf-8")
    return folder / "plan.yaml"


def _man_hours(rng, median):
    return max(0.1, round(median * min(rng.lognormvariate(0, 0.8), 6), 1))


def _task(rng, number, operator, panels):
    level = rng.choices(list(LEVELS), [part for part, _, _ in LEVELS.values()])[0]
    _, median, visits = LEVELS[level]
    multiples = {
        "line": (0.6, 1, 1, 2, 2, 3, 4, 6),
        "A": (1, 2, 2, 3, 4, 4, 6, 8),
        "C": (1, 1, 2, 2, 3),
        "heavy": (1, 2),
    }
    days = operator.block_days[level] * rng.choice(multiples[level]) * rng.choice((1, 1, 1.1, 1.25, 1.5))
    values = {
        "MO": math.ceil(days / MONTH - 1e-9),
        "FH": 50 * math.ceil(days * operator.hours / 50),
        "FC": 25 * math.ceil(days * operator.cycles / 25),
    }
    units = rng.choice((["MO"], ["MO"], ["FH"], ["FH", "MO"], ["FC", "MO"], ["FH", "FC"], ["FC"]))
    opened = 0 if level == "line" else rng.choice((0, 0, 1)) if level == "A" else rng.choice((0, 1, 1, 2))
    near = rng.randrange(len(panels) // 5 if level == "A" else len(panels) - 1)
    row = {
        "task": f"T{number + 1:04}",
        "interval": ", ".join(f"{values[unit]} {unit}" for unit in units),
        "skill": rng.choices(list(SKILLS), list(SKILLS.values()))[0] if level in ("C", "heavy") else _light_skill(rng),
        "man_hours": _man_hours(rng, median),
        "visits": visits,
        "access": ", ".join(panels[near : near + opened]),
    }
    return Task(row, level, days)


def _light_skill(rng):
    return rng.choice(("mechanical", "mechanical", "avionics", "cabin"))


def _aircraft(rng, number, operator):
    pace = rng.uniform(0.8, 1)
    # Its next heavy check is at least four months off.
    age = MONTH * (HEAVY_MONTHS * rng.randrange(3) + rng.uniform(3, HEAVY_MONTHS - 4))
    return {
        "id": f"N{number + 1:03}",
        "hours_per_day": math.floor(10 * pace * operator.hours) / 10,
        "cycles_per_day": math.floor(100 * pace * operator.cycles) / 100,
        "downtime_cost_per_hour": 100 * rng.randint(8, 22),
        "built": START - timedelta(days=round(age)),
    }


def _status(rng, plane, place, operator, programme):
    """Each task was last done at a past block check, and lasts until the next. `place` staggers the fleet's checks."""
    age = (START - plane["built"]).days
    blocks = operator.block_days
    until_next = {"A": 14 + (blocks["A"] - 15) * rng.random(), "C": 75 + (blocks["C"] - 80) * place}
    until_next |= {"line": until_next["A"], "heavy": blocks["heavy"] - age % blocks["heavy"]}
    for task in programme:
        block = blocks[task.level]
        since = rng.randint(1, max(1, int(task.days / block))) * block - until_next[task.level]
        since = int(min(since, task.days - 10, age))
        yield _status_row(plane, task.row["task"], since)


def _status_row(plane, component, days):
    usage = {f"{unit}_since": round(days * plane[f"{unit}_per_day"], 1) for unit in ("hours", "cycles")}
    return {"aircraft": plane["id"], "component": component, "days_since": days} | usage


def _block_loads(programme, access, operator):
    """The routine man-hours of a mean block check of each kind, with its access."""
    own = dict.fromkeys(LEVELS, 0.0)
    whole = dict.fromkeys(LEVELS, 0.0)
    for task in programme:
        own[task.level] += task.row["man_hours"] / max(1, int(task.days / operator.block_days[task.level]))
        whole[task.level] += task.row["man_hours"]
    panels = sum(row["man_hours"] for row in access)
    light = own["line"] + own["A"] + panels / 5
    return {
        "line": max(12, 0.45 * own["line"]),
        "A": light,
        "C": light + own["C"] + panels,
        "heavy": sum(whole.values()) + panels,
    }


def _light_visits(rng, loads):
    line = {"name": "line", "cost": 100 * rng.randint(5, 12), "ground_hours": 3, "grounds": False}
    a_check = {"name": "A", "cost": 500 * rng.randint(8, 18), "ground_hours": rng.randint(10, 20), "uses": {"a_bay": 1}}
    return [line | {"max_man_hours": round(loads["line"])}, a_check | {"max_man_hours": round(1.4 * loads["A"])}]


def _bays(aircraft):
    return {"a_bay": {"capacity": math.ceil(aircraft / 18)}, "c_bay": {"capacity": math.ceil(aircraft / 10)}}


def _base(rng, aircraft, loads):
    visits = _light_visits(rng, loads)
    daily = 0.0
    for name, days, cost in (
        ("C", rng.randint(7, 14), 10_000 * rng.randint(5, 9)),
        ("heavy", rng.randint(20, 32), 200_000),
    ):
        cap = round(rng.uniform(1.15, 1.4) * loads[name])
        daily = max(daily, cap / days)
        visit = {"name": name, "cost": cost, "ground_hours": 24 * days, "duration": {"days": days}}
        visits.append(visit | {"max_man_hours": cap, "uses": {"c_bay": 1}})
    bays = _bays(aircraft)
    return {"visits": visits, "resources": bays | _staff(daily, bays)}


def _staff(daily, bays):
    """Enough for one full check, but not quite for one in every bay."""
    checks = 0.6 + 0.7 * bays["c_bay"]["capacity"]
    return {skill: {"capacity": math.ceil(SKILLS[skill] * daily * checks)} for skill in ("structures", "ndt")}


def _network(rng, count, aircraft, loads, labour_rate):
    """The base, then outside shops and outstations in turn."""
    findings = {"ratio": round(rng.uniform(0.05, 0.25), 2), "per_year": round(rng.uniform(0.015, 0.04), 3)}
    most_findings = 1 + findings["ratio"] + 21 * findings["per_year"]
    costs = {"C": 10_000 * rng.randint(5, 9), "heavy": 10_000 * rng.randint(15, 24)}

    def checks(station, bay, price, speed, ferry_hours):
        for name, fixed, working in (("C", 2, 6), ("heavy", 5, 12)):
            yield {
                "name": name,
                "station": station,
                "cost": round(price * costs[name], -3),
                "ground_hours": ferry_hours,
                "ground_hours_per_day": 24,
                "duration": {"days": fixed, "man_hours_per_day": round(speed * 1.4 * loads[name] / working)},
                "findings": dict(findings),
                "max_man_hours": round(1.2 * most_findings * loads[name]),
                "uses": {bay: 1},
            }

    line, a_check = (visit | {"station": "home"} for visit in _light_visits(rng, loads))
    visits = [line, a_check, *checks("home", "c_bay", price=1, speed=1, ferry_hours=0)]
    resources = _bays(aircraft)
    resources |= _staff(max(visit["duration"]["man_hours_per_day"] for visit in visits[2:]), resources)
    stations = [{"name": "home", "staff": {"structures": "structures", "ndt": "ndt"}}]
    for number in range(2, count + 1):
        is_shop = number % 2 == 0
        name = f"{'shop' if is_shop else 'outstation'}_{number // 2}"
        rate = labour_rate * (rng.uniform(0.45, 0.85) if is_shop else rng.uniform(1.05, 1.3))
        stations.append({"name": name, "labour_rate": round(rate)})
        resources[f"{name}_slot"] = {"capacity": 1}
        if is_shop:
            speed = rng.uniform(0.8, 1.3)
            visits += checks(name, f"{name}_slot", rng.uniform(0.75, 1.05), speed, ferry_hours=rng.randint(12, 48))
        else:
            cost = round(a_check["cost"] * rng.uniform(1.1, 1.6), -2)
            visits.append(a_check | {"station": name, "cost": cost, "uses": {f"{name}_slot": 1}})
    return {"stations": stations, "visits": visits, "resources": resources}


def _seasons(rng, fleet):
    peak = rng.choice((1, 7, 7, 8))
    swing = rng.uniform(0.2, 0.55)
    factors = {month: 1 + swing * math.cos(2 * math.pi * (month - peak) / 12) for month in range(1, 13)}
    return [
        {
            "aircraft": plane["id"],
            "month": month,
            "downtime_cost_per_hour": round(factor * plane["downtime_cost_per_hour"]),
        }
        for plane in fleet
        for month, factor in factors.items()
    ]


def _engines(rng, fleet, operator):
    """Two engines on each aircraft, from a pool that is a little too small for the removals."""
    days_on_wing = rng.randint(1100, 1700)
    turnaround = 10 * rng.randint(6, 12)
    change = {
        "name": "change",
        "cost": 50_000 * rng.randint(4, 10),
        "man_hours": 12,
        "skill": "mechanical",
        "visits": ["A", "C", "heavy"],
        "spares": {"engine": 1},
        "limit": {"cycles": 100 * math.ceil(days_on_wing * operator.cycles / 100)},
    }
    stock = max(1, int(2 * len(fleet) * turnaround / days_on_wing))
    pool = {"stock": stock, "turnaround_days": turnaround, "lease_per_day": 500 * rng.randint(4, 10)}
    status = [
        _status_row(plane, f"engine:{position}", rng.randrange(days_on_wing - 90)) | {"action": "change"}
        for plane in fleet
        for position in (1, 2)
    ]
    return {"spares": {"engine": pool}, "components": [{"id": "engine", "positions": 2, "actions": [change]}]}, status


def write_suite(folder, seed=0):
    """Write each case of `SUITE` into a folder of its name. Returns the paths of their configs."""
    return [write_case(folder / name, **sizes, seed=seed) for name, sizes in SUITE.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    suite = commands.add_parser("suite")
    case = commands.add_parser("case")
    for name, usual in (("aircraft", 12), ("tasks", 600), ("days", 1096), ("stations", 3)):
        case.add_argument(f"--{name}", type=int, default=usual)
    case.add_argument("--engines", action="store_true")
    for command, write in ((suite, write_suite), (case, lambda **options: [write_case(**options)])):
        command.add_argument("folder", type=Path)
        command.add_argument("--seed", type=int, default=0)
        command.set_defaults(write=write)
    options = vars(parser.parse_args())
    print(*options.pop("write")(**options), sep="\n")


if __name__ == "__main__":
    main()
