"""From a YAML file, a workbook or a mapping to a `Problem`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

from maintplan.config.blanks import warn_of_blanks
from maintplan.config.capacities import build_availability, build_horizon, build_resource, build_spare, or_unlimited
from maintplan.config.commitments import with_commitments
from maintplan.config.components import Catalogue, Supplies, build_visits, keep_to_working_days
from maintplan.config.context import Context, collector_paused, overlaid
from maintplan.config.fleet import Fleet
from maintplan.config.items import build_items
from maintplan.config.project import NOT_HERE, Project, outward_settings
from maintplan.config.schema.config import Config
from maintplan.config.validation import validated
from maintplan.constraints.problem import Objective, Problem
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.result import Settings
from maintplan.reading import Document, ReadingOptions, read_document
from maintplan.reading.files import locate

ConfigSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def load_problem(source: ConfigSource) -> Problem:
    return load_project(source).problem


@collector_paused()
def load_project(
    source: ConfigSource | Document,
    *,
    folder: str | os.PathLike[str] | None = None,
    allow_paths: bool = True,
    until: date | None = None,
    reading: ReadingOptions | None = None,
    keys: Mapping[str, object] | None = None,
    recast: Callable[[Config], Config] | None = None,
) -> Project:
    """Read and check a config, or raise an `InputError` with everything that is wrong with it.

    Paths in it are relative to `folder`: by default the config file's own, or the working directory for a mapping.
    Without `allow_paths` it may name no file, scheduler or solver program. `until` cuts off the dated failure records.
    `reading` and `keys` replace the config's own options for reading tables and its top-level keys. `recast` changes
    the checked config before anything is built from it.
    """
    base = Path() if allow_paths else None
    if isinstance(source, str | os.PathLike):
        path = locate(source, base, "config")
        document = read_document(path)
        base = path.parent
    elif isinstance(source, Document | Mapping):
        document = source if isinstance(source, Document) else Document("config", source)
    else:
        raise InputError(Fault("config", f"a path or a mapping is needed here, not this {type(source).__name__}"))
    if keys and isinstance(document.data, Mapping):
        origins = {key: origin for key, origin in document.origins.items() if key[0] not in keys}
        document = replace(document, data={**document.data, **keys}, origins=origins)
    context = Context(document, Path(folder) if folder is not None and allow_paths else base)
    config = validated(context, reading)
    warn_of_blanks(context, config)
    if recast and not context.damaged("horizon"):
        config = recast(config)
    context.options = overlaid(config.reading, reading)
    horizon = build_horizon(context, config)
    fleet = Fleet(context, config, horizon)
    supplies = Supplies(context, config, horizon)
    catalogue = Catalogue(context, config, fleet, supplies)
    built = build_items(context, config, fleet, catalogue, until)
    problem = Problem(
        horizon=horizon,
        aircraft=tuple(record.aircraft for record in fleet.records),
        items=built.items,
        visits=build_visits(context, config, supplies),
        resources=tuple(build_resource(context, horizon, name, spec) for name, spec in config.resources.items()),
        spares=tuple(build_spare(context, horizon, name, spec) for name, spec in config.spares.items()),
        objective=Objective(**config.objective.model_dump()),
        max_actions_per_period=or_unlimited(config.max_actions_per_period),
        min_available=build_availability(context, horizon, config),
        budget=or_unlimited(config.budget),
        skills=supplies.skills,
        access=supplies.access,
        left_out=catalogue.left_out,
        overdue=config.overdue,
        flying_margin=float(config.margin.flying),
    )
    if config.calendar.working_days_only:
        problem = keep_to_working_days(problem)
    if config.reliability_floor and not any(component.critical for component in config.components):
        context.warn(f"{context.place(('reliability_floor',))}: no component is marked critical, so it binds none.")
    complete = fleet.names.complete and catalogue.complete
    problem = with_commitments(context, config, problem, complete=complete, dated=built.dated)
    settings = _settings(context, config)
    context.raise_faults()
    return Project(
        problem=problem,
        settings=settings,
        name=document.name,
        warnings=context.warnings(),
        fits=built.fits,
        sources=built.sources,
        states=built.states,
        usage_known=tuple(tuple(not months for months in record.months_unknown) for record in fleet.records),
        reading=context.options,
        allow_paths=allow_paths,
        ignore_columns=config.ignore_columns or (),
    )


def _settings(context: Context, config: Config) -> Settings:
    settings = Settings(**config.solver.model_dump())
    if context.folder is None:
        for name in outward_settings(settings):
            context.fault(("solver", name), *NOT_HERE)
    return settings
