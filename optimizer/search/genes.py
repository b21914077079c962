"""The ways between a plan of the problem, the genes of a whole fleet, and each aircraft's genes.

A fleet's genes are rows of item, period, action, entry of visit and days, with the problem's own numbers. The days are
0 where the visit's length need not be stated.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.layout import lay_out
from maintplan.optimizer.compiler.fleet import FleetModel
from maintplan.optimizer.compiler.fleet.visits import last_period
from maintplan.optimizer.compiler.modes import has_lengths
from maintplan.optimizer.kernels.fleet_arrays import BOOKED, LENGTH_FIXED, MOVABLE, VISIT_ROW
from maintplan.optimizer.kernels.model_arrays import NONE, Genes
from maintplan.optimizer.search.arrays import EVENT_ROW
from maintplan.optimizer.search.bits import words_for
from maintplan.optimizer.search.plans import AircraftGenes

_ITEM, _PERIOD, _ACTION, _ENTRY, _DAYS = range(5)
_WIDTH = 5


def plan_of(genes: Genes) -> Plan:
    """A fleet's genes as a plan, in order of period and item."""
    ordered = genes[np.lexsort((genes[:, _ITEM], genes[:, _PERIOD]))]
    columns = (ordered[:, column].tolist() for column in (_PERIOD, _ITEM, _ACTION, _ENTRY))
    return tuple(map(Work, *columns, (days or None for days in ordered[:, _DAYS].tolist())))


def genes_of(problem: Problem, plan: Plan) -> Genes:
    """Any plan as a fleet's genes. Work outside the horizon is left out, and what is not stated is the checker's."""
    inside = [work for work in plan if 0 <= work.period < problem.horizon.periods]
    follows = [has_lengths(problem, entry) for entry in range(len(problem.visits))]
    if any(work.visit is None or (follows[work.visit] and not work.days) for work in inside):
        timeline = lay_out(problem, inside)
        visits = ((done.work, timeline.visits[done.visit]) for done in timeline.work)
        inside = [work._replace(visit=visit.kind, days=visit.days) for work, visit in visits]
    rows = [(work.item, work.period, work.action, work.visit, work.days or 0) for work in inside]
    genes = np.array(rows, dtype=np.int32).reshape(-1, _WIDTH)
    genes[:, _DAYS] *= np.array(follows)[genes[:, _ENTRY]]
    return genes


def join(model: FleetModel, fleet: Sequence[AircraftGenes]) -> Genes:
    """The genes of a fleet from those of each aircraft."""
    arrays = model.arrays
    parts = [np.zeros((0, _WIDTH), dtype=np.int32)]
    for own, items, task_count in zip(fleet, model.items, arrays.aircraft["task_count"].tolist(), strict=True):
        starts, modes = own.visits["start"], own.visits["mode"]
        entries = arrays.modes["entry"][modes]
        days = arrays.last_days[modes, starts] + 1 - starts * arrays.days_per_period
        days *= arrays.entries["day_man_hours"][entries] > 0
        task_visits, tasks = np.unpackbits(own.held.view(np.uint8), axis=1, bitorder="little").nonzero()
        visits = np.append(task_visits, starts.searchsorted(own.events["start"], side="right") - 1)
        item = items[np.append(tasks, task_count + own.events["component"])]
        period = np.append(starts[task_visits], own.events["start"])
        action = np.append(np.zeros_like(tasks), own.events["action"])
        parts.append(np.column_stack((item, period, action, entries[visits], days[visits])).astype(np.int32))
    return np.concatenate(parts)


def split(model: FleetModel, genes: Genes) -> list[AircraftGenes]:
    """Each aircraft's genes from a fleet's, which need not be legal. Work that is not needed is dropped."""
    last_item = np.concatenate([genes[:, _ITEM], *model.items]).max(initial=0)
    owner = np.full(int(last_item) + 1, NONE)
    for aircraft, items in enumerate(model.items):
        owner[items] = aircraft
    genes = genes[owner[genes[:, _ITEM]].argsort(kind="stable")]
    bounds = np.searchsorted(owner[genes[:, _ITEM]], np.arange(model.fleet + 1))
    return [split_one(model, each, genes[bounds[each] : bounds[each + 1]]) for each in range(model.fleet)]


def empty(model: FleetModel, aircraft: int) -> AircraftGenes:
    """An aircraft's settled visits, without any work."""
    visits = model.settled_visits[aircraft]
    return AircraftGenes(visits, _no_tasks(model, len(visits)), np.zeros(0, EVENT_ROW))


