"""The `predictions` table: the life that each installed part has left, as quantiles."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from maintplan.config.context import Context, Names, RepeatedRows
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import DAYS, Item
from maintplan.models.curves import Quantiles
from maintplan.models.errors import did_you_mean
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key

_OPTIONAL = ("component", "as_of", "elapsed", "unit")
_QUANTILE = re.compile(r"p\s*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_ALIKE = "predictions cannot be used"


def with_predictions(context: Context, source: object, problem: Problem, *, complete: bool) -> Problem:
    """Give each predicted item the curve of its installed part.

    Args:
        context: Takes the faults and warnings.
        source: The table, if the config has one.
        problem: The problem, with every item.
        complete: False where aircraft or components were lost to another fault.

    Returns:
        The problem with its predictions.
    """
    key = ("predictions",)
    table = context.table(source, key, ("aircraft",), _OPTIONAL, aliases={"as_of": ("date",)}, other_keys=True)
    if table is None or not len(table):
        return problem
    complete = complete and not context.fault_count
    columns = _quantile_columns(context, table, inline=isinstance(source, list | tuple))
    lives = {level: context.amounts(table, header) for level, header in columns.items()}
    days = context.days(table, "as_of")
    survived = context.amounts(table, "elapsed")
    units = table.texts("unit")
    items = list(problem.items)
    for row, index in predicted_items(context, table, problem, complete=complete).items():
        item = items[index]
        assert item.failure is not None
        own = {level: life for level, column in lives.items() if (life := column[row]) is not None}
        if not _are_quantiles(context, table, row, own, columns):
            continue
        unit = problem.counters[item.failure.unit]
        if (stated := units[row]) and header_key(stated) != header_key(unit):
            message = f"the prediction is in {stated}, but the failure model of {item.part_name} counts {unit}"
            context.fault(table.place(row, "unit"), message, "Give both in one unit.", alike=_ALIKE)
        days_before = (problem.horizon.start - (days[row] or problem.horizon.start)).days
        joins = problem.aircraft[item.aircraft].joins
        if days_before < 0 and not (joins and (days[row] or joins) <= joins):
            message = f"the prediction is of {days[row]}, after the horizon's start, {problem.horizon.start}"
            context.fault(table.place(row, "as_of"), message, "Start the horizon on or after that day.", alike=_ALIKE)
        elapsed = (survived[row] or 0.0) + max(days_before, 0) * _daily_usage(problem, item)
        if days_before > 0 and item.failure.unit != DAYS:
            context.warn(
                f"{table.name}: the {unit} flown between as_of and the first day are taken to be as in the first"
                " period. To state them, give `elapsed`, with the first day in as_of."
            )
        if item.actions[item.renewing].since[item.failure.unit] < 0.9 * elapsed:
            text = "by the status, the part is younger than this prediction. If it was changed since, remove the row."
            context.warn(f"{table.place(row)}: {text}", alike="parts are younger than their predictions")
        curve = Quantiles(tuple(own), tuple(own.values()), elapsed)
        if elapsed > curve.lives[-1]:
            text = "the part has outlived its last quantile, so it is taken to fail very soon. Predict it again."
            context.warn(f"{table.place(row)}: {text}", alike="parts have outlived their predictions")
        items[index] = replace(item, failure=replace(item.failure, prediction=curve))
    return replace(problem, items=tuple(items))


def predicted_items(context: Context, table: Table, problem: Problem, *, complete: bool = True) -> dict[int, int]:
    """Each row's item. A row may leave out the component where its aircraft has just one with a failure model."""
    fleet = Names(context, "aircraft", (aircraft.id for aircraft in problem.aircraft), complete=complete)
    owners = fleet.find_column(table.texts("aircraft"), table, "aircraft")
    carried: dict[int | None, dict[str, int]] = {owner: {} for owner in owners}
    for index, item in enumerate(problem.items):
        if item.aircraft in carried and not item.is_task:
            carried[item.aircraft][item.component] = index
    rows = RepeatedRows(context, table)
    found = {}
    for row, (owner, name) in enumerate(zip(owners, table.texts("component"), strict=True)):
        if owner is None:
            continue
        match, why, mend = _item_named(problem, carried[owner], name)
        if match is None and complete:
            context.fault(table.place(row), f"{problem.aircraft[owner].id} {why}", mend, alike=_ALIKE)
        elif match is not None and rows.is_first(row, match, "part"):
            found[row] = match
    return found


