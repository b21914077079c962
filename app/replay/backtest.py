"""The closed loop from a config to its figures."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from maintplan.config.project import Project
from maintplan.fitting.sources import Source
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.result import Settings
from maintplan.replay.flying import Realised, fly
from maintplan.replay.histories import FOLDS, HeldOut, held_out
from maintplan.replay.planner import Planner
from maintplan.replay.rules import best_fixed_age, best_threshold, foresight
from maintplan.replay.shop import Shop
from maintplan.risk import RiskFigures
from maintplan.writing.table import OutputTable, finite

VERSION = 1
PLANNER = "planner"
FIXED_AGE = "best fixed age"
THRESHOLD = "best threshold"
FORESIGHT = "perfect foresight"

_GENERATIONS = 1
_RESAMPLES = 2000
_NOT_REPLAYED = ("blackouts", "pins", "forbid", "replan", "predictions", "reliability_floor", "returns")


def replay(project: Project, flags: Mapping[str, Any], tell: Callable[[str], object] = lambda _: None) -> RiskFigures:
    """Fly the recorded lives under the planner and under simpler rules, and measure what each costs.

    Args:
        project: A config with components that are fitted to readings, lives or a log.
        flags: Settings of the search that replace the config's. The time limit is that of each plan.
        tell: Is told of the progress.

    Returns:
        Each policy's cost per usage and failures, the planner's saving, and a table with a row for each life.

    Raises:
        InputError: If no component has such records, or they are too few to hold some out.
    """
    settings = _settings(project, flags)
    sources = _sources(project)
    units = {
        project.problem.counters[failure.unit] for index in sources if (failure := project.problem.items[index].failure)
    }
    if len(units) != 1:
        message = (
            f"the components count {' and '.join(sorted(units))}" if units else "no component has records to replay"
        )
        mend = (
            "Test those of one unit at a time." if units else "Give one `data` of the kind condition, lives or events."
        )
        raise InputError(Fault(project.name, message, mend))
    rng = np.random.default_rng(settings.seed)
    lives: dict[Source, HeldOut] = {}
    for source in dict.fromkeys(sources.values()):
        tell(f"{source.name}: fitting {FOLDS} times, each without the lives that it will predict.")
        try:
            lives[source] = held_out(source, rng)
        except InputError as error:
            place = f"{project.name}, {source.name} without a fifth of its lives"
            raise InputError(*(replace(fault, place=place) for fault in error.faults)) from None
    shop = Shop(project.problem, {index: lives[source] for index, source in sources.items()}, project.name)
    planner = Planner(shop, settings, lambda plans: tell(f"{plans:,} plans made.") if plans % 25 == 0 else None)
    flown = {PLANNER: fly(shop, planner)}
    tuned: dict[str, Mapping[str, float]] = {}
    tuned[FIXED_AGE], flown[FIXED_AGE] = best_fixed_age(shop)
    if all(life.read_at is not None for own in lives.values() for life in own.lives):
        tuned[THRESHOLD], flown[THRESHOLD] = best_threshold(shop)
    flown[FORESIGHT] = foresight(shop)
    notes = [f"{source.name}: {note}" for source, own in lives.items() for note in own.notes]
    summary = {
        "version": VERSION,
        "closed_loop": True,
        "unit": units.pop(),
        "lives": len(flown[PLANNER].cost),
        "plans": planner.plans,
        "policies": {name: _figures(each, tuned.get(name, {})) for name, each in flown.items()},
        "saving": {name: _saving(flown[PLANNER], each, rng) for name, each in flown.items() if name != PLANNER},
        "notes": [*notes, *_notes(project, sources, planner)],
    }
    return RiskFigures(summary, _by_life(shop, flown))


def _sources(project: Project) -> dict[int, Source]:
    """By item, the fits whose records tell of single parts."""
    return {index: model.source for index, model in enumerate(project.sources) if model and model.source.has_lives}


def _settings(project: Project, flags: Mapping[str, Any]) -> Settings:
    """Hundreds of small plans are made, so by default each gets a short search that repeats exactly."""
    assert project.config is not None
    stated = project.config.solver.model_fields_set | {key for key, value in flags.items() if value is not None}
    usual: dict[str, Any] = {"workers": 1}
    if not stated & {"method", "generations"}:
        usual |= {"method": "ga", "generations": _GENERATIONS}
    return replace(project.settings_with(flags), **{key: value for key, value in usual.items() if key not in stated})


def _figures(flown: Realised, settings: Mapping[str, float]) -> dict[str, object]:
    return {
        "cost_per_usage": flown.rate,
        "cost": float(flown.cost.sum()),
        "usage": float(flown.usage.sum()),
        "failures": int(flown.failures.sum()),
        "planned_changes": int(flown.changes.sum()),
        "setting": {name: finite(value) for name, value in settings.items()},
    }


def _saving(planned: Realised, other: Realised, rng: np.random.Generator) -> dict[str, object]:
    """The share of the other's cost per usage that the planner saves, with an interval from resampling the lives."""
    count = len(planned.cost)
    weights = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = (weights @ planned.cost) / (weights @ planned.usage) * (weights @ other.usage) / (weights @ other.cost)
        ends = np.quantile(1 - ratios, [0.025, 0.975]).tolist()
    share = 1 - planned.rate / other.rate if other.rate else math.nan
    return {"share": finite(share), "interval": list(map(finite, ends))}


def _notes(project: Project, sources: Mapping[int, Source], planner: Planner) -> Iterator[str]:
    problem = project.problem
    if others := dict.fromkeys(item.part_name for index, item in enumerate(problem.items) if index not in sources):
        names = list(others)
        yield f"Left out, for want of records: {', '.join(names[:10])}{', ...' if names[10:] else '.'}"
    if any(len(problem.items[index].actions) > 1 for index in sources):
        yield "A record cannot tell what other work would have done, so only the action that renews a part is planned."
    if keys := [key for key in _NOT_REPLAYED if getattr(project.config, key, None)]:
        yield f"The replay does not use {', '.join(keys)}."
    if planner.without_plan:
        yield f"{planner.without_plan:,} times the planner found no legal plan, and kept to its last."


def _by_life(shop: Shop, flown: Mapping[str, Realised]) -> OutputTable:
    lives = [(position.item, life) for position in shop.positions for life in position.lives]
    columns: dict[str, list[Any]] = {
        "aircraft": [shop.problem.aircraft[item.aircraft].id for item, _ in lives],
        "component": [item.component for item, _ in lives],
        "recorded_life": [life.end for _, life in lives],
    }
    for name, each in flown.items():
        columns |= {
            f"{name} {figure}".replace(" ", "_"): getattr(each, figure).tolist()
            for figure in ("usage", "failures", "cost")
        }
    return OutputTable(columns)