def splice(model: FleetModel, aircraft: int, early: AircraftGenes, late: AircraftGenes, period: int) -> AircraftGenes:
    """One plan before the period and the other from it on. A search mends what that breaks."""
    before, after = early.visits["start"] < period, late.visits["start"] >= period
    visits = np.concatenate((early.visits[before], late.visits[after]))
    events = np.concatenate((early.events[early.events["start"] < period], late.events[late.events["start"] >= period]))
    kept = _placed(model, aircraft, dict(zip(visits["start"].tolist(), visits["mode"].tolist(), strict=True)))
    held = _no_tasks(model, len(kept))
    stays = np.isin(visits["start"], kept["start"])
    held[kept["start"].searchsorted(visits["start"][stays])] = np.concatenate((early.held[before], late.held[after]))[
        stays
    ]
    return AircraftGenes(kept, held, _in_order(events))


def _no_tasks(model: FleetModel, visits: int) -> NDArray[np.uint64]:
    return np.zeros((visits, words_for(int(model.arrays.aircraft["task_count"].max()))), dtype=np.uint64)


def _in_order(events: NDArray[np.void]) -> NDArray[np.void]:
    """By component and date, with only one action of a component in a period."""
    keys = events["component"].astype(np.int64) << 32 | events["start"]
    return np.asarray(events[np.unique(keys, return_index=True)[1]], dtype=EVENT_ROW)


def split_one(model: FleetModel, aircraft: int, genes: Genes) -> AircraftGenes:
    """One aircraft's genes from a fleet's."""
    arrays = model.arrays
    items = model.items[aircraft]
    rows = genes[np.isin(genes[:, _ITEM], items)]
    by_index = items.argsort()
    rows[:, _ITEM] = by_index[items.searchsorted(rows[:, _ITEM], sorter=by_index)]
    stated = {}
    for start, entry, days in rows[np.unique(rows[:, _PERIOD], return_index=True)[1]][
        :, [_PERIOD, _ENTRY, _DAYS]
    ].tolist():
        first, stop = arrays.entries[["first_mode", "mode_stop"]][entry]
        last_days = arrays.last_days[first:stop, start]
        stated[start] = min(first + int(last_days.searchsorted(start * arrays.days_per_period + days - 1)), stop - 1)
    visits = _placed(model, aircraft, stated)

    task_count = arrays.aircraft[aircraft]["task_count"]
    tasks = rows[(rows[:, _ITEM] < task_count) & np.isin(rows[:, _PERIOD], visits["start"])]
    held = _no_tasks(model, len(visits))
    bits = np.uint64(1) << (tasks[:, _ITEM] & 63).astype(np.uint64)
    np.bitwise_or.at(held, (visits["start"].searchsorted(tasks[:, _PERIOD]), tasks[:, _ITEM] >> 6), bits)
    actions = rows[rows[:, _ITEM] >= task_count]
    events = np.zeros(len(actions), EVENT_ROW)
    events["component"] = actions[:, _ITEM] - task_count
    events["start"] = actions[:, _PERIOD]
    events["action"] = actions[:, _ACTION]
    return AircraftGenes(visits, held, _in_order(events))


def _placed(model: FleetModel, aircraft: int, stated: dict[int, int]) -> NDArray[np.void]:
    """The settled visits, and those of these modes by start for which they, the bans and each other leave room."""
    arrays = model.arrays
    settled = {start: (mode, firmness) for start, mode, firmness in model.settled_visits[aircraft].tolist()}
    settled_starts = np.array([*settled, arrays.periods])
    room = model.slots - len(settled)
    visits = []
    busy_until = NONE
    for start in sorted(stated.keys() | settled.keys()):
        mode, firmness = settled.get(start, (NONE, MOVABLE))
        if start in stated and start > busy_until and firmness != LENGTH_FIXED and (room or start in settled):
            last = last_period(arrays, aircraft, stated[start], start)
            same_entry = arrays.modes[mode]["entry"] == arrays.modes[stated[start]]["entry"]
            if start <= last < settled_starts[settled_starts > start][0] and (firmness != BOOKED or same_entry):
                mode = stated[start]
                room -= start not in settled
        if mode != NONE:
            visits.append((start, mode, firmness))
            busy_until = last_period(arrays, aircraft, mode, start)
    return np.array(visits, dtype=VISIT_ROW)
