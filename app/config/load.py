"""From a YAML file, a workbook or a mapping to a `Problem`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from maintplan.config.adjustments import adjusted
from maintplan.config.commitments import with_commitments
from maintplan.config.components import Catalogue, Supplies, build_stations, build_visits, keep_to_working_days
from maintplan.config.components.requirements import conventions_of
from maintplan.config.context import Context
from maintplan.config.extensions import with_extensions
from maintplan.config.failures import Failures
from maintplan.config.failures.predictions import with_predictions
from maintplan.config.fleet import Fleet
from maintplan.config.fleet.capacities import (
    build_availability,
    build_budgets,
    build_horizon,
    build_resource,
    build_spare,
    or_unlimited,
)
from maintplan.config.intervals import HeaderVocabulary
from maintplan.config.items import build_items
from maintplan.config.no_effect import warn_of_blanks, warn_of_idle_keys
from maintplan.config.project import NOT_HERE, Project, outward_settings
from maintplan.config.returns import with_returns
from maintplan.config.rules import with_rules
from maintplan.config.schema.config import Config
from maintplan.config.scrutiny import scrutinise
from maintplan.config.validation import validated
from maintplan.config.waiting import with_waiting_priced
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.problem import Objective, Problem
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.result import Settings
from maintplan.reading import Document, ReadingOptions, read_document
from maintplan.reading.formats.files import locate

if TYPE_CHECKING:
    from maintplan.fitting.sources import Fits

ConfigSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def load_problem(source: ConfigSource) -> Problem:
    """The problem of a config: `load_project` without the settings and warnings."""
    return load_project(source).problem


def stated_config(source: ConfigSource, reading: ReadingOptions | None = None) -> Config:
    """A config's own keys, checked, without reading any table. A breach of the schema is an `InputError`."""
    context = Context(*_document(source, allow_paths=True))
    config = validated(context, reading)
    context.raise_faults()
    return config


@collector_paused()
def load_project(
    source: ConfigSource | Document,
    *,
    folder: str | os.PathLike[str] | None = None,
    allow_paths: bool = True,
    until: date | None = None,
    fits: "Fits | None" = None,
    reading: ReadingOptions | None = None,
    keys: Mapping[str, object] | None = None,
    recast: Callable[[Config], Config] | None = None,
) -> Project:
    """Read and check a config.

    Args:
        source: The path of a YAML file or a workbook, or the config as a mapping or a parsed document.
        folder: What its paths are relative to. By default that is the file's own folder, or the working directory.
        allow_paths: Whether it may name a file, a scheduler or a solver program.
        until: The last day of the dated failure records that a fit may use.
        fits: Shared between loads of one config, so that its failure records are fitted once.
        reading: Replaces the config's own options for reading tables.
        keys: Replace the config's own top-level keys.
        recast: Changes the checked config before anything is built from it.

    Returns:
        The problem, with its settings and the warnings about it.

    Raises:
        InputError: With everything that is wrong with the config and its tables.
    """
    document, own_folder = _document(source, allow_paths)
    if keys and isinstance(document.data, Mapping):
        origins = {key: origin for key, origin in document.origins.items() if key[0] not in keys}
        document = replace(document, data={**document.data, **keys}, origins=origins)
    context = Context(document, Path(folder) if folder is not None and allow_paths else own_folder)
    config = validated(context, reading)
    warn_of_blanks(context, config)
    if recast and not context.damaged("horizon"):
        config = recast(config)
        context.warns_of_no_effect = False  # what has none here may well have one in the user's own horizon
    options = config.reading.overlaid(reading)
    context.options = options
    conventions = conventions_of(context, config, options)
    context.vocabulary = HeaderVocabulary(conventions)
    horizon = build_horizon(context, config)
    fleet = Fleet(context, config, horizon)
    supplies = Supplies(context, config, horizon)
    catalogue = Catalogue(context, config, fleet, supplies)
    built = build_items(context, config, fleet, catalogue, Failures(context, fleet, until, fits))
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
        budgets=build_budgets(context, horizon, config),
        stations=build_stations(context, config, supplies),
        labour_rate=float(config.labour_rate),
        name=config.name or "",
        skills=supplies.skills,
        access=supplies.access,
        left_out=catalogue.left_out,
        counters=fleet.counters,
        bans=built.bans,
        overdue=config.overdue,
        flying_margin=float(config.margin.flying),
    )
    warn_of_idle_keys(context, config, catalogue, problem)
    problem = with_waiting_priced(context, problem)
    if config.calendar.working_days_only:
        problem = keep_to_working_days(problem)
    complete = fleet.names.complete and catalogue.complete
    problem = with_extensions(context, config, fleet, problem, built.statuses, complete=complete)
    problem = with_returns(context, config, problem, complete=complete)
    problem = with_predictions(context, config.predictions, problem, complete=complete)
    problem = with_commitments(context, config, problem, complete=complete, dated=built.dated)
    problem = with_rules(context, config.rules, problem)
    settings = _settings(context, config)
    context.raise_faults()
    scrutinise(context, problem, conventions)
    context.raise_faults()
    return Project(
        problem=adjusted(problem, config.adjustments),
        settings=settings,
        name=document.name,
        warnings=context.warnings(),
        fits=built.fits,
        sources=built.sources,
        states=built.states,
        statuses=built.statuses,
        left_out_statuses=built.left_out,
        due_list=catalogue.due_list,
        usage_known=tuple(record.usage_known for record in fleet.records),
        reading=options,
        allow_paths=allow_paths,
        document=document,
        config=config,
        totals=tuple(record.totals for record in fleet.records),
        tables=context.tables,
    )


def _document(source: ConfigSource | Document, allow_paths: bool) -> tuple[Document, Path | None]:
    """The config as plain values, and what its paths are relative to."""
    folder = Path() if allow_paths else None
    if isinstance(source, Document):
        return source, folder
    if isinstance(source, Mapping):
        return Document("config", source), folder
    if isinstance(source, str | os.PathLike):
        path = locate(source, folder, "config")
        return read_document(path), path.parent
    raise InputError(Fault("config", f"a path or a mapping is needed here, not this {type(source).__name__}"))


def _settings(context: Context, config: Config) -> Settings:
    settings = Settings(**config.solver.model_dump())
    if context.folder is None:
        for name in outward_settings(settings):
            context.fault(("solver", name), *NOT_HERE)
    return settings
