"""Edits, verdicts, searches and downloads, against figures worked out by hand. See `support.desk` for the problem."""

import io
import json
import random
import zipfile
from datetime import date
from pathlib import Path

import pytest

import maintplan
from maintplan.constraints.checker import check
from maintplan.desk import advance, comparing, downloads, mending, next_month, questions, views
from maintplan.desk.bundle import ProjectBundle, examples
from maintplan.desk.cache import ScenarioCache
from maintplan.desk.scenario import by_aircraft
from maintplan.desk.searching import solved
from maintplan.desk.starts import judge_starts
from maintplan.desk.steps import Proof, ScenarioStep, complete
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.result import Settings
from maintplan.reading.formats.files import Attachment
from support.desk import CONFIG, FILES, LOAD_SCHEDULE, SCHEDULE, SECOND, TITLE, day, move
from support.scenarios import CACHE, UNWATCHED, adjust, bays, edited, mended, opened, pin, rules, searched, visits
from support.service import small_job


def good_starts(scenario, visit):
    return [period for period in range(50) if judge_starts(scenario, visit, [period])[0]["state"] == "legal"]


@pytest.fixture
def planned():
    return edited(opened(), LOAD_SCHEDULE)


@pytest.mark.parametrize(
    ("edit", "cost", "broken"),
    [
        (move(0, 30), 2100, []),
        (move(0, 31), 2100, ["interval", "interval"]),
        (move(0, 25), 2100, ["capacity"]),
        ({"type": "change_kind", "visit": 0, "kind": 0}, 1200, ["visit_kind"]),
        ({"type": "remove_visit", "visit": 0}, 1050, ["interval", "interval"]),
        ({"type": "move_task", "visit": 0, "item": 0, "period": 28}, 2200, []),
        (adjust(blackouts=[{"aircraft": "A1", "first": day(20), "last": day(22)}]), 2100, ["blackout"]),
        (adjust(capacity=[bays(-1, 25, 26)]), 2100, ["capacity"]),
        ({"type": "stretch_visit", "visit": 0, "days": 3}, 2100, []),
        ({"type": "stretch_visit", "visit": 0, "days": 4}, 2100, ["capacity"]),
        (adjust(flying=1.1), 2100, ["interval"]),  # A1 flies 28 days of 11 hours after its visit.
        (adjust(joins={"A1": day(23)}), 2100, ["not_in_fleet", "not_in_fleet"]),
    ],
)
def test_each_edit_gets_the_verdict_and_the_cost_worked_out_by_hand(planned, edit, cost, broken):
    after = edited(planned, edit)
    verdict = views.overview(after)["verdict"]
    assert (verdict["objective"], rules(after), verdict["legal"]) == (cost, broken, not broken)
    assert after.step.last_legal_cost == 2100
    read_again = ScenarioCache().scenario(after.bundle, ScenarioStep.from_stored(*after.step.stored()))
    assert read_again.step == after.step
    assert (read_again.plan, rules(read_again)) == (after.plan, broken)


def test_the_days_shown_as_legal_are_those_on_which_a_drop_is_legal(planned):
    expected = [20, 21, 22, 23, 24, 26, 27, 28, 29, 30]
    pinned = edited(planned, adjust(pins=[pin(22)]))
    for scenario in (planned, pinned):
        assert good_starts(scenario, 0) == expected
        assert [period for period in range(50) if edited(scenario, move(0, period)).assessment.legal] == expected
    assert edited(pinned, move(0, 28)).step.adjustments["pins"][0]["date"] == day(28)


def test_no_day_is_called_legal_while_another_aircraft_breaks_a_rule(planned):
    broken = edited(planned, move(1, 40))
    assert good_starts(broken, 0) == good_starts(planned, 0)[:5] + list(range(25, 31))
    assert "elsewhere" in judge_starts(broken, 0, [24])[0]["text"]
    assert good_starts(broken, 1) == [20, 21, 23, 24, 25, 26, 27, 28, 29, 30]


def test_a_visit_dropped_on_another_joins_it(planned):
    split = edited(planned, {"type": "move_task", "visit": 0, "item": 0, "period": 28})
    assert visits(split) == [(0, 22, 1), (1, 25, 1), (0, 28, 0)]
    for joined in (edited(split, move(0, 28)), edited(split, move(2, 22))):
        assert (joined.assessment.objective, rules(joined)) == (2100, [])


