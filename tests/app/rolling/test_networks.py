"""Rolling pools, budgets, returns and stations, against following the whole schedule in the first problem."""

from datetime import date

import pytest

import maintplan
from maintplan.config.load import load_project
from maintplan.rolling.project import roll_project
from support.networks import AIRCRAFT, change_row, check_row, engine_pool, network


@pytest.fixture(params=["folder", "workbook"])
def saved(request, tmp_path):
    def save(rolled):
        files = rolled.files() if request.param == "folder" else {"problem.xlsx": rolled.workbook()}
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def lease_days(config, rows):
    return maintplan.check(maintplan.load(config), rows).summary["pools"][0]["lease_days"]


@pytest.mark.parametrize(
    ("day", "leased_before"),
    [(date(2027, 3, 6), 0), (date(2027, 5, 28), 4), (date(2027, 6, 3), 10), (date(2027, 6, 4), 10)],
)
def test_the_leases_before_and_after_a_roll_add_up(saved, day, leased_before):
    """The engines are back on 3 June and 22 August, so the second change leases for 10 days and the third for 21."""
    source = engine_pool(lease_per_day=3000)
    rows = [change_row("2027-03-05", "A1"), change_row("2027-05-24", "A2"), change_row("2027-08-01", "A1")]
    assert lease_days(source, rows) == 31
    later = [row for row in rows if row["date"] >= str(day)]
    assert lease_days(saved(roll_project(source, rows, day)), later) == 31 - leased_before


def test_a_second_roll_ends_the_lease_and_keeps_like_deliveries(saved):
    source = engine_pool(lease_per_day=3000, deliveries=[{"date": "2027-06-03", "quantity": 1}])
    rows = [change_row("2027-03-05", "A1"), change_row("2027-05-24", "A2")]
    first = saved(roll_project(source, rows, date(2027, 5, 28)))
    assert load_project(first).problem.spares[0].supply[[0, 6, -1]].tolist() == [-1, 1, 2]
    second = saved(roll_project(first, [change_row("2027-12-01", "A1")], date(2027, 7, 1)))
    assert load_project(second).problem.spares[0].supply[[0, -1]].tolist() == [1, 2]


def test_budgets_lose_what_was_spent_and_past_returns_go(saved):
    source = network(
        aircraft=[
            AIRCRAFT,
            AIRCRAFT | {"id": "A2", "retires": "2027-02-01"},
            AIRCRAFT | {"id": "A3", "retires": "2027-12-01"},
        ],
        returns=[{"aircraft": name, "task": "C-check", "remaining": "6 MO"} for name in ("A2", "A3")],
        budgets=[
            {"year": 2027, "amount": 500_000},
            {"year": 2028, "amount": 400_000},
            {"from": "2027-01-01", "to": "2027-01-31", "amount": 100_000, "name": "January"},
        ],
    )
    rows = [check_row("2027-01-04"), check_row("2027-06-01", end_date="2027-06-20")]
    rolled = roll_project(source, rows, date(2027, 3, 1))
    problem = load_project(saved(rolled)).problem
    spent = 63_000 + 1710 * 45
    assert [(each.name, each.amount) for each in problem.budgets] == [("2027", 500_000 - spent), ("2028", 400_000)]
    assert f"budgets: the work cost {spent - 100_000:,} more than the budget for January." in rolled.warnings
    assert [bool(item.limits and item.limits[0].handback) for item in problem.items] == [False, False, True]
    assert [(work.visit, work.days) for work in problem.replan.previous] == [(2, 20)]


def test_new_days_that_no_budget_caps_are_named():
    source = network(budgets=[{"from": "2027-01-04", "to": "2028-01-31", "amount": 500_000}])
    for day, is_named in ((date(2027, 2, 1), False), (date(2027, 2, 2), True)):
        warnings = roll_project(source, [check_row("2027-06-01")], day).warnings
        assert any("days after 2028-01-31" in warning for warning in warnings) == is_named


@pytest.mark.parametrize(("station", "bay", "staff"), [("home", "c_bay", 80 - 900 / 18), ("abroad", "abroad_slot", 80)])
def test_an_overrun_under_way_holds_its_own_stations_bay_and_staff(saved, station, bay, staff):
    rolled = roll_project(network(), [check_row("2027-01-04", station, end_date="2027-01-21")], date(2027, 1, 18))
    capacity = {each.name: each.capacity[3:5].tolist() for each in load_project(saved(rolled)).problem.resources}
    assert capacity == {"a_bay": [1, 1], "c_bay": [1, 1], "abroad_slot": [1, 1], bay: [0, 1], "ndt": [staff, 80]}
