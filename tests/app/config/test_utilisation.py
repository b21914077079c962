"""Flying by month and by date."""

from datetime import date, timedelta

import pytest

from maintplan.config.load import load_project
from support.configs import config, due_dates, faults, programme

TWO_YEARS = {"start": "2027-01-04", "periods": 104, "days_per_period": 7}


def hours_on(days, *rows):
    source = config(horizon=TWO_YEARS, utilisation=[{"aircraft": "A", **row} for row in rows])
    hours = load_project(source).problem.aircraft[0].daily_usage[0]
    return [hours[(date.fromisoformat(day) - date(2027, 1, 4)).days] for day in days]


def test_a_spell_in_storage_does_not_repeat_the_next_year():
    rows = [{"aircraft": "A", "year": 2027, "month": month, "hours_per_day": 0} for month in (2, 3)]
    source = programme("600 FH", aircraft=[{"id": "A", "hours_per_day": 8}], utilisation=rows)
    assert due_dates(source) == ["2027-05-18"]  # 28 days before the storage, and 47 after it
    assert load_project(source).problem.aircraft[0].usage[0].sum() == 8 * (500 - 59)


@pytest.mark.parametrize(
    "when",
    [
        {"year": 2027, "month": "Feb"},
        {"month": "2027-02"},
        {"month": "Feb 2027"},
        {"month": "02/2027"},
        {"month": "Feb-27"},
        {"month": date(2027, 2, 1)},
        {"from": "2027-02-01", "to": "2027-02-28"},
        {"month": 2, "to": "2027-12-31"},
    ],
    ids=str,
)
def test_each_way_of_naming_one_february(when):
    days = ("2027-01-31", "2027-02-01", "2027-02-28", "2027-03-01", "2028-02-10")
    assert hours_on(days, when | {"hours_per_day": 3}) == [10, 3, 3, 10, 10]


def test_the_narrower_row_wins_in_any_order():
    rows = [
        {"aircraft": "all", "month": "Jun-Aug", "hours_per_day": 12},
        {"aircraft": "jet", "month": 7, "hours_per_day": 13},
        {"from": "2028-01-01", "hours_per_day": 9},
        {"from": "2028-07-10", "to": "2028-07-20", "hours_per_day": 0},
    ]
    days = ("2027-05-31", "2027-06-01", "2027-07-15", "2028-07-09", "2028-07-20")
    assert hours_on(days, *rows) == hours_on(days, *rows[::-1]) == [10, 12, 13, 9, 0]


def test_a_monthly_total_is_spread_over_the_days_of_its_month():
    assert hours_on(("2027-02-10", "2028-02-10"), {"month": 2, "hours_per_month": 203}) == [7.25, 7]


def test_weekly_periods_keep_each_day_as_daily_ones_do():
    keys = {
        "aircraft": [{"id": "A", "hours_per_day": 7, "joins": "2027-01-13"}, {"id": "B", "hours_per_day": 5}],
        "utilisation": [{"aircraft": "A", "from": "2027-02-03", "to": "2027-02-16", "hours_per_day": 1}],
    }
    weekly = load_project(config(**keys)).problem
    daily = load_project(config(**keys, horizon={"start": "2027-01-04", "periods": 84})).problem
    for by_week, by_day in zip(weekly.aircraft, daily.aircraft, strict=True):
        assert by_week.daily_usage.tolist() == by_day.usage.tolist()
        assert by_week.usage.tolist() == by_day.usage.reshape(3, 12, 7).sum(axis=2).tolist()


def span(first, days, hours):
    start = date(2027, 2, first)
    return {"aircraft": "A", "from": start, "to": start + timedelta(days), "hours_per_day": hours}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"text": "aircraft,month,FH\nA,1,372\n"}, "'FH'"),
        ({"text": "aircraft,week,hours_per_day\nA,1,3\n"}, "'week'"),
        ([span(1, 10, 3), span(5, 10, 4)], "other flying"),
        ([{"aircraft": "A", "year": 27, "month": 2, "hours_per_day": 1}], "four digits"),
        ([{"aircraft": "A", "year": 2027, "month": "Nov-Feb", "hours_per_day": 1}], "runs into another year"),
        ([{"aircraft": "A", "month": None, "hours_per_day": 1}], "when it applies"),
        ([{"aircraft": "A", "month": 1.5, "hours_per_day": 1}], "not a month"),
    ],
)
def test_what_is_unclear_is_refused(table, words):
    (fault,) = faults(config(utilisation=table))
    assert words in fault


def test_a_day_that_nothing_covers_is_named():
    source = config(aircraft=[{"id": "A"}], utilisation=[{"aircraft": "A", "to": "2027-02-09", "hours_per_day": 5}])
    assert "no hours_per_day on 2027-02-10" in faults(source)[0]
