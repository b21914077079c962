"""One item's cheapest work along a path of visits of its own, and what each arc of that path would cost it.

The nodes are the first day, each period, and the horizon's end. An arc joins two visits that follow each other. The
item's problem has layers: the arcs are the spans of the lowest, and each of its levels adds one more. In every layer,

    span[origin, end] = the clock's cost + path[origin, end] of the layer below
    path[origin, end] = the least sum of spans from origin to end, with the price of the action between any two

The inside pass fills these tables from the lowest layer up. The outside pass goes down again, and finds for each span
the least cost of all else in a plan that has it. Both treat a block of neighbouring origins at once.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import INTEGER, REAL, Bundle, Record, array, number, record
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.lanes import LANES, add, at, least, load, put, repeat, store
from maintplan.optimizer.kernels.model_arrays import NEVER_RESET, NONE, ModelArrays

FIRST_DAY = 0  # the first node. Period p is node p + 1.
ARCS = 0  # the lowest layer. An item's level k is layer k + 1.

# A path of one layer. Once it is traced, `end` is where the layer's action is done.
_PIECE = record(layer=INTEGER, origin=INTEGER, end=INTEGER)


class Layers(Bundle):
    """The tables of one item. A table has a row for each layer and end, and a column for each origin.

    An entry whose origin does not come before its end is inf, and stays so.
    """

    nodes = number()
    reach = array(INTEGER, 2)  # by layer and origin: the last end of a span. It never falls as the origin moves on.
    earliest = array(INTEGER, 2)  # by layer and end: the first origin that reaches it
    prices = array(REAL, 2)  # by layer and node: of its action; 0 for the arcs
    clock_costs = array(REAL, 2)
    spans = array(REAL, 2)
    paths = array(REAL, 2)
    paths_by_origin = array(REAL, 2)  # one layer's paths, transposed
    around_paths = array(REAL, 2)  # for one layer: the least cost of all else in a plan that has this path
    around_spans = array(REAL, 2)  # likewise
    pieces = array(_PIECE)  # a stack of paths to trace
    traced = array(_PIECE)  # the visits and actions of the cheapest plan


def table_bytes(model: ModelArrays) -> int:
    """The memory that `new_layers` takes."""
    layers = int(model.items["action_count"].max(initial=1)) + 1
    return int(3 * (layers + 1) * (model.periods + LANES) ** 2 * np.dtype(REAL).itemsize)


def new_layers(model: ModelArrays) -> Layers:
    """Tables that are large enough for any item of a model."""
    nodes = model.periods + 2
    width = -(-nodes // LANES) * LANES
    layers = int(model.items["action_count"].max(initial=1)) + 1
    return Layers(
        nodes=nodes,
        reach=np.zeros((layers + 1, width), INTEGER),
        earliest=np.zeros((layers + 1, nodes), INTEGER),
        prices=np.zeros((layers, width)),
        clock_costs=np.full((layers * nodes, width), np.inf),
        spans=np.full((layers * nodes, width), np.inf),
        paths=np.full((layers * nodes, width), np.inf),
        paths_by_origin=np.full((width, width), np.inf),
        around_paths=np.full((nodes, width), np.inf),
        around_spans=np.full((nodes, width), np.inf),
        pieces=np.zeros(layers * nodes, _PIECE),
        traced=np.zeros(layers * nodes, _PIECE),
    )


@kernel
def _since(model: ModelArrays, item: Record, origin: int) -> int:
    restarts = model.actions[item.first_action].restarts  # No action is long, so they all restart alike.
    return NEVER_RESET if origin == FIRST_DAY else int(model.restarts[restarts, origin - 1])


@kernel
def last_end(model: ModelArrays, item: Record, level: int, origin: int) -> int:
    """The last node at which a span of this level may end."""
    deadline = model.deadlines[model.clocks[item.first_clock + level].deadlines, _since(model, item, origin)]
    if level == 0:
        deadline = min(deadline, model.next_pins[item.next_pins, origin])
    return int(deadline) + 1


@kernel
def last_row(layers: Layers, layer: int, block: int) -> int:
    """The last end of a span from any origin of a block. A table is filled up to there, and no further."""
    return int(layers.reach[layer, block + LANES - 1])


@kernel
def _fill_clock_costs(model: ModelArrays, layers: Layers, item: Record, level: int) -> None:
    nodes = layers.nodes
    clock = model.clocks[item.first_clock + level]
    costs = layers.clock_costs[(level + 1) * nodes :]
    for origin in range(nodes - 1):
        since = _since(model, item, origin)
        last = last_end(model, item, level, origin)
        stop = min(last + 1, nodes - 1)
        if clock.table == NONE:
            for end in range(origin + 1, stop):
                put(costs, end, origin, 0.0)
        elif origin == FIRST_DAY:
            for end in range(1, stop):
                costs[end, origin] = model.opening_costs[clock.opening_costs, end - 1]
        else:
            row = clock.table + model.table_offsets[clock.since_offsets, since]
            for end in range(origin + 1, stop):
                put(costs, end, origin, model.span_costs[row + at(model.table_offsets, clock.end_offsets, end - 1)])
        if last == nodes - 1:
            costs[last, origin] = model.closing_costs[clock.closing_costs, since]
        for end in range(max(last, origin) + 1, last_row(layers, level + 1, origin - origin % LANES) + 1):
            put(costs, end, origin, np.inf)
    if clock.wait_share > 0:
        for end in range(1, layers.reach[level + 1, FIRST_DAY] + 1):
            costs[end, FIRST_DAY] += clock.wait_share * model.wait_costs[item.aircraft, end - 1]


@kernel
def lay_out(model: ModelArrays, layers: Layers, item: Record, arc_reach: Record) -> None:
    """Fill in an item's reach and clock costs. `arc_reach` gives the last end of an arc, by origin."""
    nodes = layers.nodes
    top = item.action_count
    for origin in range(layers.reach.shape[1]):
        layers.reach[top + 1, origin] = nodes - 1
    for layer in range(top, ARCS - 1, -1):
        reach = 0
        for origin in range(layers.reach.shape[1]):
            if origin >= nodes - 1:
                reach = nodes - 1
            else:
                own = arc_reach[origin] if layer == ARCS else last_end(model, item, layer - 1, origin)
                reach = max(reach, own, origin + 1)
            layers.reach[layer, origin] = min(reach, layers.reach[layer + 1, origin])
    for layer in range(top + 2):
        origin = FIRST_DAY
        for end in range(nodes):
            while layers.reach[layer, origin] < end:
                origin += 1
            layers.earliest[layer, end] = origin
    for level in range(top):
        _fill_clock_costs(model, layers, item, level)


