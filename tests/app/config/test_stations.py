"""Stations, lengths, seasons, pools, returns and budgets, from their keys to the problem."""

from datetime import date

import pytest

from maintplan import InputError
from maintplan.config.load import load_project
from maintplan.config.schedule import read_schedule
from maintplan.constraints.problem import Booking, Budget, Handback
from maintplan.constraints.problem.items import Usage
from support.configs import config, faults, pump
from support.networks import ABROAD_C, AIRCRAFT, C_CHECK, HOME_A, HOME_C, check_row, engine_pool, network

LEASED = [AIRCRAFT | {"retires": "2027-12-01"}]


def test_each_station_has_its_own_rate_staff_and_entries():
    project = load_project(network())
    problem = project.problem
    assert not project.warnings
    assert [(each.name, each.labour_rate, each.staff) for each in problem.stations] == [
        ("home", 90, {0: 3}),
        ("abroad", 45, {}),
    ]
    assert [problem.visit_name(entry) for entry in range(3)] == ["A (home)", "C (home)", "C (abroad)"]
    assert [problem.staff(entry, 0) for entry in range(3)] == [3, 3, None]
    abroad = problem.visits[2]
    factor = abroad.findings_factor(problem.aircraft[0], date(2027, 1, 4))
    assert (900 * factor, abroad.least_length(900 * factor)) == (pytest.approx(1710), 14)


@pytest.mark.parametrize(
    ("cells", "entries"),
    [
        ({"visits": None}, None),
        ({"visits": "C"}, {1, 2}),
        ({"visits": None, "stations": "home"}, {0, 1}),
        ({"visits": "A, C", "stations": "Abroad"}, {2}),
    ],
)
def test_a_task_may_use_the_entries_of_its_kinds_at_its_stations(cells, entries):
    (item,) = load_project(network(tasks=[C_CHECK | cells])).problem.items
    assert item.actions[0].visits == entries


def test_there_is_no_cap_on_the_kinds_of_visit():
    assert len(load_project(config(visits=[{"name": f"K{n}"} for n in range(70)])).problem.visits) == 70


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"visits": [HOME_A, HOME_C, ABROAD_C | {"station": "abraod"}]}, ("visits[2].station", "mean 'abroad'")),
        ({"visits": [HOME_A, HOME_C, ABROAD_C | {"station": None}]}, ("visits[2]", "one of: home, abroad")),
        ({"visits": [HOME_A, HOME_C, HOME_C]}, ("visits[2].name", "'C at home' is listed twice")),
        ({"stations": [], "visits": [HOME_C]}, ("unknown station 'home'", "stations: [{name: home}]")),
        ({"tasks": [C_CHECK | {"stations": "hone"}]}, ("tasks", "unknown station 'hone'", "mean 'home'")),
        (
            {"tasks": [C_CHECK | {"visits": "A", "stations": "abroad"}]},
            ("no station can do C-check", "A is offered at"),
        ),
        ({"aircraft": [AIRCRAFT | {"built": None}]}, ("aircraft", "A1 has no `built` date", "column `built`")),
        ({"aircraft": [AIRCRAFT | {"built": "2031-01-04"}]}, ("built", "is in the fleet on 2027-01-04")),
        ({"stations": [{"name": "home", "staff": {"ndt": "ntd"}}, {"name": "abroad"}]}, ("staff", "resource 'ntd'")),
        ({"pins": [{"aircraft": "A1", "date": "2027-02-01", "visit": "C"}]}, ("several stations", "home, abroad")),
        ({"pins": [{"aircraft": "A1", "date": "2027-02-01", "visit": "A", "station": "abroad"}]}, ("offers no A",)),
        ({"pins": [check_row("2027-02-01", "home", end_date="2027-02-03")]}, ("at least 12 days", "2027-02-12")),
        ({"aircraft": [AIRCRAFT | {"built": "old"}]}, ("column built", "not a date")),
        ({"budget": {2027: 5}}, ("budget", "`budgets: [")),
        ({"budgets": [{"year": 27, "amount": 5}]}, ("budgets", "four digits")),
        ({"returns": [{"aircraft": "A1", "task": "C-check", "remaining": "12 MO"}]}, ("returns", "`retires`")),
        (
            {"aircraft": LEASED, "returns": [{"aircraft": "A1", "task": "C-check", "remaining": "25 MO"}]},
            ("remaining", "more than its limit"),
        ),
    ],
)
def test_one_mistake_gives_one_error_with_its_place_and_mend(keys, words):
    (fault,) = faults(network(**keys))
    assert all(word in fault for word in words), fault


def test_what_has_no_effect_is_named():
    stations = [{"name": "home", "staff": {"ndtt": "ndt"}}, {"name": "abroad"}, {"name": "idle"}]
    returns = [{"aircraft": "A1", "task": "C-check", "remaining": "12 MO, 500 FC"}]
    budgets = [{"year": 2031, "amount": 5}]
    said = " ".join(
        load_project(network(stations=stations, aircraft=LEASED, returns=returns, budgets=budgets)).warnings
    )
    for words in ("the skill 'ndtt'", "no visit is held there", "a station's `staff`", "500 cycles is", "no day of"):
        assert words in said


