"""One state of a scenario, in the form in which it is stored. Undo and redo move along a list of these."""

import gzip
import json
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.models.errors import Fault, InputError

Json = dict[str, Any]


@dataclass(frozen=True)
class Proof:
    """A lower bound on the cost, and the adjustments under which it was proven."""

    lower_bound: float
    adjustments: Json

    def holds_for(self, adjustments: Json) -> bool:
        """Whether the bound is still valid: since then, rules were only added and capacity only taken away."""
        then = self.adjustments
        if any(then[key] != adjustments[key] for key in ("flying", "joins")):
            return False
        if any(entry not in adjustments[key] for key in ("blackouts", "pins") for entry in then[key]):
            return False
        added = list(adjustments["capacity"])
        for change in then["capacity"]:
            if change in added:
                added.remove(change)
            elif change["change"] < 0:
                return False
        return all(change["change"] <= 0 for change in added)


@dataclass(frozen=True)
class Step:
    """A scenario after one edit or one search. It holds no verdict: that is always the checker's to give."""

    label: str  # what was done, for the planner
    adjustments: Json  # the config's key of that name, with every one of its keys
    plan: bytes | None = field(default=None, repr=False)  # from `encode_plan`; None until there is a plan
    proof: Proof | None = None
    effect: Json | None = None  # what the step changed, from `describe_effect`


def encode_plan(problem: Problem, plan: Plan) -> bytes:
    """Write a plan by its names, so that it does not depend on the order in which a problem's items are built.

    Args:
        problem: The problem that the plan refers to.
        plan: The work, sorted by period and item.

    Returns:
        Gzipped JSON, with an entry for the work of each aircraft in each period.
    """
    items = problem.items
    entries = []
    for (period, aircraft, kind), group in groupby(plan, lambda w: (w.period, items[w.item].aircraft, w.visit)):
        works = list(group)
        entry = {
            "period": int(period),
            "aircraft": problem.aircraft[aircraft].id,
            "visit": None if kind is None else problem.visits[kind].name,
            "components": [items[work.item].component for work in works],
            "actions": [items[work.item].actions[work.action].name for work in works],
        }
        entries.append(entry)
    return gzip.compress(json.dumps(entries, separators=(",", ":")).encode(), compresslevel=1, mtime=0)


def decode_plan(problem: Problem, content: bytes) -> Plan:
    """Read what `encode_plan` wrote.

    Args:
        problem: The problem that the plan is for.
        content: The encoded plan.

    Returns:
        The plan.

    Raises:
        InputError: The plan names work that the problem lacks.
    """
    item_of = {(problem.aircraft[item.aircraft].id, item.component): index for index, item in enumerate(problem.items)}
    kind_of = {None: None} | {kind.name: index for index, kind in enumerate(problem.visits)}
    plan = []
    try:
        for entry in json.loads(gzip.decompress(content)):
            for component, action in zip(entry["components"], entry["actions"], strict=True):
                item = item_of[entry["aircraft"], component]
                rank = [each.name for each in problem.items[item].actions].index(action)
                plan.append(Work(entry["period"], item, rank, kind_of[entry["visit"]]))
    except (KeyError, ValueError) as error:
        message = f"the stored plan has work that the problem lacks ({error})"
        raise InputError(Fault("plan", message, "Open the project's files again.")) from None
    return tuple(plan)
