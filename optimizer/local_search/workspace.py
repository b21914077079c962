"""An engine for a model, with the Python side of loading, searching and reading out a plan."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels import search
from maintplan.optimizer.kernels.jit import Engine
from maintplan.optimizer.kernels.layout import FIELDS, NONE, Genes

NO_GENES: Genes = np.zeros((0, 4), dtype=np.int32)
_LABELS = 60_000
SLICE = 1e7  # the work between two looks at the clock. A unit of work takes a few nanoseconds.
_STEPS = 6000  # of the penalties, in a whole run
_MOST_STEPS = 2e9
_MOST_STRIDE = 10  # in a model of more steps, items of a greater stride keep to samples


class Pressure(NamedTuple):
    """How much a cell's prices change in a step, as shares of themselves."""

    rise: float  # its penalty, while it is overloaded
    ease: float  # its penalty, while only other cells are
    fall: float  # its penalty, while the plan is legal
    steer: float  # its guide price


STRICT = Pressure(0.02, 0.0006, 0.05, 0.0)
_STILL = Pressure(0.0, 0.0, 0.0, 0.0)
_URGENT = Pressure(0.04, 0.0003, 0.0, 0.0)


def new_engine(model: Model) -> Engine:
    """The model's arrays are shared, but for its cells. Large scratch arrays cost memory only where they are used."""
    given = model.arrays
    periods = model.periods
    items = len(given["items"])
    fleet = len(given["aircraft"])
    actions = given["actions"]
    levels = int(given["items"]["actions"].max(initial=1))
    options = int((actions["option"] + actions["lengths"]).max(initial=1))
    alike = not actions["timed"].any() and (given["clocks"]["after"] == NONE).all()
    sources = (periods + 1) * (1 if alike else max(levels, 2)) + 1
    labels = 8 if given["items"]["exact"].all() else max(_LABELS, 4 * (periods * levels + 2))
    per_item = (items, periods)
    per_aircraft = (fleet, periods)
    shapes: dict[str, Any] = {
        "run": 1,
        **dict.fromkeys(("events", "saved_events", "best_events"), per_item),
        **dict.fromkeys(("event_count", "saved_event_count", "best_event_count", "saved_item_list", "order"), items),
        **dict.fromkeys(("item_cost", "saved_item_cost"), items),
        **dict.fromkeys(("visits", "saved_visits", "best_visits", "cover", "joined"), per_aircraft),
        **dict.fromkeys(("visit_count", "saved_visit_count", "best_visit_count"), fleet),
        **dict.fromkeys(("saved_aircraft_list", "unrecorded"), fleet),
        **dict.fromkeys(
            ("wanted", "dates", "date_kinds", "candidates", "rank", "chosen", "found", "shared"), periods + 2
        ),
        **dict.fromkeys(("price", "source_of"), (options, periods + 1)),
        **dict.fromkeys(("labels", "live"), labels),
        "vetoes": (fleet * (len(given["kinds"]) - 1), periods),
        "tariff": (3 * len(given["kinds"]), periods),
        "favourites": (fleet, min(periods, 52)),
        "favourite_dates": (fleet * min(periods, 52), periods),
        "tried": 1 << min(14 + fleet.bit_length(), 20),
        "sources": sources,
        "source_by_key": 2 * levels * (periods + 1),
        "reach": (levels, sources),
        "legs": levels * sources * (periods + 1) + 1,
        "arrival": options * (periods + 1) + 1,
        "stack": (levels * (periods + 2), 3),
        "states": (labels, int(given["items"]["width"].max(initial=1))),
    }
    arrays: dict[str, NDArray[Any]] = {name: np.zeros(shape, FIELDS[name][0]) for name, shape in shapes.items()}
    engine = Engine(given | arrays | {"cells": given["cells"].copy()})
    engine.saved_event_count[:] = engine.saved_visit_count[:] = NONE
    engine.run["squeeze"] = 1.0
    engine.run["best"] = np.inf
    engine.run["random"] = 1
    # A rule can be broken with no work at all, as when fewer aircraft are in the fleet than must be available.
    engine.run["overloads"] = engine.run["crowded"] = np.count_nonzero(engine.cells["ceiling"] < -1e-6)
    return engine


class Workspace:
    """Holds one plan in hand, which may overload resources, and the best legal one that it has passed through."""

    def __init__(self, model: Model, seed: int, thoroughness: float = 0.005) -> None:
        """On a long horizon, `thoroughness` is the chance that an item is replanned over every period, not a sample."""
        self.model = model
        self.engine = new_engine(model)
        self.run = self.engine.run[0]
        self.run["thoroughness"] = thoroughness
        self.run["most_stride"] = _MOST_STRIDE if model.steps > _MOST_STEPS else model.periods
        self.run["random"] = np.random.default_rng(seed).integers(1, 2**63)

    def load(self, genes: Genes, aircraft: Iterable[int], noise: float = 0.0) -> int:
        """Give these aircraft their work from the genes, or a fresh plan from `NO_GENES`.

        Returns an item that has no legal work, or NONE.
        """
        first = self.engine.aircraft["item"]
        bounds = np.searchsorted(genes[:, 0], np.append(first, len(self.engine.items)))
        for index in aircraft:
            stuck = search.load_aircraft(
                self.engine, int(index), genes[bounds[index] : bounds[index + 1]], genes is NO_GENES, float(noise)
            )
            if stuck != NONE:
                return int(stuck)
        return NONE

    @property
    def work(self) -> int:
        return int(self.run["work"])

    @property
    def cost(self) -> float:
        return float(self.run["cost"]) + self.model.constant

    @property
    def best_cost(self) -> float:
        return float(self.run["best"]) + self.model.constant

    def anneal(self, work: float, heat: float, pressure: Pressure = STRICT, span: float | None = None) -> None:
        """`heat` is the temperature as a share of a typical cost. `span` is the work of the whole run that this is a
        part of, over which the penalties take their steps.
        """
        self._set(heat, pressure, (span or 30 * work) / _STEPS)
        search.anneal(self.engine, int(work), False)

    def make_legal(self, work: float, stop: Callable[[], bool]) -> bool:
        """Repair overloads under quickly rising penalties, which are then put back."""
        end = self.work + work
        weights = self.engine.cells["weight"].copy()
        self._set(0.01, _URGENT, 1.0)
        while True:
            search.anneal(self.engine, int(min(SLICE, work)), True)
            if not self.run["overloads"] or self.work >= end or stop():
                break
        self.engine.cells["weight"] = weights
        return not self.run["overloads"]

    def quench(self, work: float, stop: Callable[[], bool]) -> None:
        """Go back to the best plan, and take only the moves that keep it legal and no dearer."""
        cells = self.engine.cells
        end = self.work + work
        if self.run["overloads"] or self.run["cost"] > self.run["best"]:
            self.load(self.genes(best=True), range(self.model.fleet))
        cells["guide"] = 0.0
        cells["weight"] = 1e5 * self.model.arrays["cells"]["weight"]
        while self.work < end and not stop():
            self.anneal(min(SLICE, end - self.work + 1), 1e-9, _STILL)

    def _set(self, heat: float, pressure: Pressure, interval: float) -> None:
        self.run["temperature"] = heat * self.model.scale
        self.run["interval"] = interval
        for name, value in pressure._asdict().items():
            self.run[name] = value

    def genes(self, best: bool) -> Genes:
        counts = self.engine.best_event_count if best else self.engine.event_count
        genes = np.zeros((counts.sum(), 4), dtype=np.int32)
        search.write_genes(self.engine, best, genes)
        return genes
