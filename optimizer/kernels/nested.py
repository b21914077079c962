"""An item's cheapest work under its levels, by nested shortest paths.

An item has one level for each action: the clock that this action and all heavier ones reset. Between two heavier
actions, the lighter work depends on nothing outside that span. So the levels are solved from the lightest up:

1. List the origins, which are where a span can begin: the first day, or the end of some work.
2. For each level, origin and later candidate, find the least cost of a span from the one to the other. That is the cost
   of the level's own clock, plus a shortest path through the actions of the level below.
3. Find the shortest path through the heaviest level's actions from the first day to the horizon's end, and then trace
   the lighter work inside each of its spans.

With n candidates this takes about n³ steps, or far fewer where limits keep the spans short. Candidate number `count`
stands for the horizon's end.
"""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.kernels.spans import clock_after

_FIRST_DAY = 0  # the index of the origin that every plan starts from


@kernel
def _list_origins(model: ModelArrays, scratch: Scratch, item: Record, count: int) -> int:
    """Fill `scratch.origins`, those of heavier actions first, and return their number.

    Actions that restart the clocks alike share an origin.
    """
    restart_points = model.deadlines.shape[1]
    action_sets_cost = model.clocks[item.first_clock].first_variant != NONE
    first_day = scratch.origins[_FIRST_DAY]
    first_day.since = NEVER_RESET
    first_day.free_from = 0
    first_day.first_candidate = 0
    first_day.heaviest = item.action_count
    first_day.action = NONE
    origin_count = 1
    for level in range(item.action_count - 1, -1, -1):
        action = model.actions[item.first_action + level]
        first_key = (2 * level * action_sets_cost + action.timed) * restart_points
        for occurrence in range(action.length_count):
            option = action.first_option + occurrence
            restarts = model.restarts[action.restarts + occurrence]
            last_periods = model.last_periods[action.last_periods + occurrence]
            for candidate in range(count):
                if scratch.prices[option, candidate] == np.inf:
                    continue
                start = scratch.candidates[candidate]
                since = scratch.restarts[option, candidate]
                if since == NONE:
                    since = restarts[start]
                key = first_key + since
                if scratch.origin_by_key[key] == 0:
                    scratch.origin_by_key[key] = origin_count
                    origin = scratch.origins[origin_count]
                    origin.since = since
                    origin.free_from = last_periods[start] + 1
                    origin.first_candidate = scratch.candidate_at[last_periods[start]] + 1
                    origin.heaviest = level
                    origin.action = level
                    origin.key = key
                    origin_count += 1
                scratch.origin_after[option, candidate] = scratch.origin_by_key[key]
    for index in range(1, origin_count):
        scratch.origin_by_key[scratch.origins[index].key] = 0
    return origin_count


@kernel
def lower_arrivals(arrivals: Floats, spans: Floats, departure: float, length: int) -> None:
    """Lower each arrival to the cost of getting there by one more span. The plain loop vectorises."""
    for index in range(length):
        cost = departure + spans[index]
        arrivals[index] = cost if cost < arrivals[index] else arrivals[index]


@kernel
def _follow_free_spans(scratch: Scratch, option: int, first: int, end: int, arrivals: Floats) -> None:
    """Lower the arrivals by the lightest action, where its spans cost nothing before the horizon's end.

    A later arrival is then never cheaper, so an update can stop where it first fails to help.
    """
    count = scratch.sizes.candidates
    prices = scratch.prices[option]
    origin_after = scratch.origin_after[option]
    furthest = scratch.furthest[0]
    steps = 0
    for candidate in range(first, min(end, count)):
        here = np.uint64(candidate)  # An unsigned index is not tested for being negative, so the loop is faster.
        departure = arrivals[here] + prices[here]
        if departure == np.inf:
            continue
        origin = np.uint64(origin_after[here])
        high = min(furthest[origin], end)
        if high == count:
            closing = scratch.span_totals[origin_after[here] * (count + 1) + count]
            arrivals[count] = min(arrivals[count], departure + closing)
            high -= 1
        while high >= scratch.origins[origin].first_candidate and departure < arrivals[np.uint64(high)]:
            arrivals[np.uint64(high)] = departure
            high -= 1
        steps += 16
    scratch.answer.work += steps // 3


