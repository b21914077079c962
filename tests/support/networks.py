"""The network of the format's examples: a home base, and a shop abroad whose checks are as long as their work."""

HOME_A = {"name": "A", "station": "home", "cost": 7000, "ground_hours": 16, "uses": {"a_bay": 1}}
HOME_C = {"name": "C", "station": "home", "cost": 80000, "duration": {"days": 12}, "uses": {"c_bay": 1}}
ABROAD_C = {
    "name": "C",
    "station": "abroad",
    "cost": 63000,
    "ground_hours": 48,
    "ground_hours_per_day": 24,
    "duration": {"days": 2, "man_hours_per_day": 150},
    "findings": {"ratio": 0.1, "per_year": 0.05},
    "max_man_hours": 2500,
    "uses": {"abroad_slot": 1},
}
# On 4 January 2027 it is 16 years old to the day.
AIRCRAFT = {"id": "A1", "hours_per_day": 10, "cycles_per_day": 5, "downtime_cost_per_hour": 100, "built": "2011-01-04"}
C_CHECK = {"task": "C-check", "interval": "24 MO", "man_hours": 900, "skill": "ndt", "visits": "C"}


def network(**keys):
    """One new aircraft with one check of 900 man-hours, for a year from Monday 4 January 2027."""
    return {
        "horizon": {"start": "2027-01-04", "periods": 365},
        "aircraft": [AIRCRAFT],
        "stations": [{"name": "home", "staff": {"ndt": "ndt"}}, {"name": "abroad", "labour_rate": 45}],
        "visits": [HOME_A, HOME_C, ABROAD_C],
        "resources": {name: {"capacity": 1} for name in ("a_bay", "c_bay", "abroad_slot")} | {"ndt": {"capacity": 80}},
        "labour_rate": 90,
        "tasks": [C_CHECK],
        "status": "new",
        "objective": {"end_of_horizon": "free"},
    } | keys


def check_row(day, station="abroad", **cells):
    """A schedule's row for the C-check."""
    return {"date": day, "aircraft": "A1", "component": "C-check", "visit": "C", "station": station} | cells


def engine_pool(**spare):
    """Two aircraft whose engines come from a pool of one, which the shop turns round in 90 days."""
    change = {"name": "change", "cost": 1000, "spares": {"engine": 1}, "restores": 1}
    return {
        "horizon": {"start": "2027-01-04", "periods": 365},
        "aircraft": [{"id": name, "hours_per_day": 10, "cycles_per_day": 5} for name in ("A1", "A2")],
        "spares": {"engine": {"stock": 1, "turnaround_days": 90, **spare}},
        "components": [{"id": "engine", "actions": [change]}],
        "status": "new",
        "objective": {"end_of_horizon": "free"},
    }


def change_row(day, aircraft):
    """A schedule's row for an engine change."""
    return {"date": day, "aircraft": aircraft, "component": "engine", "action": "change"}