@pytest.mark.parametrize(
    "edit",
    [
        move(2, 3),
        move(0, 50),
        {"type": "change_kind", "visit": 0, "kind": 2},
        {"type": "move_task", "visit": 0, "item": 3, "period": 3},
        adjust(pins=[pin(3, "nobody")]),
        adjust(joins={"nobody": day(3)}),
        adjust(capacity=[bays(0, 0, 1)]),
        adjust(capacity=[bays(-5, 0, 1)]),
        adjust(capacity=[bays(1, 0, 1) | {"resource": "dock"}]),
    ],
)
def test_an_edit_that_names_what_is_not_there_is_refused(planned, edit):
    with pytest.raises(InputError):
        edited(planned, edit)


def test_a_work_package_gives_each_task_s_reason_and_a_search_finds_it(planned):
    package = questions.work_package(planned, 1)
    lines = [(task["component"], task["title"], task["reason"], task["due"]) for task in package["tasks"]]
    assert lines == [("wash", TITLE, "interval", day(30)), ("gear", "Gear", "interval", day(30))]
    assert (package["manHours"], package["tasks"][0]["share"]) == (5, pytest.approx(25 / 30))
    found = [questions.find(planned, text) for text in ("a1", "GEAR", "a1 gear", "nothing")]
    assert [(one["aircraft"], one["visits"]) for one in found] == [([0], None), ([0, 1], [0, 1]), ([0], [0]), ([], [])]


def test_a_search_finds_the_work_that_meets_a_directive():
    config = CONFIG | {"directives": [{"id": "AD-7", "component": "gear", "due": {"days": 40}}]}
    scenario = edited(opened(FILES | {"plan.yaml": json.dumps(config)}), LOAD_SCHEDULE)
    assert questions.find(scenario, "ad-7")["actions"] == 2


def test_a_replan_keeps_the_pin_and_moves_only_what_must_move(planned):
    clashing = edited(planned, move(0, 25), adjust(pins=[pin(25)]))
    _, after = searched(clashing, "replan")
    (change,) = after.step.effect["visits"]
    assert (after.assessment.legal, after.assessment.objective) == (True, 2100)
    assert (0, 25, 1) in visits(after)
    assert (change["aircraft"], change["old"]) == (1, 25)


def test_a_replan_that_cannot_succeed_gives_the_clash_and_the_relief(planned):
    report, after = searched(edited(planned, adjust(pins=[pin(25), pin(25, SECOND)])), "replan", seconds=8)
    assert after is None
    assert "bay" in " ".join(report.clash)
    assert report.relief


def test_a_fleet_of_components_is_planned_edited_and_replanned():
    config = small_job()["problem"] | {"solver": {"method": "ga", "workers": 1, "bound": True}}
    _, first = searched(opened({"plan.yaml": json.dumps(config)}), "plan", target_gap=0.5)
    assert 0 < first.lower_bound <= first.assessment.objective
    removed = edited(first, {"type": "remove_visit", "visit": 0})
    _, legal = searched(removed, "replan")
    assert (removed.assessment.legal, legal.assessment.legal) == (False, True)
    assert legal.lower_bound == first.lower_bound


def test_a_bound_is_kept_only_while_the_problem_has_got_no_easier(planned):
    base = planned.step.adjustments
    closed = complete(base | {"capacity": [bays(-1, 1, 2)], "pins": [pin(22)]})
    assert Proof(1, base).holds_for(closed)
    assert Proof(1, base | {"capacity": [bays(1, 1, 2)]}).holds_for(base)
    for easier in ({"capacity": []}, {"pins": []}, {"flying": 0.9}, {"capacity": [bays(-1, 1, 2), bays(1, 5, 6)]}):
        assert not Proof(1, closed).holds_for(closed | easier)


