"""Intervals as operators write them. The meanings in interval_forms.csv are model-labelled."""

import csv
import math
import random
from datetime import date
from pathlib import Path

import pytest

from maintplan.config.intervals import Conventions, read_requirement
from maintplan.config.load import load_project
from maintplan.reading.values.cells import CellError
from support.configs import due_dates, faults, programme

with (Path(__file__).parent / "interval_forms.csv").open(encoding="utf-8", newline="") as file:
    FORMS = list(csv.DictReader(file))
UNITS = ("hours", "cycles", "days", "months")


def limit_of(task, **keys):
    (limit,) = load_project(programme(task, **keys)).problem.items[0].limits
    return limit


def amounts(usage, months):
    return {unit: value for unit, value in zip(UNITS, (*usage, months), strict=True) if value not in (None, math.inf)}


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form["text"])
def test_each_listed_form_is_read_or_refused(form):
    task = {"interval": form["text"]}
    if "REFUSE" in form["note"]:
        (fault,) = faults(programme("100 FH", task))
        assert [word for word in ("row 2", form["text"], "T2", "leave_out") if word not in fault] == []
        return
    limit = limit_of(task)
    assert amounts(limit.repeat, limit.repeat_months) == {unit: float(form[unit]) for unit in UNITS if form[unit]}
    if not form["threshold"]:
        assert (limit.first, limit.first_months, limit.due_date) == (limit.repeat, limit.repeat_months, None)


@pytest.mark.parametrize(
    ("text", "threshold", "interval"),
    [
        ("Threshold: Before 01.05.2025 \nInterval: 12 MT", date(2025, 5, 1), {"months": 12}),
        ("Threshold: Within 1200 H, Within 90 D \nInterval: 600 H", {"hours": 1200, "days": 90}, {"hours": 600}),
        ("Threshold: Before 5507 C \nInterval: 1000 C", {"cycles": 5507}, {"cycles": 1000}),
        ("T: 12 YE I: 6 YE", {"months": 144}, {"months": 72}),
        ("I: 6 YE T: 12 YE", {"months": 144}, {"months": 72}),
        ("Within 500 FH or 6 months", {"hours": 500, "months": 6}, {}),
        ("12 YR, then 6000 FH", {"months": 144}, {"hours": 6000}),
        ("within 50 FH, thereafter at intervals not to exceed 100 FH", {"hours": 50}, {"hours": 100}),
        ("before 15-Jun-2027 then every 2 weeks", date(2027, 6, 15), {"days": 14}),
        ("every 100 hrs thereafter", {}, {"hours": 100}),
        ("FH: 1200; MO: 3", {}, {"hours": 1200, "months": 3}),
        ("1,200FH/300FC/1,5 yr", {}, {"hours": 1200, "cycles": 300, "months": 18}),
        ("1200 FH\n300 FC", {}, {"hours": 1200, "cycles": 300}),
        ("10\u00a0000 flight hours (whichever occurs first) or 24-month", {}, {"hours": 10_000, "months": 24}),
        ("2 500 Flt Hrs", {}, {"hours": 2500}),
        ("72 elapsed hours", {}, {"days": 3}),
        ("Annually or 100 hours TIS", {}, {"months": 12, "hours": 100}),
        ("at 3000 FH and every 1000 FC thereafter", {"hours": 3000}, {"cycles": 1000}),
        ("3000 FH or every 12 MO thereafter", {}, {"hours": 3000, "months": 12}),
        ("Thr 12 YE; Rep 6 YE", {"months": 144}, {"months": 72}),
        ("the earlier of 24 MO and 7.5K F.H.", {}, {"months": 24, "hours": 7500}),
        ("3000 A/C HRS & 900 FLTS (W.C.F.)", {}, {"hours": 3000, "cycles": 900}),
        ("6-monthly, max 1.200,5 AFH", {}, {"months": 6, "hours": 1200.5}),
        ("semi-annually", {}, {"months": 6}),
        ("1200 л.ч. или 300 посадок или 2 года", {}, {"hours": 1200, "cycles": 300, "months": 24}),
        ("7D", {}, {"days": 7}),
        ("1200 FH, 0 MO", {}, {"hours": 1200}),
    ],
)
def test_other_spellings(text, threshold, interval):
    found = read_requirement(text, Conventions())
    assert (found.due_date or found.threshold, found.interval) == (threshold, interval)


