"""An impossible programme gets a clash and a relief, and the relief gives a plan."""

import pytest

import maintplan
from maintplan.optimizer.diagnosis import diagnose
from maintplan.optimizer.diagnosis.explain import MORE_TIME
from maintplan.optimizer.diagnosis.overdue import WAIT
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.tiny_programmes import mixed_programme, programme_optimum

AMPLE = 600.0  # seconds; every search here ends by its count of work


def programme(last_done, interval="100 DY", man_hours=4, **keys):
    """From 1 March 2027, with one hangar task on each aircraft, and a line task that is never in the way."""
    fleet = [f"AC{number + 1}" for number in range(len(last_done))]
    config = {
        "horizon": {"start": "2027-03-01", "periods": 20, "days_per_period": 1},
        "aircraft": [{"id": name, "hours_per_day": 10, "cycles_per_day": 2} for name in fleet],
        "tasks": [
            {"task": "53-1", "interval": interval, "man_hours": man_hours, "skill": "ndt", "visits": "C"},
            {"task": "05-1", "interval": "15 DY", "man_hours": 1, "skill": "mechanical"},
        ],
        "status": [
            *({"aircraft": name, "component": "53-1", **done} for name, done in zip(fleet, last_done, strict=True)),
            *({"aircraft": name, "component": "05-1", "last_done": "2027-02-28"} for name in fleet),
        ],
        "visits": [
            {"name": "line", "cost": 100, "max_man_hours": 8},
            {"name": "C", "cost": 5000, "max_man_hours": 40, "duration": {"days": 3}, "uses": {"hangar": 1}},
        ],
        "resources": {"hangar": {"capacity": 1}},
    }
    return maintplan.load(config | keys)._project.problem


DUE_ON_1_MARCH = {"last_done": "2026-11-21"}
DUE_ON_10_MARCH = {"last_done": "2026-11-30"}
OVERDUE = {"last_done": "2026-11-01"}

CASES = {
    "hangar": (
        lambda: programme([DUE_ON_1_MARCH, DUE_ON_1_MARCH, DUE_ON_10_MARCH]),
        ["hangar", "53-1", "AC1 and AC2"],
        ["one more hangar from 1 to 3 March 2027"],
    ),
    "cap": (
        lambda: programme([DUE_ON_10_MARCH], man_hours=45),
        ["cap of 40 man-hours", "53-1"],
        ["raise the cap on the man-hours of a C visit to 45"],
    ),
    "overdue": (lambda: programme([OVERDUE, OVERDUE]), ["hangar", "53-1"], [WAIT]),
    "months": (
        lambda: programme(
            [{"last_done": "2026-12-05"}],
            interval="3 MO",
            blackouts=[{"aircraft": "AC1", "from": "2027-03-01", "to": "2027-03-05"}],
        ),
        ["3 months", "blackout from 1 to 5 March 2027"],
        ["AC1: lift the blackout on 5 March 2027"],
    ),
    "extension": (
        lambda: programme(
            [{"hours_since": 960}],
            interval="1000 FH",
            calendar={"working_days": ["sun"]},
            visits=[{"name": name, "cost": 100, "duration": {"working_days": 1}} for name in ("line", "C")],
        ),
        ["1,000 hours"],
        [
            "53-1 on AC1: request an extension of 20 hours for the task due by 5 March 2027, with 40 hours left on the"
            " first day; once it is approved, record it under `extensions`"
        ],
    ),
    "yearly budget": (
        lambda: programme([DUE_ON_10_MARCH], budgets=[{"year": 2027, "amount": 4000}]),
        ["budget of 4,000 for 2027", "53-1"],
        ["raise the budget for 2027 by 1,000, to 5,000"],
    ),
    # The task has 100 hours left, and 10 days of flying pass before the blackout ends.
    "margin": (
        lambda: programme(
            [{"hours_since": 898}],
            interval="1000 FH",
            blackouts=[{"aircraft": "AC1", "from": "2027-03-01", "to": "2027-03-10"}],
            margin={"flying": 0.05},
        ),
        ["margin of 5%", "53-1"],
        ["lower the margin to 2% more flying"],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_clash_and_the_least_relief_are_named(name):
    build, named, relief = CASES[name]
    found = diagnose(build(), AMPLE, exact=False)
    clash = "\n".join(found.clash)
    assert all(words in clash for words in named), clash
    assert "AC3" not in clash
    assert "05-1" not in clash
    assert list(found.relief) == relief
    assert solve(found.relieved, Settings("ga", AMPLE, generations=1, workers=1)).assessment.legal


@pytest.mark.parametrize("seed", range(8))
def test_any_relief_gives_a_plan_by_brute_force(seed):
    problem = mixed_programme(seed)
    found = diagnose(problem, AMPLE, exact=False)
    if programme_optimum(problem):
        assert (found.clash, found.relief) == ((), (MORE_TIME,))
    else:
        assert found.clash
        assert found.relief
        assert programme_optimum(found.relieved)
