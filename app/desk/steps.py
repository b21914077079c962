"""One state of a scenario, in the form in which it is stored. Undo and redo move along a list of these."""

import base64
import gzip
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from itertools import groupby
from typing import Any, NamedTuple, Self, cast

from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.desk.answers import Adjustments, Comparison, Effect, Held, Origin, RecordedEvent
from maintplan.models.errors import Fault, InputError

Json = dict[str, Any]

_FORMAT = 2


class Proof(NamedTuple):
    """A lower bound on the cost, and the adjustments under which it was proven."""

    lower_bound: float
    adjustments: Adjustments

    def holds_for(self, now: Adjustments) -> bool:
        """Whether the bound is still valid: since then, rules were only added and capacity only taken away."""
        then = self.adjustments
        if (then["flying"], then["joins"], then["grounded"]) != (now["flying"], now["joins"], now["grounded"]):
            return False
        if any(span not in now["blackouts"] for span in then["blackouts"]):
            return False
        # A bound holds for the lengths that the solvers choose from, and a pin may state another.
        if any(pin not in now["pins"] for pin in then["pins"]):
            return False
        if any(pin["end_date"] and pin not in then["pins"] for pin in now["pins"]):
            return False
        added = list(now["capacity"])
        for change in then["capacity"]:
            if change in added:
                added.remove(change)
            elif change["change"] < 0:
                return False
        return all(change["change"] <= 0 for change in added)


class PackageNumber(NamedTuple):
    """What the hangar knows a visit by."""

    number: int
    revision: int
    stamp: str  # of its days, its kind and its work


Packages = Mapping[str, Mapping[str, PackageNumber]]  # by aircraft and first day


@dataclass(frozen=True)
class ScenarioStep:
    """A scenario after one edit or one search. It holds no verdict: that is always the checker's to give."""

    label: str  # what was done, for the planner
    adjustments: Adjustments
    plan: Mapping[str, bytes] | None = field(default=None, repr=False)  # by aircraft, from `encode_work`
    proof: Proof | None = None
    effect: Effect | None = None
    was_searched: bool = False  # whether a search for a cheaper plan made this step
    warnings: tuple[str, ...] = ()  # from reading the file that made this step
    last_legal_cost: float | None = None  # of the last legal plan before this step
    held: Held = field(default_factory=lambda: Held(pins=[], blackouts=[]))
    events: tuple[RecordedEvent, ...] = ()
    today: str | None = None  # no search changes the days before it
    is_thawed: bool = False  # whether the config's `frozen_days` is set aside
    new_days_from: str | None = None  # the first day that Next month added to the horizon, until a plan covers it
    export_reading: Json | None = None  # the options under which the project's first export was read
    packages: Packages = field(default_factory=dict, repr=False)
    last_package: int = 0  # the highest number that was ever given
    origin: Origin | None = None
    comparison: Comparison | None = None

    def stored(self) -> tuple[str, bytes | None]:
        """The step's details as JSON, and its plan."""
        details = {each.name: getattr(self, each.name) for each in fields(self)}
        details["format"] = _FORMAT
        plan = details.pop("plan")
        if plan is not None:
            plan = json.dumps({name: base64.b64encode(part).decode() for name, part in plan.items()}).encode()
        return json.dumps(details), plan

    @classmethod
    def from_stored(cls, details: str, plan: bytes | None) -> Self:
        """Read what `stored` gave, in this release or an earlier one."""
        values: Json = json.loads(details)
        if values.pop("format", 1) == 1:
            return cls(**_upgraded(values), plan=None if plan is None else _by_aircraft(plan))
        values["proof"] = values["proof"] and Proof(*values["proof"])
        values["warnings"] = tuple(values["warnings"])
        values["events"] = tuple(values["events"])
        values["packages"] = {
            name: {day: PackageNumber(*package) for day, package in own.items()}
            for name, own in values["packages"].items()
        }
        parts = None if plan is None else {name: base64.b64decode(part) for name, part in json.loads(plan).items()}
        return cls(**values, plan=parts)


