"""An item's cheapest work on the candidate periods, by nested shortest paths over its levels.

A source is a way in which a leg can begin: the first day, or the end of some work. `e.legs` holds, for each level and
source, the least cost of that level's clock and of everything lighter, up to each later candidate.
"""

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.jit import Engine, Record, kernel
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.kernels.legs import clock_after


@kernel
def _list_sources(e: Engine, item: Record, count: int) -> int:
    periods = e.cover.shape[1]
    sources = e.sources
    by_action = e.clocks[item.clock].after != NONE
    start = sources[0]
    start.since = periods + 1
    start.first = 0
    start.heaviest = item.actions
    start.action = NONE
    start.free_from = 0
    total = 1
    for action in range(item.actions - 1, -1, -1):
        work = e.actions[item.action + action]
        for occurrence in range(work.lengths):
            option = work.option + occurrence
            for j in range(count):
                if e.price[option, j] == np.inf:
                    continue
                since = e.candidates[j]
                last = e.ints[work.ends + occurrence * periods + since]
                if work.timed:
                    since = last + 1
                key = (2 * action * by_action + work.timed) * (periods + 1) + since
                if e.source_by_key[key] == 0:
                    e.source_by_key[key] = total
                    source = sources[total]
                    source.since = since
                    source.first = e.rank[last] + 1
                    source.key = key
                    source.heaviest = action
                    source.action = action
                    source.free_from = last + 1
                    total += 1
                e.source_of[option, j] = e.source_by_key[key]
    for index in range(1, total):
        e.source_by_key[sources[index].key] = 0
    return total


@kernel
def _lower(row: Floats, through: Floats, base: float, length: int) -> None:
    for j in range(length):
        value = base + through[j]
        row[j] = value if value < row[j] else row[j]


@kernel
def _arrive(e: Engine, item: Record, level: int, source: int, end: int, count: int, total: int, out: Floats) -> None:
    """Fill `out` with the least cost from a source to each candidate up to `end`, by this level's work and lighter.

    The heaviest level has a row of `out` for each number of its actions done so far; lighter ones may take any length.
    """
    work = e.actions[item.action + level]
    width = count + 1
    legs = e.legs
    layers = work.lengths if level == item.actions - 1 else 1
    first = e.sources[source].first
    reach = e.reach[level, source]
    own = (level * total + source) * width
    for layer in range(layers):
        for j in range(first, end + 1):
            out[layer * width + j] = legs[own + j] if layer == 0 and j <= reach else np.inf
    # Under a bare limit, arriving later never costs less, so an update can stop at the first place it does not help.
    bare = level == 0 and e.clocks[item.clock].table == NONE and work.lengths == 1
    steps = 0
    for m in range(first, min(end, count)):
        for occurrence in range(work.lengths):
            layer = occurrence if layers > 1 else 0
            base = out[layer * width + m] + e.price[work.option + occurrence, m]
            if base == np.inf:
                continue
            after = e.source_of[work.option + occurrence, m]
            low = e.sources[after].first
            high = min(e.reach[level, after], end)
            target = min(layer + 1, layers - 1) * width
            through = (level * total + after) * width
            if bare:
                if high == count:
                    out[count] = min(out[count], base + legs[through + count])
                    high -= 1
                while high >= low and base < out[high]:
                    out[high] = base
                    high -= 1
                steps += 16
            else:
                _lower(out[target + low :], legs[through + low :], base, high - low + 1)
                steps += 24 + max(high - low, 0)
    e.run[0].work += steps // 3


@kernel
def _fill_level(e: Engine, item: Record, level: int, count: int, total: int) -> None:
    periods = e.cover.shape[1]
    floats = e.floats
    ints = e.ints
    candidates = e.candidates
    for index in range(total):
        source = e.sources[index]
        if source.heaviest < level:
            break  # sources are listed heaviest first
        clock = clock_after(e, item.clock + level, source.action)
        since = source.since
        first = source.first
        deadline = ints[clock.last + since]
        if level == 0:
            deadline = min(deadline, ints[item.pins + source.free_from])
        reach = e.rank[deadline]
        e.reach[level, index] = reach
        row = e.legs[(level * total + index) * (count + 1) :]
        if level == 0:
            for j in range(first, reach + 1):
                row[j] = 0.0
        else:
            _arrive(e, item, level - 1, index, reach, count, total, row)
        if reach == count:
            row[count] += floats[clock.closing + since]
        stop = min(reach + 1, count)
        if clock.table != NONE:
            base = clock.opening if since > periods else clock.table + ints[clock.row + since]
            for j in range(first, stop):
                row[j] += floats[base + (candidates[j] if since > periods else ints[clock.column + candidates[j]])]
        e.run[0].work += 12 + max(stop - first, 0)


@kernel
def _trace(e: Engine, item: Record, count: int, total: int) -> float:
    """Solve the heaviest level, then open each of its legs in turn. Marks `e.chosen` and returns the cost."""
    out = e.arrival
    width = count + 1
    stack = e.stack
    best = np.inf
    stack[0, 0] = item.actions - 1
    stack[0, 1] = 0
    stack[0, 2] = count
    depth = 1
    while depth:
        depth -= 1
        level = stack[depth, 0]
        source = stack[depth, 1]
        end = stack[depth, 2]
        work = e.actions[item.action + level]
        _arrive(e, item, level, source, end, count, total, out)
        layers = 1
        layer = 0
        if level == item.actions - 1:
            layers = work.lengths
            for other in range(layers):
                if out[other * width + end] < best:
                    best = out[other * width + end]
                    layer = other
            if best == np.inf:
                break
        while True:
            direct = layer == 0 and end <= e.reach[level, source]
            least = e.legs[(level * total + source) * width + end] if direct else np.inf
            start = NONE
            taken = 0
            origin = source
            for m in range(end - 1, e.sources[source].first - 1, -1):
                if least <= out[layer * width + end]:
                    break
                for occurrence in range(work.lengths):
                    if layers > 1 and min(occurrence + 1, layers - 1) != layer:
                        continue
                    value = out[(occurrence if layers > 1 else 0) * width + m] + e.price[work.option + occurrence, m]
                    if value < np.inf:
                        after = e.source_of[work.option + occurrence, m]
                        if e.sources[after].first <= end <= e.reach[level, after]:
                            value += e.legs[(level * total + after) * width + end]
                            if value < least:
                                least = value
                                start = m
                                taken = occurrence
                                origin = after
            if level > 0:
                stack[depth, 0] = level - 1
                stack[depth, 1] = origin
                stack[depth, 2] = end
                depth += 1
            if start == NONE:
                break
            e.chosen[start] = work.option + taken
            end = start
            layer = taken if layers > 1 else 0
    return float(best)


@kernel
def solve_levels(e: Engine, item: Record, count: int) -> float:
    """The least cost of prices and levels, or inf. Extra clocks are left out, so for them it is a lower bound."""
    total = _list_sources(e, item, count)
    for j in range(count):
        e.chosen[j] = NONE
    for level in range(item.actions):
        _fill_level(e, item, level, count, total)
    return _trace(e, item, count, total)
