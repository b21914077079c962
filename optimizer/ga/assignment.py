"""Choosing one plan for each aircraft, from many on offer, so that the fleet is cheapest within its capacities.

This is a set-partitioning problem with side constraints, and it is solved here by simulated annealing. A move takes one
or two aircraft out, and gives each in turn the offer that fits best among the others, with a little noise. Overloads
are allowed on the way, at a penalty that each capacity bucket learns. Weighing an offer only adds up loads that are
known already, so it is hundreds of times quicker than a move of the local search.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.ga.params import AssignmentParams
from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, array, record, single
from maintplan.optimizer.kernels.jit import entry, kernel, load_entry
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.plans import Capacities, PlanVariant

# Kernels bake these in, and the digest of their cache covers them.
_PARAMS = AssignmentParams()
_RISE, _FALL, _FALL_IF_LEGAL, _PAIR_CHANCE = _PARAMS.rise, _PARAMS.fall, _PARAMS.fall_if_legal, _PARAMS.pair

# The work of a move, in the local search's units.
_WORK_OF_OFFER = 2
_WORK_OF_ENTRY = 0.5
_WORK_OF_MOVE = 60

_BUCKET = record(
    capacity=REAL,
    ceiling=REAL,
    extra_cost=REAL,
    load=REAL,  # under the choice
    penalty=REAL,  # money for each unit above the ceiling
    least_penalty=REAL,
    most_penalty=REAL,
)

_TOTALS = record(
    cost=REAL,  # of the choice, with extra capacity
    penalty=REAL,  # added since the present move began
    overloads=INTEGER,
    best_cost=REAL,  # of the cheapest legal choice so far; inf if there has been none
)

# The random numbers of one move, each between 0 and 1.
_DRAWS = record(pair=REAL, rival=REAL, noise=REAL, acceptance=REAL)


class Offers(Bundle):
    """The plans on offer, numbered through the whole fleet, and the state of the choice among them."""

    first_offers = array(INTEGER)  # by aircraft, with one more entry at the end
    costs = array(REAL)  # by offer
    first_entries = array(INTEGER)  # by offer, with one more at the end: where its entries begin
    entry_buckets = array(np.int32)  # An offer has an entry for each bucket that it loads.
    entry_loads = array(REAL)

    buckets = array(_BUCKET)
    chosen = array(INTEGER)  # by aircraft: its offer
    best = array(INTEGER)  # likewise, in the cheapest legal choice so far
    times_chosen = array(INTEGER)  # by offer
    totals = single(_TOTALS)
    draws = array(_DRAWS)  # by move
    noise = array(REAL)  # Gumbel noise, twice as long as any aircraft's list of offers


@kernel
def _shift_load(offers: Offers, offer: int, sign: int) -> None:
    """Add an offer to the choice, or take it away."""
    totals = offers.totals
    totals.cost += sign * offers.costs[offer]
    for index in range(offers.first_entries[offer], offers.first_entries[offer + 1]):
        bucket = offers.buckets[offers.entry_buckets[index]]
        before = bucket.load
        after = before + sign * offers.entry_loads[index]
        bucket.load = after
        if max(before, after) > bucket.capacity:
            totals.cost += bucket.extra_cost * (max(after, bucket.capacity) - max(before, bucket.capacity))
            totals.penalty += bucket.penalty * (max(after, bucket.ceiling) - max(before, bucket.ceiling))
            totals.overloads += int(after > bucket.ceiling + SLACK) - int(before > bucket.ceiling + SLACK)


@kernel
def _best_fit(offers: Offers, aircraft: int, other_than: int, temperature: float, draw: float) -> int:
    """The offer that adds least to the cost and the penalty, of an aircraft that has been taken out."""
    first = offers.first_offers[aircraft]
    noise_offset = int(draw * (offers.noise.shape[0] // 2)) - first
    best = offers.chosen[aircraft]
    least = np.inf
    for offer in range(first, offers.first_offers[aircraft + 1]):
        value = offers.costs[offer] - temperature * offers.noise[noise_offset + offer]
        index = offers.first_entries[offer]
        while value < least and index < offers.first_entries[offer + 1]:
            bucket = offers.buckets[offers.entry_buckets[index]]
            after = bucket.load + offers.entry_loads[index]
            if after > bucket.capacity:
                value += bucket.extra_cost * (after - max(bucket.load, bucket.capacity))
                value += bucket.penalty * max(after - max(bucket.load, bucket.ceiling), 0.0)
            index += 1
        if value < least and offer != other_than:
            least = value
            best = offer
    return int(best)


@kernel
def _move_one(offers: Offers, aircraft: int, temperature: float, move: int) -> None:
    """Draw an aircraft's offer afresh. The noise gives each offer its Boltzmann chance."""
    _shift_load(offers, offers.chosen[aircraft], -1)
    offer = _best_fit(offers, aircraft, NONE, temperature, offers.draws[move].noise)
    _shift_load(offers, offer, 1)
    offers.chosen[aircraft] = offer
    offers.times_chosen[offer] += 1


