"""The status rolled forward, against clocks worked out by hand and against flying the whole schedule."""

import random
from datetime import date, timedelta

import pytest

import maintplan
from maintplan.rolling.status import roll_status
from maintplan.writing.table import csv_bytes
from support.configs import WEIBULL, config, pump, status

START = date(2027, 1, 4)
MARCH = date(2027, 3, 1)
AD = {"id": "AD", "component": "pump", "action": "inspect", "due": {"hours": 500}, "repeat": {"hours": 350}}


def work(day, action, aircraft="A"):
    return {"date": day, "aircraft": aircraft, "component": "pump", "action": action}


def rows_of(rolled, *columns):
    table = rolled.table.columns
    return {row[:2]: row[2:] for row in zip(*(table[name] for name in ("aircraft", "action", *columns)), strict=True)}


def test_clocks_run_from_the_very_day_of_the_work():
    rows = status({"action": "replace", "hours_since": 1000}, {"action": "inspect", "hours_since": 20})
    done = [work("2026-12-01", "replace"), work("2027-01-27", "inspect"), work("2027-02-03", "replace")]
    rolled = roll_status(config(status=rows), done, date(2027, 2, 3))
    assert rows_of(rolled, "hours_since", "cycles_since", "days_since", "state") == {
        ("A", "inspect"): (70, 28, 7, "done"),
        ("A", "replace"): (1300, None, None, None),
        ("B", "inspect"): (150, 180, 30, "never_done"),
        ("B", "replace"): (150, 180, 30, "never_done"),
    }
    earlier, later = rolled.warnings
    assert rolled.actions_done == 1
    assert "row 1, A pump replace on 2026-12-01" in earlier
    assert "row 3, A pump replace on 2027-02-03" in later


def test_a_check_that_ended_early_is_flown_from_its_real_end():
    source = config(components=[pump({"duration": {"days": 10}})])
    done = [work("2027-01-06", "inspect") | {"end_date": "2027-01-08"}]
    assert rows_of(roll_status(source, done, date(2027, 1, 20)), "hours_since")["A", "inspect"] == (110,)
    with pytest.raises(maintplan.InputError, match="ends on 2027-01-05, before it starts"):
        roll_status(source, [done[0] | {"end_date": "2027-01-05"}], MARCH)


@pytest.mark.parametrize(
    ("header", "of_a", "of_b"),
    [
        *(("status", "Cancelled", None), ("State", None, "closed"), ("done", "no", "yes"), ("cancelled", "x", None)),
        *(("is_done", "FALSE", "TRUE"), ("Completed", "N", "Y"), ("status", "not performed", "performed")),
    ],
)
def test_only_work_that_was_done_resets_a_clock(header, of_a, of_b):
    done = [work("2027-01-11", "inspect") | {header: of_a}, work("2027-01-11", "inspect", "B") | {header: of_b}]
    rolled = roll_status(config(), done, date(2027, 1, 21))
    clocks = rows_of(rolled, "days_since")
    assert (clocks["A", "inspect"], clocks["B", "inspect"]) == ((17,), (10,))
    assert "row 1, A pump inspect" in rolled.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        *({"status": "maybe"}, {"remarks": "deferred"}, {"actual date": "2027-01-09"}, {"finish": "2027-01-12"}),
        *({"remarks": "Cancelled - no parts"}, {"result": "not performed"}, {"deferred": "yes"}, {"duration": 5}),
    ],
)
def test_a_column_that_puts_the_work_in_doubt_is_refused(cells):
    with pytest.raises(maintplan.InputError, match=next(iter(cells))):
        roll_status(config(), [work("2027-01-11", "inspect") | cells], MARCH)


@pytest.mark.parametrize(("header", "named"), [("Signed off", True), ("end_date", False)])
def test_work_that_is_not_signed_off_is_named(header, named):
    done = [work("2027-01-11", "inspect") | {header: "2027-01-11"}, work("2027-01-11", "inspect", "B") | {header: None}]
    warnings = roll_status(config(), done, date(2027, 1, 21)).warnings
    assert [f"nothing under '{header}'" in warning and "B pump" in warning for warning in warnings] == [True] * named


# A was expected to fly 200 hours in these 20 days, 50 of them after the work.
@pytest.mark.parametrize(
    ("total", "at_work", "since"), [(1230, None, 80), (1170, None, 50), (1020, None, 20), (1230, 1190, 40)]
)
def test_real_totals_replace_the_expected_flying_and_err_on_the_safe_side(total, at_work, since):
    source = config(aircraft=[{"id": "A", "hours_per_day": 10, "total_hours": 1000}])
    done = [work("2027-01-19", "inspect") | {"total_hours": at_work}]
    rolled = roll_status(source, done, date(2027, 1, 24), totals=[{"aircraft": "A", "total_hours": total}])
    assert rows_of(rolled, "hours_since") == {("A", "inspect"): (since,), ("A", "replace"): (total - 1000,)}


@pytest.mark.parametrize(
    ("totals", "cause"),
    [
        ({"total_hours": 990}, "below the 1,000"),
        ({"total_hours": 11_000}, "cannot have flown so much"),
        ({"total_cycles": 50}, "no total_cycles to count from"),
        ({"total_hours": 1100, "as_of": "2027-02-20"}, "totals of 2027-02-20"),
        ({"total_hours": 1100, "hours_flown": 90}, "hours_flown says 90"),
    ],
)
def test_totals_that_cannot_be_true_are_refused(totals, cause):
    source = config(aircraft=[{"id": "A", "hours_per_day": 10, "total_hours": 1000}])
    with pytest.raises(maintplan.InputError, match=cause):
        roll_status(source, [], MARCH, totals=[{"aircraft": "A", **totals}])


