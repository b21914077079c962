"""How big the program would be, without building it, and whether there is memory for that."""

import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.milp.clocks import clocks_of, deadlines, is_bare_limit, split_clocks
from maintplan.optimizer.milp.program import Reals, span_entries
from maintplan.optimizer.milp.starts import actions_of, ends_of

_BYTES_AT_REST = 3e8
_BYTES_PER_VARIABLE = 1800
_BYTES_PER_ENTRY = 150  # Pyomo and HiGHS together, at the root node
_SAMPLE = 400  # items; a larger fleet is estimated from an even spread of so many


class Size(NamedTuple):
    variables: int
    entries: int  # the non-zeros of its matrix

    @property
    def gigabytes(self) -> float:
        return (_BYTES_AT_REST + _BYTES_PER_VARIABLE * self.variables + _BYTES_PER_ENTRY * self.entries) / 1e9


class TooBigError(InputError):
    """The program would not fit in memory."""


def size_of(model: Model) -> Size:
    """An estimate. The states of clocks with a history can outgrow it, so the building is watched as well."""
    items = model.arrays.items
    sample = items[np.random.default_rng(0).permutation(len(items))[:_SAMPLE]]
    variables, entries = (
        sum((_item_size(model, item) for item in sample), np.zeros(2)) * len(items) / max(len(sample), 1)
    )
    visits = model.arrays.aircraft["visits_matter"].sum() * (len(model.arrays.visit_kinds) - 1) * model.periods
    return Size(int(variables + visits), int(entries))


def refuse_if_too_big(size: Size, gigabytes: float, how_sure: str = "about") -> None:
    if size.gigabytes > gigabytes:
        message = (
            f"the exact model would have {how_sure} {size.variables:,} variables and need {size.gigabytes:,.1f} GB "
            f"of memory, more than the {gigabytes:,.1f} GB that is free"
        )
        raise TooBigError(Fault("solver.method", message, "Use `auto`, which gives a plan and a bound at any size."))


def free_gigabytes() -> float:
    """The least of what the machine, a container and a limit on this process leave."""
    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        room.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
        allowed = Path("/sys/fs/cgroup/memory.max")
        if allowed.exists() and allowed.read_text().strip().isdigit():
            room.append(int(allowed.read_text()) - psutil.Process().memory_info().rss)
    return float(min(amount for amount in room if amount >= 0) / 1e9)


def _item_size(model: Model, item: Record) -> Reals:
    periods = model.periods
    clocks = clocks_of(model, item)
    actions = actions_of(model, item)
    lengths = [(ends - np.arange(periods) + 1)[ends >= 0] for ends in (ends_of(model, action) for action in actions)]
    starts = sum(map(len, lengths))
    waits = periods * int(actions["length_count"][actions["length_count"] > 1].sum())
    arcs = float(waits)
    entries = float(np.dot([own.sum() for own in lengths], 1 + actions["use_count"]))
    start_points = model.arrays.start_points[item["start_points"], :periods]
    bands = np.array([(deadlines(model, clock)[start_points] - np.arange(periods)).mean() for clock in clocks])
    alone, groups = split_clocks(clocks)
    for index in alone:
        resets = sum(len(own) for number, own in enumerate(lengths) if clocks["reset_by"][index] >> number & 1)
        bare = is_bare_limit(model, clocks[index])
        entries += resets * (span_entries(bands[index]) if bare else 2)
        arcs += 0 if bare else periods * bands[index]
    for group in groups:
        masks = clocks["reset_by"][group]
        widths = [bands[group][masks == mask].min() for mask in np.unique(masks)]
        arcs += starts * math.prod(widths) / math.factorial(len(widths))
    return np.array([starts + arcs, entries + 2 * arcs])
