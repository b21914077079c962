"""The ways between a plan of the problem, the genes of a whole fleet, and each aircraft's genes.

A fleet's genes are rows of item, period, action and kind of visit, with the problem's own numbers for the items.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.layout import lay_out
from maintplan.models.curves import Floats
from maintplan.optimizer.ga.encoding import AircraftPlan
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.packing.kernels.arrays import BOOKED, MOVABLE, VISIT_ROW, WORK_ROW
from maintplan.optimizer.packing.model import PackingModel
from maintplan.optimizer.packing.workspace import AircraftGenes

_ITEM, _PERIOD, _ACTION, _KIND = range(4)


def plan_of(genes: Genes) -> Plan:
    """A fleet's genes as a plan, in order of period and item."""
    ordered = genes[np.lexsort((genes[:, _ITEM], genes[:, _PERIOD]))]
    columns = (ordered[:, column].tolist() for column in (_PERIOD, _ITEM, _ACTION, _KIND))
    return tuple(map(Work, *columns))


def genes_of(problem: Problem, plan: Plan) -> Genes:
    """Any plan as a fleet's genes. Work outside the horizon is left out, and unstated kinds are the checker's."""
    inside = [work for work in plan if 0 <= work.period < problem.horizon.periods]
    if any(work.visit is None for work in inside):
        timeline = lay_out(problem, inside)
        inside = [done.work._replace(visit=timeline.visits[done.visit].kind) for done in timeline.work]
    rows = [(work.item, work.period, work.action, work.visit) for work in inside]
    return np.array(rows, dtype=np.int32).reshape(-1, 4)


def join(model: PackingModel, plans: Sequence[AircraftPlan]) -> Genes:
    """The genes of a fleet, or of a part of it, from its aircraft's plans."""
    work = [plan.genes.work for plan in plans]
    genes = np.zeros((sum(map(len, work)), 4), dtype=np.int32)
    first = 0
    for plan, own in zip(plans, work, strict=True):
        rows = genes[first : first + len(own)]
        rows[:, _ITEM] = model.items[plan.genes.aircraft][own["item"]]
        rows[:, _PERIOD] = own["start"]
        rows[:, _ACTION] = own["action"]
        rows[:, _KIND] = own["kind"]
        first += len(own)
    return genes


def split(model: PackingModel, genes: Genes) -> list[AircraftPlan]:
    """A draft for each aircraft from a fleet's genes, which need not be legal. Work that is not needed is dropped."""
    item_count = max([int(genes[:, _ITEM].max(initial=0)), *(int(items.max(initial=0)) for items in model.items)]) + 1
    owner = np.full(item_count, NONE)
    within = np.zeros(item_count, dtype=np.int32)
    for aircraft, items in enumerate(model.items):
        owner[items] = aircraft
        within[items] = np.arange(len(items))
    genes = genes[np.lexsort((genes[:, _PERIOD], owner[genes[:, _ITEM]]))]
    bounds = np.searchsorted(owner[genes[:, _ITEM]], np.arange(model.fleet + 1))

    drafts = []
    for aircraft in range(model.fleet):
        rows = genes[bounds[aircraft] : bounds[aircraft + 1]]
        work = np.zeros(len(rows), WORK_ROW)
        work["item"] = within[rows[:, _ITEM]]
        work["start"] = rows[:, _PERIOD]
        work["action"] = rows[:, _ACTION]
        work["kind"] = rows[:, _KIND]
        drafts.append(draft_from_work(model, aircraft, work))
    return drafts


def empty_draft(model: PackingModel, aircraft: int) -> AircraftGenes:
    """An aircraft's settled visits, without any work."""
    return AircraftGenes(aircraft, visits=model.settled_visits[aircraft], work=np.zeros(0, WORK_ROW), costed=False)


def draft_of(genes: AircraftGenes, load: Floats) -> AircraftPlan:
    """Genes that no search has completed yet, in the form of a plan."""
    return AircraftPlan(genes=genes, visits=genes.visits["start"].astype(np.int64), cost=0.0, load=load)


def draft_from_work(model: PackingModel, aircraft: int, work: NDArray[np.void]) -> AircraftPlan:
    """A draft with a visit wherever this work starts, as far as the settled visits and the bans leave room for one."""
    tables = model.tables
    kind_count = len(tables.kinds)
    work = work[np.argsort(work["start"], kind="stable")]
    starts, first_rows = np.unique(work["start"], return_index=True)
    stated = dict(zip(starts.tolist(), work["kind"][first_rows].tolist(), strict=True))
    long_ends = _ends_of_long_actions(model, aircraft, work)
    settled = {start: (kind, firmness) for start, kind, firmness in model.settled_visits[aircraft].tolist()}
    settled_starts = model.settled_visits[aircraft]["start"]

    def fits(kind: int, start: int) -> bool:
        last = max(tables.last_day[kind, start] // tables.days_per_period, long_ends[start])
        blocked = ((settled_starts > start) & (settled_starts <= last)).any()
        return bool(tables.may_start[aircraft * kind_count + kind, start] and not blocked)

    visits = []
    kept = np.ones(len(work), dtype=bool)
    busy_until = NONE
    for start in sorted(stated.keys() | settled.keys()):
        kind, firmness = settled.get(start, (NONE, MOVABLE))
        if start in stated and start <= busy_until and start not in settled:
            busy_until = max(busy_until, long_ends[start])  # This work joins the visit that is under way.
            continue
        if start in stated and firmness != BOOKED and fits(stated[start], start):
            kind = stated[start]
        if kind == NONE:
            kept &= work["start"] != start
            continue
        visits.append((start, kind, firmness))
        busy_until = max(tables.last_day[kind, start] // tables.days_per_period, long_ends[start])
    genes = AircraftGenes(aircraft, visits=np.array(visits, dtype=VISIT_ROW), work=work[kept], costed=False)
    return draft_of(genes, np.zeros(len(model.buckets)))


def _ends_of_long_actions(model: PackingModel, aircraft: int, work: NDArray[np.void]) -> dict[int, int]:
    """By period, the last period of the components' actions that start in it."""
    tables = model.tables
    ends: dict[int, int] = defaultdict(int)
    if not tables.long_actions:
        return ends
    owner = tables.aircraft[aircraft]
    done: dict[tuple[int, int], int] = defaultdict(int)
    for item, start, level, _ in work[work["item"] >= owner["task_count"]].tolist():
        component = tables.components[owner["first_component"] + item - owner["task_count"]]
        action = tables.actions[component["first_action"] + level]
        row = action["first_length"] + min(done[item, level], action["length_count"] - 1)
        done[item, level] += 1
        last_day = start * tables.days_per_period + tables.action_days[row, start] - 1
        ends[start] = max(ends[start], int(last_day // tables.days_per_period))
    return ends