@kernel
def _origins(layers: Layers, layer: int, top: int) -> int:
    """How many origins the paths of a layer have. The top layer's only path starts on the first day."""
    return 1 if layer == top else layers.nodes - 1


@kernel
def inside(layers: Layers, top: int) -> float:
    """Fill the tables up to the `top` layer, from the prices and the arcs' spans. Returns the item's least cost."""
    nodes = layers.nodes
    spans = layers.spans
    paths = layers.paths
    for layer in range(top + 1):
        rows = layer * nodes
        for block in range(0, _origins(layers, layer, top), LANES):
            last_span = last_row(layers, layer, block)
            for end in range(block + 1, last_row(layers, layer + 1, block) + 1):
                cost = load(spans, rows + end, block) if end <= last_span else repeat(np.inf)
                for node in range(max(at(layers.earliest, layer, end), block + 1), end):
                    onward = at(layers.prices, layer, node) + at(spans, rows + end, node)
                    cost = least(add(load(paths, rows + node, block), repeat(onward)), cost)
                store(paths, rows + end, block, cost)
                if layer < top:
                    above = rows + nodes + end
                    store(spans, above, block, add(cost, load(layers.clock_costs, above, block)))
    return float(paths[top * nodes + nodes - 1, FIRST_DAY])


@kernel
def _extend_around_paths(layers: Layers, layer: int, top: int) -> None:
    """A path may also be the start of a longer one."""
    rows = layer * layers.nodes
    around = layers.around_paths
    for block in range(0, _origins(layers, layer, top), LANES):
        last_path = last_row(layers, layer + 1, block)
        for node in range(last_path - 1, block, -1):
            cost = repeat(np.inf)
            for end in range(min(layers.reach[layer, node], last_path), node, -1):
                cost = least(add(load(around, end, block), repeat(at(layers.spans, rows + end, node))), cost)
            store(around, node, block, least(add(cost, repeat(layers.prices[layer, node])), load(around, node, block)))


