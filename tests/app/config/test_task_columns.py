"""Counters, credits, earliest days, spares, man-hours by skill and extensions, against dates worked out by hand."""

import pytest

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from support.configs import faults
from support.due_lists import done, due_days, due_list, extension, is_legal

MILES = {"counters": [{"name": "miles", "spellings": ["MI"]}], "aircraft": {"miles_per_day": 50, "total_miles": 9000}}
YEARLY = {"interval": "12 MO", "next_due": "2027-03-01"}
HOURLY = {"interval": "2000 FH", "remaining_hours": 200}


def items(source):
    return {item.component: item for item in load_project(source).problem.items}


def test_apu_hours_are_built_in():
    source = due_list({"interval": "1000 APU H", "remaining_apu_hours": 500}, aircraft={"apu_hours_per_day": 4})
    assert due_days(source) == {"T1": "2027-05-09"}
    assert load_project(source).problem.counters == ("hours", "cycles", "days", "apu_hours")
    assert load_project(due_list(YEARLY)).problem.counters == ("hours", "cycles", "days")


@pytest.mark.parametrize(
    "clock",
    [{"miles_since": 500}, {"last_done_miles": 8500}, {"Next Due MI": 10_500}, {"remaining_miles": 1500}],
)
def test_a_named_counter_takes_every_form_of_status(clock):
    assert due_days(due_list({"interval": "2000 MI", **clock}, **MILES)) == {"T1": "2027-02-03"}


def test_a_named_counter_works_in_utilisation_limits_failures_and_the_margin():
    failure = {"model": "exponential", "rate": 0.001, "unit": "miles"}
    action = {"name": "swap", "limit": {"miles": 17_000}, "tolerance": {"miles": "1%"}}
    keys = {"components": [{"id": "tyre", "failure": failure, "actions": [action]}], "status": "new", "due_list": None}
    source = due_list(utilisation=[{"aircraft": "A1", "month": 6, "miles_per_day": 0}], **MILES, **keys)
    problem = load_project(source).problem
    assert check(problem, ()).criteria["reliability"].amount == pytest.approx(335 * 50 * 0.001)
    assert problem.items[0].limits[0].tolerance[3] == 170
    assert [is_legal(source | {"margin": {"flying": margin}}) for margin in (0.02, 0.03)] == [True, False]
    (fault,) = faults(
        source
        | {
            "counters": None,
            "utilisation": None,
            "components": [{"id": "x", "actions": [action | {"tolerance": None}]}],
        }
    )
    assert "unknown key 'miles'" in fault
    assert "`counters`" in fault


def test_a_limit_of_a_component_may_be_due_at_the_later_value():
    action = {"name": "check", "limit": {"cycles": 300, "months": 6, "whichever": "later"}}
    source = due_list(due_list=None, status="new", components=[{"id": "x", "actions": [action]}])
    assert due_days(source) == {"x": "2027-07-04"}
    for day, due in (("2027-03-01", "2027-03-01"), ("2027-01-10", "2027-01-24")):
        action["first_limit"] = {"cycles": 100, "date": day, "whichever": "later"}
        assert due_days(source) == {"x": due}


def test_credits_are_closed_under_chains():
    rows = (YEARLY | {"satisfies": "t2"}, YEARLY | {"terminates": "T3"}, YEARLY | {"satisfies": "T4"}, YEARLY)
    source = due_list(*rows)
    credits = [(item.satisfies, item.terminates) for item in items(source).values()]
    assert credits == [(("T2", "T4"), ("T3",)), (("T4",), ("T3",)), (("T4",), ()), ((), ())]
    assert (is_legal(source, done("2027-03-01")), is_legal(source, done("2027-03-01", "T2"))) == (True, False)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [("T2", "T1", "in a circle"), ("T1", None, "T1 → T1"), ("T22", None, "unknown task 'T22'")],
)
def test_a_circle_or_an_unknown_name_is_one_fault(first, second, words):
    (fault,) = faults(due_list(YEARLY | {"satisfies": first}, YEARLY | {"terminates": second}))
    assert words in fault


def test_a_terminating_action_that_has_been_done_closes_what_it_ends_unless_that_is_still_due():
    rows = ({"terminates": "T2, T3", "state": "closed"}, {"interval": "6 MO", "last_done": "2026-09-01"}, YEARLY)
    assert due_days(due_list(*rows)) == {"T3": "2027-03-01"}
    assert items(due_list(*rows))["T1"].terminates == ()
    assert "terminates T3, but" in " ".join(load_project(due_list(*rows)).warnings)


def test_a_terminating_action_may_have_no_due_point():
    source = due_list({"terminates": "T2"}, {"interval": "100 FH", "remaining_hours": 50})
    assert (is_legal(source, done("2027-01-09")), is_legal(source, done("2027-01-10"))) == (True, False)


def test_work_waits_for_its_earliest_day_and_takes_its_spares():
    source = due_list(YEARLY | {"not_before": "2027-02-20", "spares": "kit, seal: 2"})
    source["spares"] = {"kit": {"stock": 1}, "seal": {"stock": 2}}
    assert [is_legal(source, done(day)) for day in ("2027-02-19", "2027-02-20")] == [False, True]
    assert items(source)["T1"].actions[0].spares == {0: 1, 1: 2}


SKILLS = {"resources": {"ndt": {"capacity": 99}, "mech": {"capacity": 99}}, "labour_rate": 10}


