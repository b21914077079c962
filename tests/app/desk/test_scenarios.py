"""Edits, verdicts, searches and downloads, against figures worked out by hand. See `support.desk` for the problem."""

import io
import json
import zipfile
from dataclasses import replace
from datetime import date

import pytest

import maintplan
from maintplan.desk import advance, downloads, views
from maintplan.desk.bundle import Bundle, examples
from maintplan.desk.scenario import ScenarioCache
from maintplan.desk.steps import Proof
from maintplan.models.errors import InputError
from maintplan.reading.formats.files import Attachment
from maintplan.server.scenarios.requests import EditRequest
from support.desk import CONFIG, FILES, LOAD_SCHEDULE, SECOND, TITLE, day, move
from support.service import small_job

CACHE = ScenarioCache()


def opened(files=FILES):
    return advance.first_step(CACHE, Bundle.of("plan.yaml", {name: text.encode() for name, text in files.items()}))


def edited(scenario, *edits):
    for edit in edits:
        scenario = advance.apply_edit(CACHE, scenario, EditRequest.model_validate({"edit": edit}).edit)
    return scenario


def adjust(**adjustments):
    return {"type": "adjust", "label": "adjusted", "adjustments": adjustments}


def bays(change, first, last):
    return {"resource": "bay", "change": change, "first": day(first), "last": day(last)}


def pin(number, aircraft="A1"):
    return {"aircraft": aircraft, "date": day(number), "visit": "hangar"}


def searched(scenario, mode, seconds=60, **stops):
    order = advance.SearchOrder(mode=mode, seconds=seconds)
    quick = replace(scenario.project, settings=replace(scenario.project.settings, **(stops or {"stall_limit": 0.2})))
    report = advance.search(
        CACHE, replace(scenario, project=quick), order, progress=lambda _: None, cancel=lambda: False
    )
    return report, report.step and CACHE.scenario(scenario.bundle, report.step)


def rules(scenario):
    return sorted(finding.rule for finding in scenario.assessment.violations)


def visits(scenario):
    return [(visit.aircraft, visit.first_period, visit.kind) for visit in scenario.assessment.visits]


def good_starts(scenario, visit):
    return [period for period in range(50) if views.judge_starts(scenario, visit, [period])[0]["ok"]]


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
        (adjust(flying=1.1), 2100, ["interval"]),  # A1 flies 28 days of 11 hours after its visit.
        (adjust(joins={"A1": day(23)}), 2100, ["not_in_fleet", "not_in_fleet"]),
    ],
)
def test_each_edit_gets_the_verdict_and_the_cost_worked_out_by_hand(planned, edit, cost, broken):
    after = edited(planned, edit)
    verdict = views.overview(after)["verdict"]
    assert (verdict["objective"], rules(after), verdict["legal"]) == (cost, broken, not broken)
    assert after.step.effect["costBefore"] == 2100
    read_again = ScenarioCache().scenario(after.bundle, after.step)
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
    assert "elsewhere" in views.judge_starts(broken, 0, [24])[0]["text"]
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
        adjust(capacity=[bays(1, 0, 1) | {"resource": "dock"}]),
    ],
)
def test_an_edit_that_names_what_is_not_there_is_refused(planned, edit):
    with pytest.raises(InputError):
        edited(planned, edit)


def test_a_work_package_gives_each_task_s_reason_and_a_search_finds_it(planned):
    package = views.work_package(planned, 1)
    lines = [(task["component"], task["title"], task["reason"], task["due"]) for task in package["tasks"]]
    assert lines == [("wash", TITLE, "interval", day(30)), ("gear", "Gear", "interval", day(30))]
    assert (package["manHours"], package["tasks"][0]["yield"]) == (5, pytest.approx(25 / 30))
    found = [views.find(planned, text) for text in ("a1", "GEAR", "a1 gear", "nothing")]
    assert [(one["aircraft"], one["visits"]) for one in found] == [([0], None), ([0, 1], [0, 1]), ([0], [0]), ([], [])]


def test_a_search_finds_the_work_that_meets_a_directive():
    config = CONFIG | {"directives": [{"id": "AD-7", "component": "gear", "due": {"days": 40}}]}
    scenario = edited(opened(FILES | {"plan.yaml": json.dumps(config)}), LOAD_SCHEDULE)
    assert views.find(scenario, "ad-7")["actions"] == 2


def test_a_replan_keeps_the_pin_and_moves_only_what_must_move(planned):
    clashing = edited(planned, move(0, 25), adjust(pins=[pin(25)]))
    _, after = searched(clashing, "replan")
    (change,) = after.step.effect["visits"]
    assert (after.assessment.legal, after.assessment.objective) == (True, 2100)
    assert (0, 25, 1) in visits(after)
    assert (change["aircraft"], change["from"]) == (1, 25)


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
    _, mended = searched(removed, "replan")
    assert (removed.assessment.legal, mended.assessment.legal) == (False, True)
    assert mended.lower_bound == first.lower_bound


def test_a_bound_is_kept_only_while_the_problem_has_got_no_easier(planned):
    base = planned.step.adjustments
    closed = base | {"capacity": [bays(-1, 1, 2)], "pins": [pin(22)]}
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
    checked = maintplan.check(tmp_path / "scenario" / "plan.yaml", tmp_path / "plan.xlsx")
    result = maintplan.solve(tmp_path / "plan.yaml", stall_limit=0.1)
    assert (checked.legal, checked.objective, result.objective) == (True, 3100, 3100)
    reopened = advance.first_step(CACHE, Bundle.from_disk(tmp_path / "plan.yaml"))
    assert (visits(reopened), rules(reopened)) == (visits(scenario), [])


def test_the_report_of_a_scenario_tells_of_no_search_and_no_baseline(planned):
    report = downloads.make_file(planned, "report.html").decode()
    assert [text for text in ("No legal due-date plan", 'id="search"', ", seed 0") if text in report] == []


def test_a_plan_that_breaks_a_rule_gets_no_workbook(planned):
    with pytest.raises(InputError, match="breaks a rule"):
        downloads.make_file(edited(planned, move(0, 31)), "plan.xlsx")


def test_rolling_on_credits_the_work_really_done_and_names_what_was_not(planned):
    done = Attachment("done.csv", f"date,aircraft,component,action\n{day(22)},A1,gear,do\n".encode())
    bundle, notes = downloads.roll(planned, date.fromisoformat(day(24)), done=done, totals=None)
    rolled = advance.first_step(CACHE, bundle)
    assert visits(rolled) == [(1, 1, 1)]
    assert [item.limits[0].since.days for item in rolled.problem.items][::2] == [24, 24]
    assert rolled.problem.items[1].limits[0].since.hours == 20
    assert "wash" in " ".join(notes)


def test_every_example_opens():
    assert {"programme", "starter"} <= examples().keys()
    for config in examples().values():
        assert views.overview(advance.first_step(CACHE, Bundle.from_disk(config)))["timeline"]["aircraft"]["id"]