def test_the_downloaded_config_plans_to_the_very_plan_on_the_page(planned, tmp_path):
    # No search would choose this: it has a visit too many, and of a needlessly dear kind.
    scenario = edited(
        planned,
        adjust(capacity=[bays(1, 25, 25)], flying=0.9),
        move(0, 25),
        {"type": "move_task", "visit": 0, "item": 0, "period": 28},
        {"type": "change_kind", "visit": 2, "kind": 1},
    )
    zipfile.ZipFile(io.BytesIO(downloads.make_file(scenario, "config.zip"))).extractall(tmp_path)
    (tmp_path / "plan.xlsx").write_bytes(downloads.make_file(scenario, "plan.xlsx"))
    checked = maintplan.check(tmp_path / "plan.yaml", tmp_path / "plan.xlsx")
    result = maintplan.solve(tmp_path / "frozen" / "plan.yaml", stall_limit=0.1)
    assert (checked.legal, checked.objective, result.objective) == (True, 3100, 3100)
    reopened = advance.first_step(CACHE, ProjectBundle.from_disk(tmp_path / "plan.yaml"))
    assert (visits(reopened), rules(reopened)) == (visits(scenario), [])


def test_the_report_of_a_scenario_tells_of_no_search_and_no_baseline(planned):
    report = downloads.make_file(planned, "report.html").decode()
    assert [text for text in ("No legal due-date plan", 'id="search"', ", seed 0") if text in report] == []


def test_a_plan_that_breaks_a_rule_gets_no_workbook(planned):
    with pytest.raises(InputError, match="breaks a rule"):
        downloads.make_file(edited(planned, move(0, 31)), "plan.xlsx")


def rolled(scenario, number, **files):
    return next_month.roll(CACHE, scenario, date.fromisoformat(day(number)), next_month.Actuals(**files))


def test_rolling_on_credits_the_work_really_done_and_names_what_was_not_first_and_once(planned):
    done = Attachment("done.csv", f"date,aircraft,component,action\n{day(22)},A1,gear,do\n".encode())
    after, notes = rolled(planned, 24, done=done)
    assert visits(after) == [(1, 1, 1)]
    assert [item.limits[0].since.days for item in after.problem.items][::2] == [24, 24]
    assert after.problem.items[1].limits[0].since.hours == 20
    assert notes == [f"This work was planned and not done: A1 wash on {day(22)}."]
    assert rolled(planned, 24)[1] == []
    assert questions.work_package(after, 0)["number"] == questions.work_package(planned, 1)["number"]


def test_next_month_can_be_done_twice_on_the_airline_and_warns_of_nothing_untrue():
    scenario = advance.first_step(
        CACHE, ProjectBundle.from_disk(Path(__file__).parents[3] / "configs/airline/plan.yaml")
    )
    for number, check_day in ((56, 14), (84, 58)):
        done = Attachment("done.csv", f"date,aircraft,component,action\n{day(check_day)},N01,checks,C\n".encode())
        scenario, notes = rolled(scenario, number, done=done)
        assert [note for note in notes if "horizon" in note] == []
    assert scenario.problem.items[0].actions[-1].duration.lengths == (12,)


def test_after_next_month_the_missed_work_is_listed_apart_from_what_the_longer_horizon_adds(planned):
    done = Attachment("done.csv", b"date,aircraft,component,action\n")
    after, _ = rolled(planned, 24, done=done)
    _, replanned = searched(after, "replan")
    changes = {(task["aircraft"], task["isFromHorizon"]) for task in replanned.step.effect["tasks"]}
    own = [task for task in replanned.step.effect["tasks"] if not task["isFromHorizon"]]
    # A1's two tasks fall due on the sixth day. Each aircraft needs one more visit for the 24 new days.
    assert changes == {(0, False), (0, True), (1, True)}
    assert sorted((task["name"], task["old"], task["new"] <= 6) for task in own) == [
        ("gear", None, True),
        ("wash", None, True),
    ]


def test_a_downloaded_config_has_the_same_total_and_can_go_on(planned):
    _, replanned = searched(edited(rolled(planned, 24)[0], move(0, 2)), "replan")
    archive = Attachment("config.zip", downloads.make_file(replanned, "config.zip"))
    reopened = advance.first_step(CACHE, ProjectBundle.from_zip(archive))
    assert reopened.assessment.objective == replanned.assessment.objective
    assert views.overview(rolled(reopened, 31)[0])["frozenUntil"] is None


def test_frozen_work_can_be_thawed(planned):
    config = CONFIG | {"replan": {"previous": "last.csv", "frozen_days": 365}}
    frozen = opened(FILES | {"plan.yaml": json.dumps(config), "last.csv": SCHEDULE})
    assert judge_starts(frozen, 0, [23])[0]["state"] == "impossible"
    assert set(rules(edited(frozen, move(0, 23)))) == {"frozen"}
    assert rules(edited(frozen, {"type": "thaw"}, move(0, 23))) == []