@kernel
def _move_pair(offers: Offers, aircraft: int, rival: int, temperature: float, move: int) -> None:
    """Let an aircraft take another offer as if its rival were not there, and the rival then find the room it can."""
    totals = offers.totals
    draws = offers.draws[move]
    own_before = offers.chosen[aircraft]
    rivals_before = offers.chosen[rival]
    cost_before = totals.cost
    totals.penalty = 0.0
    _shift_load(offers, own_before, -1)
    _shift_load(offers, rivals_before, -1)
    own = _best_fit(offers, aircraft, own_before, 2 * temperature, draws.noise)
    _shift_load(offers, own, 1)
    rivals = _best_fit(offers, rival, NONE, 0.0, 0.0)
    _shift_load(offers, rivals, 1)
    if totals.cost - cost_before + totals.penalty <= -temperature * math.log(1 - draws.acceptance):
        offers.chosen[aircraft] = own
        offers.chosen[rival] = rivals
        offers.times_chosen[own] += 1
        offers.times_chosen[rivals] += 1
        return
    _shift_load(offers, rivals, -1)
    _shift_load(offers, own, -1)
    _shift_load(offers, rivals_before, 1)
    _shift_load(offers, own_before, 1)
    totals.cost = cost_before


@entry
def _anneal_offers(offers: Offers, temperature: float) -> None:
    """Make one move for each row of draws, taking the aircraft in turn."""
    totals = offers.totals
    fleet = offers.chosen.shape[0]
    for move in range(offers.draws.shape[0]):
        aircraft = move % fleet
        rival = int(offers.draws[move].rival * fleet)
        if rival != aircraft and offers.draws[move].pair < _PAIR_CHANCE:
            _move_pair(offers, aircraft, rival, temperature, move)
        else:
            _move_one(offers, aircraft, temperature, move)
        if totals.overloads == 0 and totals.cost < totals.best_cost:
            totals.best_cost = totals.cost
            for each in range(fleet):
                offers.best[each] = offers.chosen[each]
        if aircraft == fleet - 1:
            fall = _FALL if totals.overloads else _FALL_IF_LEGAL
            for position in range(offers.buckets.shape[0]):
                bucket = offers.buckets[position]
                changed = bucket.penalty * (_RISE if bucket.load > bucket.ceiling + SLACK else fall)
                bucket.penalty = min(max(changed, bucket.least_penalty), bucket.most_penalty)


def load_assignment_kernel(on_compile: Callable[[], None]) -> None:
    """Read this module's kernel from the cache; or call `on_compile`, and compile it."""
    load_entry(_anneal_offers, (Offers.numba_type(), numba.float64), on_compile)


class Choice(NamedTuple):
    """What `cheapest_choice` found."""

    variants: list[PlanVariant]  # one for each aircraft
    tried: list[PlanVariant]  # every offer that was part of the choice at some time, the most often chosen last


