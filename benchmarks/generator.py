"""Write seeded synthetic planning cases, each a folder with a plan.yaml and its tables.

    python benchmarks/generator.py fleet OUT --aircraft 7 --components 10 --periods 52 --seed 1
    python benchmarks/generator.py variation CASE OUT --aircraft 30 --slots 0.9 --shift 0.3 --seed 1

`fleet` draws a weekly fleet that shares a hangar and labour. `variation` redraws the fleet, start state and capacities
of a case whose tables are CSV files, such as an airline's check programme. Neither promises that a legal plan exists.
"""

import argparse
import math
import random
import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import yaml

WEEK = 7
UNITS = ("hours", "cycles", "days")

# Components take these programmes in turn. The repeats set how common each one is.
PROGRAMMES = (
    ("inspect", "repair", "replace"),
    ("inspect",),
    ("repair", "replace"),
    ("replace",),
    ("inspect",),
    ("repair", "replace"),
    ("inspect", "repair", "replace"),
    ("inspect", "replace"),
    ("inspect",),
    ("replace",),
)


def write_fleet(folder, aircraft, components, periods, seed=0, slots=1.0):
    """`slots` scales the hangar and the labour. Returns the path of the config."""
    rng = random.Random(seed)
    parts = [_component(rng, number) for number in range(components)]
    fleet = [
        {
            "id": f"AC{number + 1:03}",
            "hours_per_day": round(rng.uniform(8, 12), 1),
            "cycles_per_day": round(rng.uniform(4, 6), 1),
            "downtime_cost_per_hour": 100 * rng.randint(9, 15),
        }
        for number in range(aircraft)
    ]
    labour = max(12, 3 * components, 0.43 * aircraft * components)
    config = {
        "version": 1,
        "horizon": {"start": date(2027, 1, 4), "periods": periods, "days_per_period": WEEK},
        "aircraft": "aircraft.csv",
        "status": "status.csv",
        "visits": [{"name": "hangar", "cost": 3000, "ground_hours": 6, "uses": {"hangar": 1}}],
        "resources": {
            "hangar": {"capacity": math.ceil(0.185 * aircraft * slots)},
            "labour": {"capacity": math.ceil(labour * slots)},
        },
        "objective": {"end_of_horizon": "free"},
        "components": parts,
    }
    status = [row for number, plane in enumerate(fleet) for row in _status(rng, plane, 1 + number % 6, parts)]
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(fleet).to_csv(folder / "aircraft.csv", index=False)
    pd.DataFrame(status).to_csv(folder / "status.csv", index=False)
    return _write_config(folder, config, f"A synthetic fleet, from seed {seed}.")


def _component(rng, number):
    programme = PROGRAMMES[number % len(PROGRAMMES)]
    price = 100 * rng.randint(15, 90)
    actions = {
        "inspect": _action(rng, 10 * rng.randint(8, 60), (0.1, 0.5), (1, 4)),
        "repair": _action(rng, round(price * rng.uniform(0.2, 0.4)), (0.4, 0.9), (3, 7)),
        "replace": _action(rng, price, (0.8, 2.0), (6, 12)) | {"restores": 1},
    }
    actions["inspect"]["limit"] = {
        "hours": rng.choice((750, 1000, 1500, 2000, 3000)),
        "days": rng.choice((120, 180, 365, 730)),
    } | ({"cycles": rng.choice((400, 750, 1200))} if rng.random() < 0.2 else {})
    actions["repair"]["restores"] = round(rng.uniform(0.5, 0.75), 2)
    part = {"id": f"C{number + 1:03}"}
    if programme == ("inspect", "replace"):
        rate = round(rng.uniform(1e-4, 3.5e-4), 5)
        part["failure"] = {"model": "exponential", "rate": rate, "cost": price, "ground_hours": rng.randint(2, 4)}
        actions["inspect"]["restores"] = 0
    elif "replace" in programme:
        unit, scale = (
            ("cycles", 50 * rng.randint(22, 70)) if rng.random() < 0.35 else ("hours", 100 * rng.randint(23, 70))
        )
        part["failure"] = {"model": "weibull", "shape": round(rng.uniform(1.6, 3.6), 2), "scale": scale, "unit": unit}
        part["failure"] |= {"cost": round(price * rng.uniform(1.5, 3.0)), "ground_hours": rng.randint(6, 20)}
        actions["inspect"]["restores"] = round(rng.uniform(0.1, 0.3), 2)
        if len(programme) == 1:
            actions["replace"]["limit"] = {"cycles": rng.choice((800, 1200, 1500, 2500))}
        if len(programme) == 3:
            actions["replace"]["limit"] = {"hours": rng.choice((6000, 8000))}
    return part | {"actions": [{"name": name} | actions[name] for name in programme]}