@kernel
def _shortest_paths(model: ModelArrays, scratch: Scratch, item: Record, span: Record, arrivals: Floats) -> None:
    """Fill `arrivals` with the least cost from a span's origin to each candidate in it, by work up to its level.

    The heaviest action's length may depend on how often it has been done, so that level has a layer of `arrivals` for
    each count. A lighter action may take any of its lengths here; `cheapest_work` then checks the answer.
    """
    level = span.level
    origin = span.origin
    end = span.end
    count = scratch.sizes.candidates
    origin_count = scratch.sizes.origins
    action = model.actions[item.first_action + level]
    width = count + 1
    totals = scratch.span_totals
    layers = action.length_count if level == item.action_count - 1 else 1
    first = scratch.origins[origin].first_candidate
    furthest = scratch.furthest[level, origin]
    direct = (level * origin_count + origin) * width
    for layer in range(layers):
        for candidate in range(first, end + 1):
            in_one_span = layer == 0 and candidate <= furthest
            arrivals[layer * width + candidate] = totals[direct + candidate] if in_one_span else np.inf
    if level == 0 and model.clocks[item.first_clock].table == NONE and action.length_count == 1:
        _follow_free_spans(scratch, action.first_option, first, end, arrivals)
        return
    steps = 0
    for candidate in range(first, min(end, count)):
        for occurrence in range(action.length_count):
            option = action.first_option + occurrence
            layer = occurrence if layers > 1 else 0
            departure = arrivals[layer * width + candidate] + scratch.prices[option, candidate]
            if departure == np.inf:
                continue
            next_origin = scratch.origin_after[option, candidate]
            low = scratch.origins[next_origin].first_candidate
            high = min(scratch.furthest[level, next_origin], end)
            next_layer = min(layer + 1, layers - 1) * width
            onward = (level * origin_count + next_origin) * width
            lower_arrivals(arrivals[next_layer + low :], totals[onward + low :], departure, high - low + 1)
            steps += 24 + max(high - low, 0)
    scratch.answer.work += steps // 3


@kernel
def _fill_level(model: ModelArrays, scratch: Scratch, item: Record, level: int) -> None:
    """Fill `scratch.span_totals` and `scratch.furthest` for one level. The lighter levels must be filled already."""
    candidates = scratch.candidates
    count = scratch.sizes.candidates
    origin_count = scratch.sizes.origins
    for index in range(origin_count):
        origin = scratch.origins[index]
        if origin.heaviest < level:
            break  # Only lighter actions lead to the origins that follow.
        clock = clock_after(model, item.first_clock + level, origin.action)
        since = origin.since
        first = origin.first_candidate
        deadline = model.deadlines[clock.deadlines, since]
        if level == 0:
            deadline = min(deadline, model.next_pins[item.next_pins, origin.free_from])
        furthest = scratch.candidate_at[deadline]
        scratch.furthest[level, index] = furthest

        totals = scratch.span_totals[(level * origin_count + index) * (count + 1) :]
        if level == 0:
            for candidate in range(first, furthest + 1):
                totals[candidate] = 0.0
        else:
            _push(scratch, 0, level - 1, index, furthest)
            _shortest_paths(model, scratch, item, scratch.open_spans[0], totals)

        if furthest == count:
            totals[count] += model.closing_costs[clock.closing_costs, since]
        stop = min(furthest + 1, count)
        if clock.table != NONE and since == NEVER_RESET:
            opening_costs = model.opening_costs[clock.opening_costs]
            for candidate in range(first, stop):
                totals[candidate] += opening_costs[candidates[candidate]]
        elif clock.table != NONE:
            table_row = clock.table + model.table_offsets[clock.since_offsets, since]
            end_offsets = model.table_offsets[clock.end_offsets]
            for candidate in range(first, stop):
                totals[candidate] += model.span_costs[table_row + end_offsets[candidates[candidate]]]
        if since == NEVER_RESET and clock.wait_share > 0:
            for candidate in range(first, furthest + 1):
                totals[candidate] += clock.wait_share * model.wait_costs[item.aircraft, candidates[candidate]]
        scratch.answer.work += 12 + max(stop - first, 0)


