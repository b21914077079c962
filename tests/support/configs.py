"""A small config to vary, and ways to load it."""

import pytest

from maintplan import InputError
from maintplan.config.load import load_project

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


def status(*rows):
    """Rows for the pump of A, in a fleet that is otherwise new."""
    others = [{"aircraft": name, "component": None, "action": None, "state": "new"} for name in "AB"]
    return [{"aircraft": "A", "component": "pump", **row} for row in rows] + others


def problem(**keys):
    return load_project(config(**keys)).problem


def faults(source, **options):
    with pytest.raises(InputError) as caught:
        load_project(source, **options)
    return [str(fault) for fault in caught.value.faults]