@pytest.mark.parametrize("content", [b"not a zip file", b"PK\x05\x06" + bytes(18)])
def test_a_zip_file_without_a_project_is_refused_with_the_reason(content):
    with pytest.raises(InputError, match=r"mine\.zip"):
        ProjectBundle.from_zip(Attachment("mine.zip", content))


def test_a_run_of_edits_gets_the_verdicts_of_a_full_check():
    scenario = advance.first_step(CACHE, ProjectBundle.from_disk(examples()["programme"]))
    plan = solved(scenario.problem, Settings(method="due-date"), None, UNWATCHED).plan
    scenario = advance.advance(CACHE, scenario, scenario.step, by_aircraft(scenario.problem, plan))
    chance = random.Random(0)
    for _ in range(12):
        index = chance.randrange(len(scenario.assessment.visits))
        period = min(
            max(0, scenario.visit(index).first_period + chance.randint(-9, 9)), scenario.problem.horizon.periods - 1
        )
        stretch = {"type": "stretch_visit", "visit": index, "days": chance.randint(1, 9)}
        scenario = edited(scenario, chance.choice([move(index, period), move(index, period), stretch]))
        full = check(scenario.problem, scenario.plan)
        assert sorted(map(repr, scenario.assessment.violations)) == sorted(map(repr, full.violations))
        assert scenario.assessment.objective == pytest.approx(full.objective, rel=1e-12)
    assert full.violations


def test_days_are_told_apart_as_legal_mendable_and_impossible(planned):
    closed = edited(
        planned, adjust(capacity=[bays(-1, 27, 27)], blackouts=[{"aircraft": "A1", "first": day(28), "last": day(28)}])
    )
    states = {period: judge_starts(closed, 0, [period])[0]["state"] for period in (24, 25, 27, 28, 35)}
    assert states == {24: "legal", 25: "mendable", 27: "impossible", 28: "impossible", 35: "mendable"}
    for period, state in states.items():
        dropped = edited(closed, move(0, period))
        offer = None if dropped.assessment.legal else mending.offer(CACHE, dropped)[0]
        assert state == ("legal" if offer is None else "impossible" if offer["isImpossible"] else "mendable")
        assert state != "mendable" or offer["cost"]
    assert judge_starts(edited(planned, adjust(pins=[pin(25, SECOND)])), 0, [25])[0]["state"] == "impossible"


def test_a_mend_keeps_every_edit_and_is_priced_from_the_last_legal_plan(planned):
    twice = edited(planned, move(0, 40), move(0, 41))  # The second aircraft's visit is the first by then.
    offer, after = mended(twice)
    # Each aircraft needs a hangar visit by day 30 as well as the one that was moved.
    assert {(0, 40, 1), (1, 41, 1)} < set(visits(after))
    assert (twice.step.last_legal_cost, after.step.last_legal_cost) == (2100, 2100)
    assert 4100 <= offer["cost"] == after.assessment.objective <= 4200
    assert [(change["old"], change["kind"]) for change in offer["effect"]["visits"]] == [(None, 1), (None, 1)]
    assert {(0, 40, 1), (1, 41, 1)} < set(visits(searched(twice, "replan")[1]))


def test_a_removed_visit_is_not_put_back_by_its_mend(planned):
    _, after = mended(edited(planned, {"type": "remove_visit", "visit": 0}))
    assert (after.assessment.objective, (0, 22, 1) in visits(after)) == (2100, False)


def test_a_visit_dropped_on_a_pinned_one_leaves_one_pin(planned):
    split = edited(planned, {"type": "move_task", "visit": 0, "item": 0, "period": 28})
    joined = edited(split, adjust(pins=[pin(28) | {"visit": "line"}]), move(0, 28))
    assert [(each["date"], each["visit"]) for each in joined.step.adjustments["pins"]] == [(day(28), "hangar")]
    assert rules(joined) == []