@kernel
def _last_step(
    model: ModelArrays, scratch: Scratch, item: Record, span: Record, end: int, layer: int
) -> tuple[int, int, int]:
    """The last action of the span's level on the shortest path to `end`, whose cost is in `scratch.arrivals`.

    Returns its candidate, its occurrence and the origin that it leads to. Where the path has no such action, the
    candidate is NONE and the origin is the span's own.
    """
    level = span.level
    action = model.actions[item.first_action + level]
    layers = action.length_count if level == item.action_count - 1 else 1
    width = scratch.sizes.candidates + 1
    origin_count = scratch.sizes.origins
    arrivals = scratch.arrivals
    least = np.inf
    if layer == 0 and end <= scratch.furthest[level, span.origin]:
        least = scratch.span_totals[(level * origin_count + span.origin) * width + end]
    best_candidate = NONE
    best_occurrence = 0
    best_origin = span.origin
    for candidate in range(end - 1, scratch.origins[span.origin].first_candidate - 1, -1):
        if least <= arrivals[layer * width + end]:
            break
        for occurrence in range(action.length_count):
            if layers > 1 and min(occurrence + 1, layers - 1) != layer:
                continue
            option = action.first_option + occurrence
            earlier_layer = occurrence if layers > 1 else 0
            cost = arrivals[earlier_layer * width + candidate] + scratch.prices[option, candidate]
            if cost == np.inf:
                continue
            origin = scratch.origin_after[option, candidate]
            if scratch.origins[origin].first_candidate <= end <= scratch.furthest[level, origin]:
                cost += scratch.span_totals[(level * origin_count + origin) * width + end]
                if cost < least:
                    least = cost
                    best_candidate = candidate
                    best_occurrence = occurrence
                    best_origin = origin
    return best_candidate, best_occurrence, best_origin


@kernel
def _push(scratch: Scratch, depth: int, level: int, origin: int, end: int) -> int:
    """Put a span on the stack of those to trace, and return the stack's new depth."""
    span = scratch.open_spans[depth]
    span.level = level
    span.origin = origin
    span.end = end
    return depth + 1


@kernel
def _trace(model: ModelArrays, scratch: Scratch, item: Record, count: int) -> float:
    """Solve the heaviest level, and then each of its spans in turn. Marks `scratch.chosen` and returns the cost."""
    arrivals = scratch.arrivals
    width = count + 1
    least = np.inf
    # The bottom of the stack holds the span that is being traced, so that pushing its parts does not overwrite it.
    span = scratch.open_spans[0]
    depth = _push(scratch, 1, item.action_count - 1, _FIRST_DAY, count)
    while depth > 1:
        depth -= 1
        scratch.open_spans[0] = scratch.open_spans[depth]
        end = span.end
        action = model.actions[item.first_action + span.level]
        _shortest_paths(model, scratch, item, span, arrivals)
        layer = 0
        heaviest = span.level == item.action_count - 1
        if heaviest:
            for occurrence in range(action.length_count):
                if arrivals[occurrence * width + end] < least:
                    least = arrivals[occurrence * width + end]
                    layer = occurrence
            if least == np.inf:
                break
        while True:
            candidate, occurrence, origin = _last_step(model, scratch, item, span, end, layer)
            if span.level > 0:
                depth = _push(scratch, depth, span.level - 1, origin, end)
            if candidate == NONE:
                break
            scratch.chosen[candidate] = action.first_option + occurrence
            end = candidate
            layer = occurrence if heaviest else 0
    return float(least)


@kernel
def solve_levels(model: ModelArrays, scratch: Scratch, item: Record, count: int) -> float:
    """Mark the item's cheapest work under its levels in `scratch.chosen`.

    Returns the cost of its prices and levels, or inf if there is no legal work. Any further clocks are left out, so
    for an item that has some this is a lower bound.
    """
    scratch.sizes.candidates = count
    scratch.sizes.origins = _list_origins(model, scratch, item, count)
    for candidate in range(count):
        scratch.chosen[candidate] = NONE
    for level in range(item.action_count):
        _fill_level(model, scratch, item, level)
    return _trace(model, scratch, item, count)
