"""An aircraft's visits: binaries for each kind and period, tied to the work that needs them."""

from typing import NamedTuple

import numpy as np

from maintplan.optimizer.compiler.model import Model
from maintplan.optimizer.milp.program import Builder, Flags, Indices
from maintplan.optimizer.milp.starts import Starts


class Visits(NamedTuple):
    """One entry for each period that a kind of visit can hold: as its first, or as one that it `continues` into."""

    column: Indices
    kind: Indices
    period: Indices
    continues: Indices


class ItemWork(NamedTuple):
    starts: Starts
    kinds: Indices  # for each start, the mask of the kinds that may host it


NO_VISITS = Visits(*np.zeros((4, 0), np.int64))


def forbid_overlaps(builder: Builder, starts: Starts, periods: int) -> None:
    """An item has one action at a time. Where there are visits, their rows say so."""
    if starts.action.any() or (starts.last > starts.start).any():
        builder.add_spans(builder.rows(periods, high=1.0), starts.start, starts.last + 1, starts.column)


def add_visits(builder: Builder, model: Model, aircraft: int, items: list[ItemWork]) -> Visits:
    periods = model.periods
    costs = model.arrays.visit_costs[aircraft, :-1]
    wanted = np.zeros((2, len(costs), periods + 1), np.int64)
    for starts, kinds in items:
        for kind in range(len(costs)):
            hosted = starts.where(kinds >> kind & 1 == 1)
            wanted[0, kind, hosted.start] = 1
            np.add.at(wanted[1, kind], hosted.start + 1, 1)
            np.add.at(wanted[1, kind], hosted.last + 1, -1)
    wanted[1] = wanted[1].cumsum(axis=1)
    is_open = model.arrays.open_kinds[aircraft] >> np.arange(len(costs))[:, np.newaxis] & 1
    continues, kind_of, period = np.nonzero(wanted[:, :, :-1] * is_open)
    columns = builder.columns(len(period), np.where(continues, 0.0, costs[kind_of]), binary=True)
    visits = Visits(columns, kind_of, period, continues)
    if len(costs) > 1 or continues.any():
        builder.add(builder.rows(periods, high=1.0)[period], columns)
    for starts, kinds in items:
        for mask in {*kinds.tolist(), int(np.bitwise_or.reduce(kinds))}:
            _needs(
                builder=builder,
                periods=periods,
                work=starts.where(kinds & ~mask == 0),
                skip=0,
                visits=visits,
                chosen=mask >> kind_of & 1 == 1,
            )
    if continues.any():
        _chain(builder=builder, periods=periods, kinds=len(costs), items=items, visits=visits)
    return visits


def _needs(builder: Builder, periods: int, work: Starts, skip: int, visits: Visits, chosen: Flags) -> None:
    """In each of the work's periods, after the first `skip`, one of the chosen visits is under way."""
    rows = builder.rows(periods, high=0.0)
    builder.add_spans(rows, work.start + skip, work.last + 1, work.column)
    builder.add(rows[visits.period[chosen]], visits.column[chosen], -1.0)


def _chain(builder: Builder, periods: int, kinds: int, items: list[ItemWork], visits: Visits) -> None:
    """A visit continues into a period, keeping its kind, exactly when an action does."""
    later = visits.continues == 1
    for starts, _ in items:
        if (starts.last > starts.start).any():
            _needs(builder=builder, periods=periods, work=starts, skip=1, visits=visits, chosen=later)
    work = Starts(*map(np.concatenate, zip(*(item.starts for item in items), strict=True)))
    held_open = builder.rows(periods, low=0.0)
    builder.add_spans(held_open, work.start + 1, work.last + 1, work.column)
    builder.add(held_open[visits.period[later]], visits.column[later], -1.0)
    same_kind = builder.rows(kinds * (periods + 1), low=0.0).reshape(kinds, -1)
    builder.add(same_kind[visits.kind, visits.period + 1], visits.column)
    builder.add(same_kind[visits.kind[later], visits.period[later]], visits.column[later], -1.0)
