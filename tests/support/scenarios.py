"""Scenarios of the page, made without a service. See `support.desk` for the problem."""

from dataclasses import replace

from maintplan.desk import advance, mending, searching
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.cache import ScenarioCache
from maintplan.server.scenarios.requests import EditRequest
from support.desk import FILES, day

CACHE = ScenarioCache()
UNWATCHED = searching.SearchWatch(lambda _: None, lambda: False)


def opened(files=FILES):
    return advance.first_step(
        CACHE, ProjectBundle.of("plan.yaml", {name: text.encode() for name, text in files.items()})
    )


def edited(scenario, *edits):
    for edit in edits:
        scenario = advance.apply_edit(CACHE, scenario, EditRequest.model_validate({"edit": edit}).edit)
    return scenario


def mended(scenario):
    offer, step = mending.offer(CACHE, scenario)
    return offer, step and CACHE.scenario(scenario.bundle, step)


def searched(scenario, mode, seconds=60, **stops):
    settings = replace(scenario.project.settings, **(stops or {"stall_limit": 0.2}))
    if mode == "plan":
        quick = replace(scenario, project=replace(scenario.project, settings=settings))
        report = searching.plan(CACHE, quick, seconds, UNWATCHED)
    else:
        report = searching.replan(CACHE, scenario, searching.SearchOrder(mode=mode, seconds=seconds), UNWATCHED)
    return report, report.step and CACHE.scenario(scenario.bundle, report.step)


def adjust(**adjustments):
    return {"type": "adjust", "label": "adjusted", "adjustments": adjustments}


def bays(change, first, last):
    return {"resource": "bay", "change": change, "first": day(first), "last": day(last)}


def pin(number, aircraft="A1"):
    return {"aircraft": aircraft, "date": day(number), "visit": "hangar"}


def rules(scenario):
    return sorted(finding.rule for finding in scenario.assessment.violations)


def visits(scenario):
    return [(visit.aircraft, visit.first_period, visit.kind) for visit in scenario.assessment.visits]