@pytest.mark.parametrize(
    "text",
    [
        *("500", "500 FH or 12", "100/200 FH", "500-600 FH", "-500 FH", "500 FH, 1000 FH", "7.500 FH", "0.5 MO"),
        *("1 YR 6 MO", "500 FH and 6 MO", "6 MO WOL", "24 MO NOTE", "500 FH or engine change", "900 EFH", "48 HRS"),
        *("10 working days", "500 FH after installation", "500 FH or within 6 months", "15.06.2027", "12:30 FC"),
        *("100 FH + 6 MO", "4 C", "2D", "C", "12 elapsed hours", "Before 03/04/2027", "as required", "500 FH*"),
        *("500 FH and every 6 MO", "100 FH thereafter or 6 MO", "biannual", "5 чел"),
    ],
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(CellError):
        read_requirement(text, Conventions())


COUNTERS = Conventions(
    counters={"miles": ["MI"], "engine_hours": ["ENG"], "engine_cycles": ["ENG CYC"], "gear": ["LDG"]}
)


@pytest.mark.parametrize(
    ("text", "interval"),
    [
        ("500 APU H", {"apu_hours": 500}),
        ("50 APUC / 12:30 apu hrs / 6 MO", {"apu_cycles": 50, "apu_hours": 12.5, "months": 6}),
        ("APU hours: 500 or 900 H", {"apu_hours": 500, "hours": 900}),
        ("5,000 MI, 3 M", {"miles": 5000, "months": 3}),
        ("300 ENG CYC or 900 ENG", {"engine_cycles": 300, "engine_hours": 900}),
        ("300 engine cycles, 400 FC, 500 LDG", {"engine_cycles": 300, "cycles": 400, "gear": 500}),
        ("6 weekly", {"days": 42}),
        ("100-hourly or 28 daily", {"hours": 100, "days": 28}),
    ],
)
def test_counters_and_frequencies(text, interval):
    assert read_requirement(text, COUNTERS).interval == interval


def test_a_counter_takes_a_tolerance_and_must_be_named():
    assert read_requirement("900 FH, 500 MI +50 MI", COUNTERS).tolerance == {"miles": 50}
    with pytest.raises(CellError, match=r"name: engine_cycles, spellings: \[EFC\]"):
        read_requirement("900 EFC", Conventions())


@pytest.mark.parametrize(
    ("text", "later"),
    [
        ("300 FC or 6 MO, whichever is later", {"interval"}),
        ("the later of 24 MO and 500 FH", {"interval"}),
        ("500 FH / 300 FC / 6 MO (WOL)", {"interval"}),
        ("within 500 FC or 6 months, whichever occurs later, thereafter every 300 FC", {"threshold"}),
        ("500 FC or 6 MO whichever is later, then 300 FC or 3 MO whichever is first", {"threshold"}),
        ("12 YR, then the later of 300 FC or 3 MO", {"interval"}),
        ("T: 500 FC or 6 MO WCL I: 300 FC or 3 MO WCL", {"threshold", "interval"}),
    ],
)
def test_whichever_is_later_holds_for_the_part_that_says_it(text, later):
    assert read_requirement(text, Conventions()).later == later


@pytest.mark.parametrize(
    "text",
    [
        "3000 FH or (300 FC or 6 MO, whichever is later)",
        "3000 FH; 300 FC or 6 MO, whichever is later",
        "300 FC or 6 MO whichever is later or 900 FH whichever is first",
        "2A or 6 MO whichever is later",
        "1 D",
        "500 FH or 2 D",
    ],
)
def test_what_has_two_meanings_beside_letter_checks_is_refused(text):
    with pytest.raises(CellError):
        read_requirement(text, Conventions(checks={"A": {"hours": 750}, "D": {"months": 72}}))


def test_no_part_of_a_text_is_ever_dropped():
    spellings = {
        "hours": ("FH", "H", "flight hours", "hours"),
        "cycles": ("FC", "CY", "LDG", "cycles"),
        "days": ("DY", "D", "days", "calendar days"),
        "months": ("MO", "MT", "months", "mths"),
    }
    chance = random.Random(1)
    for _ in range(300):
        meant = {unit: chance.randint(30, 1200) for unit in chance.sample(UNITS, chance.randint(1, 4))}
        parts = [
            chance.choice(("{} {}", "{}{}", "{:,} {}")).format(amount, chance.choice(spellings[unit]))
            for unit, amount in meant.items()
        ]
        separator = chance.choice((", ", " / ", " or ", " OR ", "; ", "\n", "/"))
        assert read_requirement(separator.join(parts), Conventions()).interval == meant
        parts.insert(chance.randint(0, len(parts)), chance.choice(("300 AH", "2A", "NOTE", "400 starts", "9", "OC")))
        with pytest.raises(CellError):
            read_requirement(separator.join(parts), Conventions())


@pytest.mark.parametrize(
    ("text", "options", "interval"),
    [
        ("48 HR", {"hr": "elapsed"}, {"days": 2}),
        ("48 HR", {"hr": "flown"}, {"hours": 48}),
        ("2A", {"checks": {"A": "750 FH, 4 MO"}}, {"hours": 1500, "months": 8}),
        ("300 FH or A-Check", {"checks": {"A": "750 FH, 4 MO"}}, {"hours": 300, "months": 4}),
        ("2C", {"checks": {"A": "750 FH", "C": "8A"}}, {"hours": 12_000}),
        ("500 C", {"checks": {"C": "24 MO"}}, {"cycles": 500}),
        ("2A/500 FC", {"checks": {"A": "750 FH"}}, {"hours": 1500, "cycles": 500}),
        ("2 x A-check", {"checks": {"A": "750 FH"}}, {"hours": 1500}),
    ],
)
def test_a_convention_settles_what_the_text_leaves_open(text, options, interval):
    limit = limit_of(text, programme=options)
    assert amounts(limit.repeat, limit.repeat_months) == interval


@pytest.mark.parametrize(
    ("task", "tolerance"),
    [
        ("100 FH +10 FH", (10, 0, 0)),
        ("200 FH ±5%, 100 DY + 3", (10, 0, 3)),
        ({"interval": "200 FH, 1 MO", "tolerance": "10%"}, (20, 0, 2)),
        ({"interval": "200 FH, 1 MO", "tolerance": "+5 DY"}, (0, 0, 5)),
    ],
)
def test_a_tolerance(task, tolerance):
    assert limit_of(task).tolerance == pytest.approx(tolerance)


def test_a_number_that_could_be_cycles_or_checks_is_refused():
    (fault,) = faults(programme("20 C", programme={"checks": {"C": "24 MO"}}))
    assert "20 FC" in fault


def test_separate_columns_take_plain_numbers():
    limit = limit_of("", tasks={"text": 'task,FH,FC,CAL,CODE,threshold_cycles\nT1,1234:30,"1,200",2,YR,5000'})
    assert amounts(limit.repeat, limit.repeat_months) == {"hours": 1234.5, "cycles": 1200, "months": 24}
    assert amounts(limit.first, limit.first_months) == {"cycles": 5000}


def test_where_columns_and_text_disagree_the_earlier_counts_with_a_warning():
    source = programme({"interval": "180 D, 3000 H", "FH": 2500, "months": 6}, {"interval": "12 MT", "years": 1})
    assert due_dates(source) == ["2027-07-03", "2028-01-04"]
    (warning,) = load_project(source).warnings
    assert "row 1" in warning
    assert "2,500 hours or 6 months" in warning


def test_a_code_in_the_column_of_units_is_not_passed_over():
    (fault,) = faults(programme({"FH": 500, "CAL": None, "unit": "NOTE"}))
    assert "'NOTE' cannot be planned" in fault


@pytest.mark.parametrize(
    ("task", "keys", "due", "warns"),
    [
        ("12 calendar months", {}, "2028-01-04", True),
        ("12 calendar months", {"month_end": False}, "2028-01-04", False),
        ("12 calendar months", {"month_end": True}, "2028-01-31", False),
        ("12 MO EOM", {}, "2028-01-31", False),
        ("T: 12 MO EOM I: 6 MO EOM", {}, "2028-01-31", False),
        ("T: 12 MO I: 6 MO EOM", {}, "2028-01-04", True),
        ({"interval": "12 MO", "month_end": "no"}, {"month_end": True}, "2028-01-04", False),
    ],
)
def test_the_end_of_the_month_is_chosen_and_never_guessed(task, keys, due, warns):
    source = programme(task, **keys)
    assert due_dates(source) == [due]
    assert bool(load_project(source).warnings) == warns