def _action(rng, cost, ground_hours, labour):
    return {
        "cost": cost,
        "ground_hours": round(rng.uniform(*ground_hours), 1),
        "uses": {"labour": rng.randint(*labour)},
    }


def _status(rng, plane, weeks_since_visit, parts):
    """Each action was last done at one of the aircraft's past visits, and has a few weeks left at least."""
    pace = dict(zip(UNITS, (plane["hours_per_day"], plane["cycles_per_day"], 1), strict=True))
    visits = [WEEK * weeks for weeks in range(weeks_since_visit, 150, rng.randint(6, 7))]
    for part in parts:
        days = math.inf
        for action in reversed(part["actions"]):
            usual = 150 if action["name"] == "repair" else 300
            life = min((value / pace[unit] for unit, value in action.get("limit", {}).items()), default=usual)
            days = min(days, rng.choice([day for day in visits if day <= life - 3 * WEEK] or visits[:1]))
            since = {f"{unit}_since": round(days * pace[unit], 1) for unit in UNITS}
            yield {"aircraft": plane["id"], "component": part["id"], "action": action["name"]} | since


def write_variation(case, folder, aircraft=None, slots=1.0, shift=0.3, periods=None, seed=0):
    """Redraw the case in the folder `case`. Returns the path of the new config.

    Aircraft are drawn from the case's own, and drawn again for a larger fleet. Each one's clocks lose up to `shift` of
    their reading. Capacities follow the size of the fleet, times `slots`, and one that was open stays at least 1.
    """
    rng = random.Random(seed)
    config = yaml.safe_load((case / "plan.yaml").read_text(encoding="utf-8"))
    shutil.copytree(
        case, folder, ignore=shutil.ignore_patterns("reference*"), copy_function=shutil.copyfile, dirs_exist_ok=True
    )
    folder.chmod(0o755)
    known = pd.read_csv(case / config["aircraft"], dtype=str)["id"].tolist()
    count = aircraft or len(known)
    drawn = [name for _ in range(math.ceil(count / len(known))) for name in rng.sample(known, len(known))][:count]
    copied_from = {f"V{number + 1:03}": name for number, name in enumerate(drawn)}
    for key, column in (("aircraft", "id"), ("utilisation", "aircraft"), ("status", "aircraft")):
        if key in config:
            table = pd.read_csv(case / config[key], dtype={column: str})
            copies = [table[table[column] == old].assign(**{column: new}) for new, old in copied_from.items()]
            for copy in copies if key == "status" else ():
                clocks = [name for name in copy if name.endswith("_since")]
                copy[clocks] = (copy[clocks] * (1 - shift * rng.random())).round()
            pd.concat(copies).to_csv(folder / config[key], index=False)
    config["overrides"] = [
        override | {"aircraft": new}
        for new, old in copied_from.items()
        for override in config.get("overrides", ())
        if override["aircraft"] == old
    ]

    def scaled(capacity):
        return max(round(capacity * slots * count / len(known)), min(capacity, 1))

    for resource in config.get("resources", {}).values():
        resource["capacity"] = scaled(resource["capacity"])
        if "calendar" in resource:
            table = pd.read_csv(case / resource["calendar"])
            table.assign(capacity=table["capacity"].map(scaled)).to_csv(folder / resource["calendar"], index=False)
    config["horizon"]["periods"] = periods or config["horizon"]["periods"]
    return _write_config(folder, config, f"A synthetic variation of {case.name}, from seed {seed}.")


class _WithoutAliases(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


def _write_config(folder, config, heading):
    text = yaml.dump(config, Dumper=_WithoutAliases, sort_keys=False, default_flow_style=None)
    (folder / "plan.yaml").write_text(f"# {heading}\n{text}", encoding="utf-8")
    return folder / "plan.yaml"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    fleet = commands.add_parser("fleet")
    variation = commands.add_parser("variation")
    variation.add_argument("case", type=Path)
    variation.add_argument("--shift", type=float, default=0.3)
    fleet.add_argument("--components", type=int, default=10)
    for command, write, aircraft, periods in ((fleet, write_fleet, 7, 52), (variation, write_variation, None, None)):
        command.add_argument("folder", type=Path)
        command.add_argument("--aircraft", type=int, default=aircraft)
        command.add_argument("--periods", type=int, default=periods)
        command.add_argument("--slots", type=float, default=1.0)
        command.add_argument("--seed", type=int, default=0)
        command.set_defaults(write=write)
    options = vars(parser.parse_args())
    print(options.pop("write")(**options))


if __name__ == "__main__":
    main()
