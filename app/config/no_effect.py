"""Warnings for what a config states to no effect. Each is a sign that the user meant something else."""

from collections.abc import Iterator

from maintplan.config.components import Catalogue
from maintplan.config.context import Context, Key
from maintplan.config.schema.components import OverrideSpec
from maintplan.config.schema.config import WEEKDAYS, Config
from maintplan.config.schema.solver import SolverSpec
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Action
from maintplan.reading.fields import Spec


def warn_of_blanks(context: Context, config: Config) -> None:
    """Name each key that was never filled in, as in `limit: {hours: , days: 120}`, since that drops a rule.

    Args:
        context: Takes the warnings.
        config: The checked config.
    """
    for key in _blanks(config, ()):
        if key in context.document.origins:  # in a program, None is the usual way to leave a key out
            text = f"{context.place(key)}: this has no value, so it is left out. Fill it in, or remove it."
            context.warn(text, alike="keys have no value")


def _blanks(value: object, key: Key) -> Iterator[Key]:
    if isinstance(value, Spec) and not isinstance(value, SolverSpec):
        for name in sorted(value.model_fields_set):
            inner = getattr(value, name)
            if inner is None and not isinstance(value, OverrideSpec):  # there, a blank lifts a rule on purpose
                yield (*key, name)
            yield from _blanks(inner, (*key, name))
    elif isinstance(value, tuple | dict):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _blanks(inner, (*key, step))


def warn_of_idle_keys(context: Context, config: Config, catalogue: Catalogue, problem: Problem) -> None:
    """Name each aircraft that has nothing to plan, and each key that nothing else refers to.

    Args:
        context: Takes the warnings.
        config: The checked config.
        catalogue: What each aircraft carries.
        problem: The problem built from the config.
    """
    variants = {variant for carried in catalogue.carried for variant in carried.values()}
    actions = [action for variant in variants for action in variant.actions]
    _warn_of_idle_aircraft(context, catalogue, problem)
    _warn_of_idle_calendar(context, config, problem, actions)
    _warn_of_idle_supplies(context, config, problem, actions)
    if config.tasks is None and config.due_list is None and config.programme.model_dump(exclude_defaults=True):
        context.warn_of_no_effect(("programme",), "there is no `tasks` table")
    limits = (limit for item in problem.items for limit in item.limits)
    if config.month_end and not any(limit.first_months or limit.repeat_months for limit in limits):
        context.warn_of_no_effect(("month_end",), "no limit is in months or years")
    if config.reliability_floor and not any(item.floor for item in problem.items):
        context.warn(f"{context.place(('reliability_floor',))}: no component is marked critical, so it binds none.")
    with_floor = {item.part_name for item in problem.items if item.floor}
    for index, component in enumerate(config.components):
        if component.critical and component.id not in with_floor:
            context.warn_of_no_effect(("components", index, "critical"), "there is no `reliability_floor`")


def _warn_of_idle_aircraft(context: Context, catalogue: Catalogue, problem: Problem) -> None:
    for aircraft, carried in zip(problem.aircraft, catalogue.carried, strict=True):
        if not carried and aircraft.work_periods(problem.horizon):
            context.warn(
                f"{context.place(('aircraft',))}: {aircraft.id} has nothing to plan, since no component or task applies"
                " to it. Check its type against their `types`.",
                alike="aircraft have nothing to plan",
            )


def _warn_of_idle_calendar(context: Context, config: Config, problem: Problem, actions: list[Action]) -> None:
    has_days_off = bool(problem.horizon.holidays) or len(problem.horizon.working_days) < len(WEEKDAYS)
    durations = [*(action.duration for action in actions), *(kind.duration for kind in problem.visits)]
    if config.calendar.working_days_only:
        if not has_days_off:
            mend = "State `working_days` or `holidays`."
            context.warn_of_no_effect(("calendar", "working_days_only"), "every day is a working day", mend)
    elif has_days_off and not any(duration and duration.working_days for duration in durations):
        mend = "Work can fall on days off. To keep it to working days, add `working_days_only: true`."
        context.warn_of_no_effect(("calendar",), "no duration is in working days", mend)


def _warn_of_idle_supplies(context: Context, config: Config, problem: Problem, actions: list[Action]) -> None:
    used: set[int | None] = {skill.resource for skill in problem.skills}
    used.update(*(station.staff.values() for station in problem.stations))
    used.update(*(action.uses for action in actions), *(kind.uses for kind in problem.visits))
    for index, name in enumerate(config.resources):
        if index not in used:
            as_staff = "in a station's `staff`" if problem.stations else "as the skill of work with man-hours"
            mend = f"Name it in `uses`, or {as_staff}."
            context.warn_of_no_effect(("resources", name), "no work and no visit uses it", mend)
    taken = {spare for action in actions for spare in action.spares}
    for index, name in enumerate(config.spares):
        if index not in taken:
            context.warn_of_no_effect(("spares", name), "no action takes it", "Name it in an action's `spares`.")
    if problem.access and not any(action.access for action in actions):
        context.warn_of_no_effect(("access",), "no task or action names any access")
    if not any(action.labour or action.access for action in actions):
        keys: list[Key] = [("labour_rate",)] if config.labour_rate else []
        keys += [("visits", index, "max_man_hours") for index, kind in enumerate(config.visits) if kind.max_man_hours]
        keys += [("visits", index, "findings") for index, kind in enumerate(config.visits) if kind.findings]
        keys += [("stations", index, "labour_rate") for index, own in enumerate(config.stations) if own.labour_rate]
        for key in keys:
            context.warn_of_no_effect(key, "no task or action has man-hours")
