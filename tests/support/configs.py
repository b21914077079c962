"""A small config to vary, and ways to load it."""

import dataclasses

import numpy as np
import pytest

from maintplan import InputError
from maintplan.config.load import load_project
from maintplan.constraints.checker import check

WEIBULL = {"model": "weibull", "shape": 2.5, "scale": 900, "cost": 5000}


def pump(inspect=(), replace=(), **keys):
    actions = [
        {"name": "inspect", "cost": 10, "limit": {"hours": 300}, **dict(inspect)},
        {"name": "replace", "cost": 500, "restores": 1, **dict(replace)},
    ]
    return {"id": "pump", "actions": actions, **keys}


def config(**keys):
    """Two aircraft of two types with a pump each, for twelve weeks from Monday 4 January 2027."""
    return {
        "horizon": {"start": "2027-01-04", "periods": 12, "days_per_period": 7},
        "aircraft": [
            {"id": "A", "type": "jet", "hours_per_day": 10, "cycles_per_day": 4, "downtime_cost_per_hour": 100},
            {"id": "B", "type": "prop", "hours_per_day": 5, "cycles_per_day": 6, "downtime_cost_per_hour": 50},
        ],
        "status": "new",
        "components": [pump()],
    } | keys


def programme(*tasks, **keys):
    """One new aircraft that flies 10 hours and 4 cycles a day for 500 days from Monday 4 January 2027.

    Each task is a row, or the text of an interval. They are called T1, T2, ... unless they name themselves.
    """
    rows = [task if isinstance(task, dict) else {"interval": task} for task in tasks]
    return {
        "horizon": {"start": "2027-01-04", "periods": 500},
        "aircraft": [{"id": "A", "type": "A320", "hours_per_day": 10, "cycles_per_day": 4}],
        "tasks": [{"task": f"T{number}", **row} for number, row in enumerate(rows, 1)],
        "status": "new",
    } | keys


def due_dates(source):
    """The day on which the checker finds each limit first due, as text."""
    return [line.due and str(line.due) for line in check(load_project(source).problem, ()).due]


def broken_rules(source, *rows):
    """The rules that a schedule breaks. Each row is a date, an aircraft, a component, an action and a visit."""
    project = load_project(source)
    roles = ("date", "aircraft", "component", "action", "visit")
    plan = project.schedule([dict(zip(roles, row, strict=False)) for row in rows])
    return {finding.rule for finding in check(project.problem, plan).violations}


def status(*rows):
    """Rows for the pump of A, in a fleet that is otherwise new."""
    others = [{"aircraft": name, "component": None, "action": None, "state": "new"} for name in "AB"]
    return [{"aircraft": "A", "component": "pump", **row} for row in rows] + others


def problem(**keys):
    return load_project(config(**keys)).problem


def plain(value):
    """A problem or a plan as values that can be compared."""
    if dataclasses.is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, tuple):
        return list(map(plain, value))
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def faults(source, **options):
    with pytest.raises(InputError) as caught:
        load_project(source, **options)
    return [str(fault) for fault in caught.value.faults]
