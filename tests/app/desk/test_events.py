"""What happened is recorded, and the plan mended from today on. See `support.desk` for the problem."""

from datetime import date

import pytest

from maintplan.desk import next_month, questions
from maintplan.models.errors import InputError
from support.desk import FILES, LOAD_SCHEDULE, SECOND, day, move
from support.scenarios import CACHE, edited, mended, opened, rules, searched, visits

DEFECT = {"type": "defect", "aircraft": "A1", "task": "DEF-1", "due": day(12), "man_hours": 4, "today": day(10)}
EXTENSION = {"type": "extension", "aircraft": "A1", "reference": "TV-7", "approved_by": "CAMO", "today": day(10)}


@pytest.fixture
def planned():
    return edited(opened(), LOAD_SCHEDULE)


def held(kind, first, last, today):
    return {"type": kind, "visit": 0, "first": day(first), "last": day(last), "today": day(today)}


def rolled(scenario, number):
    return next_month.roll(CACHE, scenario, date.fromisoformat(day(number)), next_month.Actuals())


def due(scenario, text):
    return [line["due"] for line in questions.due_list(scenario, questions.DueQuery(text=text))["lines"]]


def test_a_missed_visit_is_made_up_for_after_today_and_never_counts_as_done(planned):
    missed = edited(planned, {"type": "missed", "visit": 0, "today": day(27)})
    for after in (mended(missed)[1], searched(missed, "replan")[1], searched(missed, "plan")[1]):
        (second, first) = visits(after)
        assert (second, first[0], 27 <= first[1] <= 30) == ((1, 25, 1), 0, True)
    after, notes = rolled(missed, 27)
    assert (due(after, "A1 wash"), notes[0]) == ([day(30)], f"A1 hangar of {day(22)} was missed.")


def test_work_that_was_due_before_today_cannot_be_mended_and_the_way_on_is_named(planned):
    assert mended(edited(planned, {"type": "missed", "visit": 0, "today": day(30)}))[1].assessment.legal
    offer, after = mended(edited(planned, {"type": "missed", "visit": 0, "today": day(31)}))
    assert (after, offer["isImpossible"], "Next month" in offer["causes"][0]) == (None, True, True)


def test_an_overrun_takes_the_bay_and_the_next_visit_gives_way(planned):
    overrun = edited(planned, held("overrun", 22, 27, today=22))
    assert rules(overrun) == ["capacity"]
    _, after = mended(overrun)
    assert (after.visit(0).first_period, after.visit(0).days) == (22, 6)
    assert 28 <= visits(after)[1][1] <= 30


def test_a_visit_that_was_done_on_another_day_resets_its_clocks_then_and_stays(planned):
    done = edited(planned, held("done", 21, 21, today=23))
    assert (visits(done)[0], rules(done)) == ((0, 21, 1), [])
    assert due(rolled(done, 23)[0], "A1 wash") == [day(51)]
    (line,) = questions.due_list(done, questions.DueQuery(text="A1 wash"))["lines"]
    assert (line["lastDone"], line["planned"], line["due"]) == (day(21), [], None)
    for edit in (move(0, 24), move(1, 22), {"type": "remove_visit", "visit": 0}):
        with pytest.raises(InputError, match="are past"):
            edited(done, edit)


def test_an_aircraft_on_the_ground_uses_up_days_and_no_hours(planned):
    grounded = edited(planned, {"type": "grounded", "aircraft": "A1", "first": day(3), "last": day(7), "today": day(3)})
    for scenario in (grounded, rolled(grounded, 5)[0], rolled(grounded, 10)[0]):
        assert due(scenario, "A1") == [day(30), day(35)]


@pytest.mark.parametrize("tasks", ["tasks", "due_list"])
def test_a_defect_is_planned_by_its_day_and_goes_on_to_next_month_until_it_is_cleared(tasks):
    files = FILES
    if tasks == "due_list":
        rows = [
            f"{name};wash;30 DY;2,0;03.02.2027;\n{name};gear;30 DY;3,0;03.02.2027;hangar\n" for name in ("A1", SECOND)
        ]
        config = (
            FILES["plan.yaml"]
            .replace('"tasks"', '"due_list"')
            .replace('"status": "new"', '"reading": {"date_order": "dmy"}')
        )
        files = {"plan.yaml": config, "tasks.csv": "Reg;Task No;Interval;MH;Next Due;Visits\n" + "".join(rows)}
    found = edited(opened(files), LOAD_SCHEDULE, DEFECT)
    _, after = mended(found)
    (line, *others) = visits(after)
    assert (line[0], 10 <= line[1] <= 12, line[2], others) == (0, True, 0, [(0, 22, 1), (1, 25, 1)])
    assert after.assessment.objective == 2100 + 100 + 40
    assert (due(rolled(after, 10)[0], "def-1"), due(rolled(after, 13)[0], "def-1")) == ([day(12)], [None])


def test_an_extension_makes_a_late_visit_legal_and_is_printed_with_the_task(planned):
    late = edited(planned, move(0, 33), EXTENSION | {"task": "wash", "amount": "3 DY"})
    assert rules(late) == ["interval"]
    extended = edited(late, EXTENSION | {"task": "gear", "amount": "30 FH"})
    assert rules(extended) == []
    assert questions.work_package(extended, 1)["tasks"][0]["reason"].endswith("extension TV-7, approved by CAMO")


@pytest.mark.parametrize(
    "edit",
    [
        held("done", 22, 21, today=23),
        held("done", -3, 1, today=23),
        held("done", 22, 22, today=90),
        DEFECT | {"task": "WASH"},
        DEFECT | {"due": day(2)},
        DEFECT | {"visit": "dock"},
        EXTENSION | {"task": "wsah", "amount": "3 DY"},
        EXTENSION | {"task": "wash", "amount": "soon"},
    ],
)
def test_an_event_that_cannot_be_is_refused(planned, edit):
    with pytest.raises(InputError):
        edited(planned, edit)