def cheapest_choice(
    offered: Sequence[Sequence[PlanVariant]],
    capacities: Capacities,
    *,
    work: float,
    rng: np.random.Generator,
    stop: Callable[[], bool] = lambda: False,
) -> Choice:
    """Choose one plan for each aircraft.

    Args:
        offered: By aircraft, the plans on offer. The search starts from the first of each.
        capacities: The buckets that they load.
        work: About the most to spend, in the units of `Effort.work`.
        rng: For all random choices.
        stop: Is asked now and then whether to end early.

    Returns:
        The cheapest legal choice that was met, which is never dearer than the first plans if those are legal. Where
        none was met, the last choice.
    """
    variants = [variant for own in offered for variant in own]
    offers = _offers_of(offered, variants, capacities, work)
    differences = np.abs(offers.costs - np.repeat(offers.costs[offers.chosen], np.diff(offers.first_offers)))
    cost_scale = float(differences.sum() / max(np.count_nonzero(differences), 1)) or 1.0
    _set_penalties(offers, cost_scale)
    for temperature in np.geomspace(*_PARAMS.temperature, _PARAMS.stages) * cost_scale:
        if stop():
            break
        rng.random(out=offers.draws.view(REAL))
        offers.noise[:] = rng.gumbel(size=len(offers.noise))
        _anneal_offers(offers, float(temperature))
    choice = offers.best if offers.totals["best_cost"] < math.inf else offers.chosen
    tried = np.argsort(offers.times_chosen, kind="stable")[np.count_nonzero(offers.times_chosen == 0) :]
    return Choice(variants=[variants[offer] for offer in choice], tried=[variants[offer] for offer in tried])


def _offers_of(
    offered: Sequence[Sequence[PlanVariant]], variants: Sequence[PlanVariant], capacities: Capacities, work: float
) -> Offers:
    """The offers as arrays, with the first of each aircraft chosen, and room for the draws of one stage."""
    buckets = np.zeros(len(capacities.capacity), dtype=_BUCKET)
    buckets["capacity"] = capacities.capacity
    buckets["ceiling"] = capacities.ceiling
    buckets["extra_cost"] = capacities.extra_cost
    for first, *_ in offered:
        buckets["load"][first.buckets] += first.amounts
    extra_cost = buckets["extra_cost"] @ np.maximum(buckets["load"] - buckets["capacity"], 0.0)
    totals = np.zeros(1, dtype=_TOTALS)
    totals["cost"] = math.fsum(own[0].cost for own in offered) + extra_cost
    totals["overloads"] = np.count_nonzero(buckets["load"] > buckets["ceiling"] + SLACK)
    totals["best_cost"] = math.inf if totals["overloads"][0] else totals["cost"]

    first_offers = np.cumsum([0, *map(len, offered)], dtype=INTEGER)
    first_entries = np.cumsum([0, *(len(variant.buckets) for variant in variants)], dtype=INTEGER)
    most_offers = max(map(len, offered))
    sweep_work = _WORK_OF_OFFER * len(variants) + _WORK_OF_ENTRY * first_entries[-1] + _WORK_OF_MOVE * len(offered)
    sweeps = min(work / ((1 + _PAIR_CHANCE) * sweep_work + len(buckets)), _PARAMS.most_sweeps_per_offer * most_offers)
    return Offers(
        first_offers=first_offers,
        costs=np.array([variant.cost for variant in variants], dtype=REAL),
        first_entries=first_entries,
        entry_buckets=np.concatenate([variant.buckets for variant in variants]),
        entry_loads=np.concatenate([variant.amounts for variant in variants]),
        buckets=buckets,
        chosen=first_offers[:-1].copy(),
        best=first_offers[:-1].copy(),
        times_chosen=np.zeros(len(variants), dtype=INTEGER),
        totals=totals,
        draws=np.zeros(len(offered) * math.ceil(sweeps / _PARAMS.stages), dtype=_DRAWS),
        noise=np.zeros(2 * most_offers),
    )


def _set_penalties(offers: Offers, cost_scale: float) -> None:
    count = len(offers.buckets)
    entries = np.bincount(offers.entry_buckets, minlength=count)
    typical_loads = np.bincount(offers.entry_buckets, offers.entry_loads, minlength=count) / np.maximum(entries, 1)
    penalties = _PARAMS.first_penalty * cost_scale / np.where(entries, np.abs(typical_loads), 1.0)
    offers.buckets["penalty"] = penalties
    offers.buckets["least_penalty"] = _PARAMS.penalty_range[0] * penalties
    offers.buckets["most_penalty"] = _PARAMS.penalty_range[1] * penalties