def test_a_visit_is_taken_to_another_station():
    kinds = [
        {"name": "hangar", "station": "home", "cost": 1000, "uses": {"bay": 1}},
        {"name": "hangar", "station": "away", "cost": 1500},
    ]
    config = CONFIG | {"stations": [{"name": "home"}, {"name": "away", "labour_rate": 2}], "visits": kinds}
    last = SCHEDULE.replace("visit\n", "visit,station\n").replace("hangar\n", "hangar,home\n")
    at_home = opened(FILES | {"plan.yaml": json.dumps(config | {"replan": {"previous": "last.csv"}}), "last.csv": last})
    away = edited(at_home, move(0, 25), {"type": "change_kind", "visit": 0, "kind": 1})
    assert (rules(away), away.assessment.objective) == ([], 1050 + 1500 + 5 * 2)
    assert ScenarioCache().scenario(away.bundle, away.step).plan == away.plan
    assert [each["station"] for each in away.step.held["pins"]] == ["away"]


def test_a_closed_bay_is_one_line_with_its_visits(planned):
    (line,) = views.overview(edited(planned, adjust(capacity=[bays(-1, 15, 28)])))["verdict"]["violations"]
    assert line["visits"] == [0, 1]
    assert f"2 days from {day(22)} to {day(25)}" in line["message"]


def test_a_work_package_keeps_its_number_and_counts_its_revisions(planned):
    def numbers(scenario):
        packages = (questions.work_package(scenario, index) for index in range(len(scenario.assessment.visits)))
        return [(package["number"], package["revision"]) for package in packages]

    clashing = edited(planned, move(0, 25))
    assert (numbers(planned), numbers(clashing)) == ([(1, 1), (2, 1)], [(1, 2), (2, 1)])
    assert sorted(numbers(mended(clashing)[1])) == [(1, 2), (2, 2)]
    assert numbers(edited(planned, {"type": "move_task", "visit": 0, "item": 0, "period": 28})) == [
        (1, 2),
        (2, 1),
        (3, 1),
    ]


def test_any_task_is_answered_for_in_any_order_of_words():
    tasks = 'task,title,interval\nB-1,Borescope of the fuel pump,"900 FH, 12 MO"\nwash,Wash,30 DY\n'
    status = f"aircraft,task,last_done,last_done_hours\nS2,B-1,{day(-10)},4900\nS2,wash,{day(-5)},\n"
    fleet = [{"id": "S2", "hours_per_day": 10, "total_hours": 5000}]
    config = CONFIG | {"aircraft": fleet, "status": "status.csv"}
    scenario = opened({"plan.yaml": json.dumps(config), "tasks.csv": tasks, "status.csv": status})
    for text in ("S2 fuel pump", "borescope S2", "pump  FUEL"):
        assert questions.find(scenario, text)["items"] == 1
        (line,) = questions.due_list(scenario, questions.DueQuery(text=text))["lines"]
        assert (line["due"], line["governs"], line["dueAt"], line["planned"]) == (day(80), "hours", "5,800 FH", [])
        assert (line["interval"], line["lastDone"]) == ("900 FH, 12 MO", f"{day(-10)}, at 4,900 FH")

    def tasks_of(**query):
        return [line["task"] for line in questions.due_list(scenario, questions.DueQuery(**query))["lines"]]

    assert (tasks_of(), tasks_of(descending=True), tasks_of(sort="task")) == (
        ["wash", "B-1"],
        ["B-1", "wash"],
        ["B-1", "wash"],
    )
    assert (tasks_of(until=day(30)), tasks_of(show="planned")) == (["wash"], [])


def compared(scenario, base):
    report = comparing.compare(CACHE, scenario, base, ({"id": "0", "name": "Base"}, 1), 1.2, UNWATCHED)
    return report.step.comparison


def test_more_search_is_not_called_a_saving_and_a_real_difference_is_not_called_noise(planned):
    wasteful = edited(planned, {"type": "move_task", "visit": 0, "item": 0, "period": 28})
    copy = compared(wasteful, wasteful)
    assert (wasteful.assessment.objective, copy["cost"], copy["otherCost"], copy["isNoise"]) == (2200, 2100, 2100, True)
    # With 50% more flying the gear is due every 20 days, so each aircraft needs a second hangar visit.
    busy = compared(edited(wasteful, adjust(flying=1.5)), wasteful)
    assert (busy["cost"], busy["otherCost"], busy["isNoise"]) == (4160, 2100, False)


def test_every_example_opens():
    assert {"programme", "starter"} <= examples().keys()
    for config in examples().values():
        assert views.overview(advance.first_step(CACHE, ProjectBundle.from_disk(config)))["timeline"]["aircraft"]["id"]