def _item_named(problem: Problem, carried: Mapping[str, int], name: str | None) -> tuple[int | None, str, str]:
    """The item, or else what the aircraft lacks and the mend."""
    failing = {component: index for component, index in carried.items() if problem.items[index].failure}
    if name is None:
        if len(failing) == 1:
            return next(iter(failing.values())), "", ""
        return None, f"has {len(failing)} components with a failure model", "Name one in the column `component`."
    index = carried.get(name, next((at for own, at in carried.items() if own.casefold() == name.casefold()), None))
    if index is None:
        positions = [own for own, at in carried.items() if problem.items[at].part.casefold() == name.casefold()]
        if positions:
            return None, f"has {name} in several positions", f"Name one, as in '{positions[0]}'."
        return None, f"has no component '{name[:60]}'", did_you_mean(name[:100], carried)
    if problem.items[index].failure is None:
        mend = "Give the component a `failure`: it sets the unit, the cost of a failure and the next part's life."
        return None, f"has no failure model for {name}", mend
    if problem.items[index].renewing == len(problem.items[index].actions):
        return None, f"has no action that renews {name}", "Add `restores: 1` to the action that fits a new part."
    return index, "", ""


def _quantile_columns(context: Context, table: Table, *, inline: bool) -> dict[float, str]:
    """The header of each level, lowest first."""
    columns: dict[float, str] = {}
    for header in table.other_headers:
        match = _QUANTILE.fullmatch(header.strip())
        if match is None:
            if inline:
                context.fault(table.name, f"unknown key '{header}'", did_you_mean(header[:100], [*_OPTIONAL, "p50"]))
                table.use(header)
            continue
        level = float(match[1].replace(",", ".")) / 100
        if not 0 < level < 1 or re.fullmatch(r"0\d\d+", match[1]):
            context.fault(
                table.name, f"'{header}' is no quantile", "Give a percentage above 0 and under 100, as in p05."
            )
        elif columns.setdefault(level, header) != header:
            context.fault(table.name, f"'{header}' and '{columns[level]}' are the same quantile", "Keep one.")
        table.use(header)
    return dict(sorted(columns.items()))


def _are_quantiles(
    context: Context, table: Table, row: int, lives: Mapping[float, float], headers: Mapping[float, str]
) -> bool:
    steps = list(pairwise(lives))
    if not steps:
        message = "a prediction needs two or more quantiles"
        mend = "Give the life left under headers such as p05, p50 and p95."
    elif falls := [(low, high) for low, high in steps if lives[high] <= lives[low]]:
        low, high = falls[0]
        message = f"{headers[high]}, {lives[high]:g}, is not above {headers[low]}, {lives[low]:g}"
        mend = "Quantiles must rise: p05 is the life that 5% of such parts fall short of."
    elif min(lives.values()) <= 0:
        message = f"{headers[min(lives)]} is 0, but the part has not failed"
        mend = "Give a life above 0, or leave that cell empty."
    else:
        return True
    if not any(fault.place.startswith(f"{table.place(row)},") for fault in table.faults):
        context.fault(table.place(row), message, mend, alike=_ALIKE)
    return False


def _daily_usage(problem: Problem, item: Item) -> float:
    """The config states no flying before its first day, so that of its first period stands in."""
    assert item.failure is not None
    return float(problem.aircraft[item.aircraft].usage[item.failure.unit, 0]) / problem.horizon.days_per_period
