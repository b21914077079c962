"""`plan.xlsx`: the plan as the planning office and the hangar use it."""

from collections.abc import Iterator, Mapping
from datetime import date

from maintplan.output.plan.sentences import (
    behaviour_sentence,
    flying_sentence,
    kind_name,
    one_more_sentence,
    pool_sentence,
    station_sentence,
    visit_change_sentence,
    wait_sentence,
)
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import label, verdict
from maintplan.writing.table import Cell, OutputTable
from maintplan.writing.xlsx import Sheet, workbook_bytes

_Line = tuple[str, str, Cell]  # section, what the line is, and its value


def plan_workbook(summary: Summary, tables: Mapping[str, OutputTable]) -> bytes:
    """Write a plan as an Excel workbook.

    Args:
        summary: The figures of a run that has a plan. They are the first sheet.
        tables: The other sheets, by name. A table of work by package prints each package on a page of its own.

    Returns:
        The file's content.
    """
    lines = [*_result_lines(summary), *_plan_lines(summary), *_run_lines(summary)]
    sheets = [Sheet("Summary", OutputTable.from_rows(("section", "line", "value"), lines))]
    for name, table in tables.items():
        lists_work_by_package = {"package", "action"} <= table.columns.keys()
        sheets.append(Sheet(name, table, page_by="package" if lists_work_by_package else None))
    return workbook_bytes(sheets)


def _result_lines(summary: Summary) -> Iterator[_Line]:
    yield "Result", "Status", verdict(summary)
    yield "Result", "Money spent", summary["money_spent"]["total"]
    yield "Result", "Money spent on planned work", summary["money_spent"]["planned_work"]
    yield "Result", "Money expected to go on failures", summary["money_spent"]["failures"]
    yield "Result", "Total cost (objective)", summary["objective"]
    yield "Result", "Lower bound", summary["lower_bound"]
    yield "Result", "Proven gap", summary["gap_amount"]
    yield "Result", "Proven gap, %", _in_percent(summary["gap"])
    baselines = {name: objective for name, objective in summary["baselines"].items() if objective is not None}
    for name, objective in sorted(baselines.items(), key=lambda pair: pair[1]):
        saving = objective - summary["objective"]
        yield "Result", f"Cost of the {name} plan", objective
        yield "Result", f"Saving against {name}", saving
        yield "Result", f"Saving against {name}, %", _in_percent(saving / objective if objective > 0 else 0.0)
    yield "Result", "Expected failures", summary["expected_failures"]
    yield "Result", "Mean yield, %", _in_percent(summary["mean_yield"])
    yield "More flying", flying_sentence(summary["more_flying"]), None
    for step in summary["margin_steps"] or ():
        yield "More flying", f"Total cost with a margin of {100 * step['margin']:g}%", step["objective"]
    for resource in summary["resources"]:
        if resource["worth_of_one_more"] is not None:
            yield "Resources", one_more_sentence(resource), None
    for name, worth in (summary["station_worth"] or {}).items():
        yield "Stations", station_sentence(name, worth), None


def _plan_lines(summary: Summary) -> Iterator[_Line]:
    yield "Plan", "First day", date.fromisoformat(summary["horizon"]["start"])
    yield "Plan", "Last day", date.fromisoformat(summary["horizon"]["end"])
    for section, key in (
        ("Plan", "counts"),
        ("Rows", "rows"),
        ("Cost by part", "cost_by_part"),
        ("Downtime hours", "downtime_hours"),
    ):
        for name, value in summary[key].items():
            yield section, label(name), value
    for name, line in summary["criteria"].items():
        yield "Criteria, weighted", label(name), line["value"]
    for line in summary["visits_by_kind"]:
        yield "Visits by kind", kind_name(line), line["visits"]
    for line in summary["stations"]:
        for key in ("visits", "ground_days", "cost", "man_hours"):
            yield f"Station {line['name']}", label(key), line[key]
    for year, spent in summary["spent_by_year"].items():
        yield "Spent on actions and visits", year, spent
    for pool in summary["pools"]:
        yield "Pools", pool_sentence(pool), None
    if summary["man_hours"]["total"]:
        yield "Man-hours", "Total", summary["man_hours"]["total"]
        yield "Man-hours", "Of which for access", summary["man_hours"]["access"]
        if summary["man_hours"]["findings"]:
            yield "Man-hours", "Of which for findings", summary["man_hours"]["findings"]
        for skill, hours in summary["man_hours"]["by_skill"].items():
            yield "Man-hours by skill", skill, hours
    for kind, count in (summary["changes"] or {}).items():
        yield "Changes", label(kind), count
    for change in summary["visits_changed"] or ():
        yield "Changes", visit_change_sentence(change), None


def _run_lines(summary: Summary) -> Iterator[_Line]:
    for key in ("method", "seed", "version"):
        yield "Run", label(key), str(summary[key])
    yield "Run", "Seconds", summary["seconds"]
    for task in summary["left_out"]:
        yield "Left out of the plan", task["task"], task["interval"]
    for wait in summary["waits"]:
        yield "Waiting", wait_sentence(wait), None
    for line in summary["assumed_behaviour"]:
        yield "Assumed", behaviour_sentence(line), None
    for note in summary["notes"]:
        yield "Note", note, None
    for warning in summary["warnings"]:
        yield "Warning", warning["message"], None


def _in_percent(share: float | None) -> float | None:
    return None if share is None else 100 * share