def complete(adjustments: AdjustmentsSpec | Mapping[str, object]) -> Adjustments:
    """Adjustments as plain values, with every key."""
    return cast(Adjustments, AdjustmentsSpec.model_validate(adjustments).model_dump(mode="json"))


def encode_work(problem: Problem, work: Plan) -> bytes:
    """Write one aircraft's work by its names, so that it does not depend on the order of a problem's items.

    Args:
        problem: The problem that the work refers to.
        work: The work, sorted by period and item.

    Returns:
        Gzipped JSON, with an entry for the work of each period.
    """
    items = problem.items
    entries = []
    for (period, entry, days), group in groupby(work, lambda each: (each.period, each.visit, each.days)):
        own = list(group)
        kind, station = (None, None) if entry is None else visit_names(problem, entry)
        entries.append(
            {
                "period": int(period),
                "visit": kind,
                "station": station,
                "days": days and int(days),
                "components": [items[each.item].component for each in own],
                "actions": [items[each.item].actions[each.action].name for each in own],
            }
        )
    return _zipped(entries)


def decode_work(problem: Problem, items: list[int], content: bytes) -> Plan:
    """Read what `encode_work` wrote.

    Args:
        problem: The problem that the work is for.
        items: The aircraft's items.
        content: The encoded work.

    Returns:
        The work, sorted by period and item.

    Raises:
        InputError: It names work that the problem lacks.
    """
    work_of = {
        (problem.items[index].component, action.name): (index, rank)
        for index in items
        for rank, action in enumerate(problem.items[index].actions)
    }
    entry_of = {visit_names(problem, entry): entry for entry in range(len(problem.visits))}
    work = []
    try:
        for entry in json.loads(gzip.decompress(content)):
            visit = None if entry["visit"] is None else entry_of[entry["visit"], entry.get("station")]
            for names in zip(entry["components"], entry["actions"], strict=True):
                work.append(Work(entry["period"], *work_of[names], visit, entry.get("days")))
    except KeyError as error:
        message = f"the stored plan has work that the problem lacks ({error})"
        raise InputError(Fault("plan", message, "Open the project's files again.")) from None
    return in_order(work)


def visit_names(problem: Problem, entry: int) -> tuple[str, str | None]:
    """The kind and the station of an entry of `problem.visits`."""
    kind = problem.visits[entry]
    return kind.name, None if kind.station is None else problem.stations[kind.station].name


def in_order(work: Plan | list[Work]) -> Plan:
    """By period, item and action."""
    return tuple(sorted(work, key=lambda each: each[:3]))


def _zipped(entries: list[Json]) -> bytes:
    return gzip.compress(json.dumps(entries, separators=(",", ":")).encode(), compresslevel=1, mtime=0)


def _by_aircraft(plan: bytes) -> dict[str, bytes]:
    """Format 1 held the whole fleet's entries in one list."""
    entries: defaultdict[str, list[Json]] = defaultdict(list)
    for entry in json.loads(gzip.decompress(plan)):
        entries[entry.pop("aircraft")].append(entry)
    return {name: _zipped(own) for name, own in entries.items()}


def _upgraded(old: Json) -> Json:
    """The details of format 1, whose effect also held the cost before, the edit's pins and its warnings."""
    effect = old["effect"] or {}
    proof = old["proof"]

    def renamed(change: Json) -> Json:
        return {{"from": "old", "to": "new"}.get(key, key): value for key, value in change.items()}

    changes = {
        key: [renamed(change) | {"isFromHorizon": False} for change in effect.get(key, ())]
        for key in ("visits", "tasks")
    }
    counts: Json = {"taskCounts": effect.get("taskCounts"), "horizonTaskCounts": {}}
    return {
        "label": old["label"],
        "adjustments": complete(old["adjustments"]),
        "proof": proof and Proof(proof["lower_bound"], complete(proof["adjustments"])),
        "effect": changes | counts if "visits" in effect else None,
        "warnings": tuple(effect.get("warnings", ())),
        "last_legal_cost": effect["costBefore"] if effect.get("legalBefore") else None,
        "held": Held(pins=complete({"pins": effect.get("pins", [])})["pins"], blackouts=[]),
    }