@kernel
def _fill_around_spans(layers: Layers, layer: int, top: int) -> None:
    """A span is either a whole path, or the last step of one."""
    nodes = layers.nodes
    origins = _origins(layers, layer, top)
    for origin in range(origins):
        for node in range(origin + 1, layers.reach[layer + 1, origin] + 1):
            put(layers.paths_by_origin, origin, node, at(layers.paths, layer * nodes + node, origin))
    for block in range(0, nodes - 1, LANES):
        for end in range(block + 1, last_row(layers, layer, block) + 1):
            cost = repeat(np.inf)
            for origin in range(at(layers.earliest, layer + 1, end), min(origins, block + LANES, end)):
                around = repeat(at(layers.around_paths, end, origin))
                cost = least(add(load(layers.paths_by_origin, origin, block), around), cost)
            cost = add(cost, load(layers.prices, layer, block))
            if block < origins:
                cost = least(load(layers.around_paths, end, block), cost)
            store(layers.around_spans, end, block, cost)


@kernel
def outside(layers: Layers, top: int) -> None:
    """After `inside`, leave in `around_spans` the least cost of all else in a plan that has each arc."""
    nodes = layers.nodes
    for end in range(nodes):
        store(layers.around_paths, end, FIRST_DAY, repeat(np.inf))
    layers.around_paths[nodes - 1, FIRST_DAY] = 0.0
    for layer in range(top, ARCS - 1, -1):
        _extend_around_paths(layers, layer, top)
        _fill_around_spans(layers, layer, top)
        if layer == ARCS:
            break
        for block in range(0, nodes - 1, LANES):
            for end in range(block + 1, last_row(layers, layer, block) + 1):
                clock_cost = load(layers.clock_costs, layer * nodes + end, block)
                store(layers.around_paths, end, block, add(load(layers.around_spans, end, block), clock_cost))


@kernel
def _append(pieces: Record, count: int, layer: int, origin: int, end: int) -> int:
    piece = pieces[count]
    piece.layer = layer
    piece.origin = origin
    piece.end = end
    return count + 1


@kernel
def _last_span_origin(layers: Layers, layer: int, origin: int, end: int) -> int:
    """Where the last span of the cheapest path begins."""
    rows = layer * layers.nodes
    best = origin
    cost = layers.spans[rows + end, origin] if end <= layers.reach[layer, origin] else np.inf
    for node in range(max(layers.earliest[layer, end], origin + 1), end):
        by_node = layers.paths[rows + node, origin] + layers.prices[layer, node] + layers.spans[rows + end, node]
        if by_node < cost:
            cost = by_node
            best = node
    return best


@kernel
def trace(layers: Layers, top: int) -> int:
    """After `inside` has found a plan, list it in `traced` with one entry for each visit. Returns their number."""
    traced = 0
    depth = _append(layers.pieces, 0, top, FIRST_DAY, layers.nodes - 1)
    while depth:
        depth -= 1
        layer = layers.pieces[depth].layer
        origin = layers.pieces[depth].origin
        end = layers.pieces[depth].end
        while end != origin:
            node = _last_span_origin(layers, layer, origin, end)
            if layer > ARCS:
                depth = _append(layers.pieces, depth, layer - 1, node, end)
            if node != origin:
                traced = _append(layers.traced, traced, layer, origin, node)
            end = node
    return traced