@pytest.mark.parametrize(
    "cells",
    [
        {"skill": "ndt: 20, mech: 10.5"},
        {"skill": "NDT=20; Mech=10,5", "man_hours": 30.5},
        {"skill": "ndt, mech", "man_hours": "ndt: 20, mech: 10.5"},
    ],
)
def test_man_hours_are_split_by_skill(cells):
    problem = load_project(due_list(YEARLY | cells, **SKILLS)).problem
    (action,) = problem.items[0].actions
    assert {problem.skills[skill].resource: hours for skill, hours in action.labour.items()} == {0: 20, 1: 10.5}
    assert action.cost == 305


@pytest.mark.parametrize(
    "skill", ["ndt, mech", "ndt/mech", "ndt + paint", "ndt and mech", "ndt mech", "ndt: 5, mech: 5"]
)
def test_several_skills_without_their_man_hours_are_refused(skill):
    (fault,) = faults(due_list(YEARLY | {"skill": skill, "man_hours": 30}, **SKILLS))
    assert "man-hours" in fault


def test_blank_man_hours_are_named():
    source = due_list(YEARLY | {"skill": "sheet metal", "man_hours": 0}, YEARLY)
    (warning,) = load_project(source).warnings
    assert "no man_hours, so they cost no labour and fill no visit: T2." in warning


def test_an_extension_covers_one_occurrence_and_is_paid_back():
    source = due_list(HOURLY, extensions=[extension("50 FH")])
    assert is_legal(source, done("2027-01-29"), done("2027-08-12"))
    assert not is_legal(source, done("2027-01-30"), done("2027-08-12"))
    assert not is_legal(source, done("2027-01-29"), done("2027-08-13"))
    assert not is_legal(source, done("2027-01-24"), done("2027-08-13"))


@pytest.mark.parametrize("row", [YEARLY, {"next_due": "2027-03-01"}])
@pytest.mark.parametrize(("amount", "last"), [("10 DY", 11), ("1 WK", 8)])
def test_an_extension_moves_a_due_date(row, amount, last):
    source = due_list(row, extensions=[extension(amount)])
    assert [is_legal(source, done(f"2027-03-{day:02}")) for day in (last, last + 1)] == [True, False]


@pytest.mark.parametrize("category", ["AD", "ali", "CMR*", "LLP", "EASA AD", "MRB/ALI", "Airworthiness Directive"])
@pytest.mark.parametrize("header", ["class", "Source"])
def test_mandatory_work_takes_neither_an_extension_nor_a_tolerance(category, header):
    cell = category if header == "class" or len(category) > 3 else category.upper()
    text = f"aircraft,task,interval,remaining_hours,{header}\nA1,T1,2000 FH,200,{cell}\n"
    assert "no extension" in faults(due_list(due_list={"text": text}, extensions=[extension("50 FH")]))[0]
    assert "no tolerance" in faults(due_list(due_list={"text": text.replace("FH", "FH +10%")}))[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([extension("50 FH", reference=None)], "column reference"),
        ([extension("50 FH", reference="TBD")], "no reference"),
        ([extension("50")], "has no unit"),
        ([extension("10 DY")], "no limit in days"),
        ([extension("2000 FH")], "pay this back"),
        ([extension("50 FH", "T9")], "'T9'"),
        ([extension("50 FH"), extension("20 FH")], "duplicates"),
    ],
)
def test_a_bad_extension_is_one_fault_that_names_its_row(rows, words):
    (fault,) = faults(due_list(HOURLY | {"class": "MRB"}, extensions=rows))
    assert f"extensions, row {len(rows)}" in fault
    assert words in fault


def test_an_extension_lapses_once_the_work_has_been_done():
    row = {"interval": "12 MO", "last_done": "2026-03-01"}
    sources = [due_list(row, extensions=[extension("9 DY", approved_on=day)]) for day in ("2026-02-20", "2026-12-20")]
    assert [is_legal(source, done("2027-03-05")) for source in sources] == [False, True]


def test_a_tolerance_may_be_kept_for_approved_extensions():
    source = due_list(HOURLY | {"tolerance": "10%"})
    strict = source | {"tolerance_needs_extension": True}
    sources = (source, strict, strict | {"extensions": [extension("10%")]})
    assert [is_legal(each, done("2027-02-10"), done("2027-08-12")) for each in sources] == [True, False, True]


def test_a_search_uses_credits_counters_and_extensions_from_a_due_list():
    source = due_list(
        {"interval": "12 MO", "next_due": "2027-01-20", "cost": 10, "satisfies": "T2"},
        {"interval": "12 MO", "next_due": "2027-01-25", "cost": 500},
        {"terminates": "T4", "cost": 70},
        {"interval": "1000 MI", "remaining_miles": 900, "cost": 50},
        {"remaining_hours": 100, "not_before": "2027-01-18", "cost": 1},
        extensions=[extension("40 FH", "T5")],
        horizon={"start": "2027-01-04", "periods": 45},
        visits=[{"name": "A", "cost": 1000}],
        objective={"end_of_horizon": "free"},
        **MILES,
    )
    result = maintplan.solve(source, method="ga", generations=1, workers=1, bound=False, time_limit=600)
    assert (result.objective, sorted(result.schedule["component"])) == (1081, ["T1", "T3", "T5"])