def test_a_day_takes_the_price_of_its_narrowest_row_past_the_horizon_too():
    rows = [
        {"aircraft": "all", "month": "Jun-Aug", "hours_per_day": 12},
        {"aircraft": "all", "month": "Jun-Aug", "downtime_cost_per_hour": 200},
        {"aircraft": "A1", "month": "7", "downtime_cost_per_hour": 300},
        {"aircraft": "A1", "from": "2027-12-20", "to": "2028-01-10", "downtime_cost_per_hour": 400},
    ]
    problem = load_project(network(utilisation=rows)).problem
    prices = problem.aircraft[0].downtime_costs(problem.horizon, 2000)
    expected = {"2027-05-31": 100, "2027-06-01": 200, "2027-07-31": 300, "2028-01-10": 400, "2031-07-01": 300}
    assert {day: prices[(date.fromisoformat(day) - date(2027, 1, 4)).days] for day in expected} == expected
    assert problem.aircraft[0].usage[0].sum() == 10 * 365 + 2 * 92


def test_pools_budgets_and_returns_reach_the_problem():
    (engine,) = load_project(engine_pool(lease_per_day=3000)).problem.spares
    assert (engine.turnaround_days, engine.lease_per_day) == (90, 3000)
    returns = [{"aircraft": "A1", "task": "C-check", "remaining": "1 YR"}]
    problem = load_project(network(aircraft=LEASED, returns=returns, budgets=[{"year": 2027, "amount": 5}])).problem
    assert problem.budgets == (Budget(date(2027, 1, 1), date(2027, 12, 31), 5, "2027"),)
    assert problem.items[0].limits[0].handback == Handback(months=12)


def test_a_return_on_an_action_binds_its_interval_and_the_life_limit_that_it_resets():
    source = config(
        aircraft=[AIRCRAFT | {"retires": "2027-03-01"}],
        components=[pump(replace={"limit": {"hours": 900}}, life_limit={"cycles": 800}, positions=2)],
        returns=[{"aircraft": "A1", "component": "pump", "action": "replace", "remaining": "400 FH, 300 FC"}],
    )
    for item in load_project(source).problem.items:
        left = [limit.handback and limit.handback.remaining for limit in item.limits]
        assert left == [None, Usage(400, 0, 0), Usage(0, 300, 0)]


def test_pins_and_bans_name_stations_and_ends():
    pins = [{"aircraft": "A1", "date": "2027-02-01", "visit": "C", "station": "abroad", "end_date": "2027-02-20"}]
    closed = {"aircraft": "A1", "from": "2027-07-01", "to": "2027-07-31"}
    problem = load_project(
        network(pins=pins, blackouts=[closed | {"visit": "C"}, closed | {"station": "home"}])
    ).problem
    assert problem.bookings == (Booking(0, 28, 2, days=20),)
    assert [ban.visit for ban in problem.bans] == [1, 2, 0, 1]
    assert load_project(network(adjustments={"pins": pins})).problem.bookings == problem.bookings


def lengths(*rows):
    warnings = []
    plan = read_schedule(list(rows), load_project(network()).problem, warn=warnings.append)
    return [(work.visit, work.days) for work in plan], " ".join(warnings)


def test_a_schedule_states_station_and_length():
    assert lengths(check_row("2027-01-04")) == ([(2, None)], "")
    assert lengths(check_row("2027-01-04", end_date="2027-01-20")) == ([(2, 17)], "")
    assert lengths(check_row("2027-01-04", "home", end_date="2027-01-15")) == ([(1, None)], "")
    work, said = lengths(check_row("2027-01-04", "home", end_date="2027-01-21"))
    assert work == [(1, 18)]
    assert "could end on 2027-01-15" in said
    with pytest.raises(InputError, match="before it starts"):
        lengths(check_row("2027-01-04", end_date="2027-01-03"))
    with pytest.raises(InputError, match="several stations offer C"):
        lengths(check_row("2027-01-04", None))


def test_a_row_for_the_visit_alone_gives_its_station_and_end_to_that_days_work():
    alone = check_row("2027-01-04", component=None, end_date="2027-01-30")
    assert lengths(alone, check_row("2027-01-04", None, visit=None)) == ([(2, 27)], "")
    pinned = load_project(network(pins=[alone | {"end_date": "2027-01-20"}])).problem
    with pytest.raises(InputError, match="not pinned with that end"):
        read_schedule([alone], pinned)


def test_an_end_left_behind_by_a_moved_date_is_no_overrun():
    def ours(day, end):
        return check_row(day, "home", end_date=end, driver="interval")

    work, said = lengths(ours("2027-03-01", "2027-03-12"), ours("2027-02-01", "2027-06-12"))
    assert work == [(1, None), (1, None)]
    assert "moved without its end_date" in said


@pytest.mark.parametrize(("again", "is_relied_on"), [("2027-04-01", False), ("2027-05-12", True)])
def test_a_late_end_that_makes_a_schedule_legal_is_named(again, is_relied_on):
    """The task's 75 days run from 20 January at the least length, and from 1 March with the stated end."""
    problem = load_project(
        {
            "horizon": {"start": "2027-01-04", "periods": 160},
            "aircraft": [{"id": "A1"}],
            "due_list": [
                {"aircraft": "A1", "task": "T", "interval": "75 DY", "next_due": "2027-03-10", "man_hours": 9}
            ],
            "visits": [{"name": "C", "duration": {"days": 2, "man_hours_per_day": 10}}],
        }
    ).problem
    row = {"aircraft": "A1", "component": "T"}
    said = []
    read_schedule(
        [row | {"date": "2027-01-18", "end_date": "2027-03-01"}, row | {"date": again}], problem, warn=said.append
    )
    told = "legal only if A1 really stays in from 2027-01-18 to 2027-03-01 (it could end on 2027-01-20)"
    assert [told in each for each in said] == [True] * is_relied_on