def test_more_flying_shows_an_overflight_and_a_missing_aircraft_is_named():
    rolled = roll_status(config(), [], date(2027, 1, 24), totals=[{"aircraft": "A", "hours_flown": 320}])
    assert next(warning for warning in rolled.warnings if "no hours are given" in warning).endswith("for: B.")
    assert "300 hours" in rolled.warnings[-1]


def test_planned_work_that_was_not_done_is_named():
    plan = [work("2027-01-11", "inspect"), work("2027-01-11", "inspect", "B"), work("2027-01-18", "inspect", "B")]
    done = [work("2027-01-12", "replace"), work("2027-01-18", "inspect", "B")]
    (warning,) = roll_status(config(), done, date(2027, 1, 24), previous=plan).warnings
    assert warning == "This work was planned and not done: B pump inspect on 2027-01-11."


def test_a_unit_without_usage_stays_unknown_after_a_reset():
    fleet = [{"id": "A", "hours_per_day": 1}]
    rolled = roll_status(config(aircraft=fleet), [work("2027-02-01", "replace")], MARCH)
    assert rows_of(rolled, "hours_since", "cycles_since")["A", "replace"] == (28, None)


def test_an_overrun_is_still_owed():
    source = config(components=[pump({"tolerance": {"hours": 50}})])
    rolled = roll_status(source, [work("2027-02-05", "inspect")], MARCH)
    assert rows_of(rolled, "hours_since", "hours_owed")["A", "inspect"] == (240, 20)


def test_directives_keep_their_states():
    closed = {"id": "closed", "component": "pump", "action": "inspect", "due": {"days": 400}}
    rows = status({"action": "closed", "state": "done"})
    source = config(directives=[AD | {"terminated_by": "replace"}, closed], status=rows)
    states = rows_of(roll_status(source, [work("2027-01-11", "replace")], date(2027, 1, 20)), "state")
    found = [states[aircraft, name][0] for aircraft in "AB" for name in ("AD", "closed")]
    assert found == ["terminated", "done", "never_done", "never_done"]


def test_what_else_must_change_is_listed_and_an_overflight_is_a_warning():
    replace = {"spares": {"kit": 1}, "duration": {"days": [9, 4, 2]}}
    stock = {"stock": 2, "deliveries": [{"date": day, "quantity": 3} for day in ("2027-02-28", "2027-03-01")]}
    source = config(components=[pump(replace=replace)], spares={"kit": stock}, budget=2000)
    rolled = roll_status(source, [work("2027-02-25", "replace")], MARCH)
    assert rolled.edits[1:] == (
        "spares.kit.stock: 4 left, with the deliveries before that day.",
        "budget: 500 of 2,000 is spent.",
        "duration of A pump replace: now [4, 2].",
    )
    overflown, under_way = rolled.warnings
    assert "300 hours" in overflown
    assert "runs until 2027-03-05" in under_way


@pytest.mark.parametrize(("days", "closed_to"), [(4, []), (5, ["2027-03-01"]), (9.5, ["2027-03-06"])])
def test_days_between_starts_that_reach_past_the_roll_are_listed(days, closed_to):
    source = config(components=[pump(replace={"min_days_between_starts": days})])
    rolled = roll_status(source, [work("2027-02-01", "replace"), work("2027-02-25", "replace", "B")], MARCH)
    assert [edit.split(", ")[1] for edit in rolled.edits[1:]] == [f"to {day}" for day in closed_to]


def test_the_day_must_lie_ahead():
    with pytest.raises(maintplan.InputError, match="after the horizon's start, 2027-01-04"):
        maintplan.roll(config(), [], START)


@pytest.mark.parametrize("seed", range(8))
def test_two_halves_joined_by_a_roll_cost_and_break_what_the_whole_does(seed):
    chance = random.Random(seed)
    inspect = {"restores": 0.3, "first_limit": {"hours": 600}, "tolerance": {"hours": 60}}
    component = pump(inspect, failure=WEIBULL, life_limit={"cycles": 600})

    def part(start, periods, **keys):
        horizon = {"start": start, "periods": periods, "days_per_period": 7}
        return config(
            horizon=horizon, components=[component], directives=[AD], objective={"end_of_horizon": "free"}, **keys
        )

    schedule = [
        work(START + timedelta(weeks=week), chance.choice(("inspect", "inspect", "replace")), aircraft)
        for aircraft in "AB"
        for week in chance.sample(range(20), 4)
    ]
    rolled = roll_status(part(START, 20), schedule, MARCH)
    table = (
        {"text": csv_bytes(rolled.table).decode()}
        if seed % 2
        else maintplan.roll(part(START, 20), schedule, MARCH).status
    )
    whole = maintplan.check(part(START, 20), schedule)
    first = maintplan.check(part(START, 8), [row for row in schedule if row["date"] < MARCH])
    second = maintplan.check(part(MARCH, 12, status=table), [row for row in schedule if row["date"] >= MARCH])
    assert first.objective + second.objective == pytest.approx(whole.objective, rel=1e-9)
    assert (first.legal and second.legal) == whole.legal
    later = whole.schedule[whole.schedule["date"] >= str(MARCH)]
    assert second.schedule["yield"].tolist() == pytest.approx(later["yield"].tolist(), nan_ok=True)
