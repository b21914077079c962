"""From a log to what each study fits: lives, counts in bins of age, or a failure flow."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from maintplan.models.design import Column, Orders
from maintplan.models.events.analysis import History
from maintplan.models.events.histories import FAILURE, REPLACE, Stretches, cut_stretches
from maintplan.models.lives.data import Lives
from maintplan.records.arguments import RENEWS
from maintplan.records.intake import Intake
from maintplan.records.log import ACTIONS, END, START, Log
from maintplan.records.logs.entries import read_log
from maintplan.records.logs.fleet import aircraft_covariates
from maintplan.records.logs.observation import Observation, Observed
from maintplan.records.prepared import Prepared
from maintplan.records.tables.lives import longest_kept
from maintplan.writing.table import OutputTable

_FEWEST_TRIMMED = 20  # gaps; a quantile of fewer would drop the longest whatever it was
_FEWEST_ROWS = 3  # per aircraft; with fewer, many others must have flown without a report
_FEWEST_LIGHTER = 10  # inspections and repairs, before a life fit warns that it does not use them
_CROWDED = 0.1  # failures a day on one aircraft; at this rate, one in twenty falls on the day of another
_MOST_OPEN = 0.2  # the share of open intervals up to which the likelihood's correction for a trim holds


def read_events(intake: Intake, data: object) -> Prepared:
    """Read a log, and cut from it what the chosen kind of model is fitted on.

    Args:
        intake: The fit's options and account.
        data: The log.

    Returns:
        Each component's history, or its failure flow.

    Raises:
        InputError: If the log or a table beside it cannot be used.
    """
    log = read_log(intake, data)
    _choose_regression(intake, log)
    options = intake.options
    renews = RENEWS.get(options.model, options.failure_renews)
    observation = Observation(intake, log, renews=log.dated if renews is None else renews)
    observed = {name: observation.of(name) for name in log.entries if name}
    prepared = Prepared(
        components={}, unit=log.unit, rows=sum(map(len, log.tables)), reports={}, failures={}, clean=OutputTable({})
    )
    if options.study == "flow":
        from maintplan.records.logs.flow import with_flows

        prepared = with_flows(prepared, intake, observation, observed)
    else:
        undecided = renews is None and not log.dated and options.model is None and not options.known_shape
        covariates = aircraft_covariates(intake, log) if options.study == "lives" and options.covariates else ({}, {})
        histories = {
            name: _history(intake, observation, own, covariates, undecided=undecided) for name, own in observed.items()
        }
        if log.dated and not observation.renews and not all(each.process.known.all() for each in histories.values()):
            text = "until a part is first replaced, its age counts from the first day"
            intake.warn(log.tables[0], f"{text}. `part_age` on a `start` row states it.")
        prepared = replace(prepared, components=histories, clean=_clean_log(intake, log))
        if options.study == "counts":
            from maintplan.records.logs.counts import with_counts

            prepared = with_counts(prepared, intake, observation, observed, histories)
    kept = {
        name: sum(event.what == FAILURE and log.source_of(event.row) not in intake.dropped for event in events)
        for name, (events, _, _) in observed.items()
    }
    window = observation.window
    intake.warnings += [f"{log.tables[0].name}: {caution}" for caution in _cautions(intake, observation, kept)]
    return replace(
        prepared,
        reports=dict.fromkeys(observed, 0) | Counter(component for component, _, _ in log.reports),
        failures=kept,
        aircraft=Counter(component for component, name in {report[:2] for report in log.reports} if name),
        watched=observation.watch.exposure,
        activity=observation.activity(),
        silences=observation.silences,
        first_day=date.fromordinal(int(window.start.min())) if log.dated else None,
        last_day=date.fromordinal(int(window.stop.max()) - 1) if log.dated else None,
        log=log,
    )


def _choose_regression(intake: Intake, log: Log) -> None:
    """With covariates a log gets a life model, unless it holds lighter work, which only a regression on counts uses."""
    options = intake.options
    is_open = (
        options.covariates and options.model is None and not (options.known_shape or options.within or options.prior)
    )
    lighter = any(entry.what in ACTIONS[:-1] for entries in log.entries.values() for entry in entries)
    if options.study == "lives" and is_open and lighter:
        intake.options = options.model_copy(update={"model": "poisson"})
        text = "the log holds inspections or repairs, so the covariates go into a Poisson regression by last action"
        intake.warn(log.tables[0], f"{text}. State the model: poisson, or weibull for a life model.")


def _cautions(intake: Intake, observation: Observation, failures: Mapping[str, int]) -> Iterator[str]:
    log = observation.log
    window = observation.window
    if (
        intake.options.study == "lives"
        and intake.options.model != "restores"
        and (lighter := _lighter_work(intake, log))
    ):
        yield (
            f"life models pass over its {lighter:,} inspections and repairs. If that work takes off any wear, the"
            " verdicts can miss the wear-out: the models restores and poisson allow for it."
        )
    if not log.dated:
        return
    busiest = max(failures, key=failures.__getitem__)
    if observation.step and failures[busiest] > _CROWDED * window.length:
        yield (
            f"'{busiest}' fails so often that separate failures share a day. Taking them as one lowers its rate;"
            " `drop_repeats` set to identical keeps them."
        )
    # A log that marks when each aircraft was watched lists those without a failure too.
    marked = {entry.aircraft for entries in log.entries.values() for entry in entries if entry.what in (START, END)}
    if log.fleet is None and len(log.aircraft) - len(marked) > max(sum(map(len, log.tables)) / _FEWEST_ROWS, 1):
        yield (
            "there are too few reports per aircraft for a life fit, and aircraft without any are missing, so the rates"
            " are too high. List every aircraft in `fleet`."
        )


def _lighter_work(intake: Intake, log: Log) -> int:
    """The number of inspections and repairs, if they are enough to shape the lives."""
    kinds = Counter(
        entry.what
        for entries in log.entries.values()
        for entry in entries
        if log.source_of(entry.row) not in intake.dropped
    )
    lighter = sum(kinds[action] for action in ACTIONS if action != REPLACE)
    return lighter if lighter >= max(_FEWEST_LIGHTER, kinds[FAILURE] / 2) else 0


def _history(
    intake: Intake,
    observation: Observation,
    observed: Observed,
    covariates: tuple[Mapping[str, Column], Orders],
    *,
    undecided: bool,
) -> History:
    options = intake.options
    events, _, watch = observed
    renews = observation.renews
    process = cut_stretches(events, watch, frozenset(() if observation.log.dated and renews else [REPLACE]))
    if_renewed = cut_stretches(events, watch, frozenset((REPLACE, FAILURE)))
    fitted = if_renewed if renews else replace(process, known=np.ones_like(process.known))
    by_aircraft, orders = covariates
    of_stretches = {name: values[fitted.aircraft] for name, values in by_aircraft.items()}
    lives = replace(fitted.lives(observation.step), covariates=of_stretches, orders=orders)
    trims = options.study == "lives" and bool(options.trim or options.outliers)
    if renews and (trims or (options.study == "lives" and options.as_published and not by_aircraft)):
        lives = _trimmed(intake, observation, if_renewed)
    elif trims:
        intake.warnings.append(
            "Nothing is trimmed: gaps are lives only where failures renew, as with the model weibull."
        )
    return History(
        lives=lives,
        renews=renews,
        process=process,
        if_renewed=if_renewed,
        aircraft=observation.names,
        undecided=undecided,
        starts_aged=bool(watch.ages),
        clocks=_clocks(observed) if options.model == "restores" else None,
    )


def _clocks(observed: Observed) -> dict[str, Stretches]:
    """The log cut by the clock of each action that it holds, which that action and every heavier one reset."""
    done = {event.what for event in observed.events} | {REPLACE}
    return {
        action: cut_stretches(observed.events, observed.watch, frozenset(ACTIONS[rank:]))
        for rank, action in enumerate(ACTIONS)
        if action in done
    }


def _trimmed(intake: Intake, observation: Observation, stretches: Stretches) -> Lives:
    """The study fits whole gaps alone. The sound form keeps the open ones, and tells the likelihood of the trim."""
    options = intake.options
    ages = stretches.end - stretches.origin
    usable = stretches.known & (stretches.start == stretches.origin)
    whole = usable & stretches.failed
    if not options.as_published and (whole.sum() < _FEWEST_TRIMMED or whole.sum() < (1 - _MOST_OPEN) * usable.sum()):
        intake.warnings.append(f"Components with under {_FEWEST_TRIMMED} gaps, or many open ones, are not trimmed.")
        return stretches.lives(observation.step)
    limit = longest_kept(ages[whole], options) if whole.any() else math.inf
    for at in np.flatnonzero(stretches.failed & ~(usable & (ages <= limit))):
        if usable[at]:
            observation.drop(int(stretches.row[at]), "trimmed", f"its gap of {ages[at]:.6g} is above {limit:.6g}")
        else:
            observation.drop(int(stretches.row[at]), "a first failure, which only starts the first whole gap")
    if options.as_published:
        return stretches.take(whole & (ages <= limit)).lives()
    # A gap of `limit` whole days stands for any up to the end of that day.
    return stretches.take((whole & (ages <= limit)) | (usable & (ages < limit))).lives(observation.step, limit)


def _clean_log(intake: Intake, log: Log) -> OutputTable:
    names = list(log.aircraft)
    rows = sorted(
        (entry.at, names[entry.aircraft], component, entry.what)
        for component, entries in log.entries.items()
        for entry in entries
        if log.source_of(entry.row) not in intake.dropped
    )
    stated = ((date.fromordinal(int(at)) if log.dated else at, *rest) for at, *rest in rows)
    return OutputTable.from_rows(("date" if log.dated else "age", "aircraft", "component", "event"), stated)
