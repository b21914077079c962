"""What a config's `failure` names, fitted or saved, as curves for each aircraft and last action."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from maintplan.fitting.analyses import fit_records
from maintplan.fitting.reader import FailureRecords, read_records
from maintplan.fitting.result import FitResult
from maintplan.fitting.saved import SavedComponent, SavedFile, read_saved
from maintplan.models.curves import Curve
from maintplan.models.design import AGE, AIRCRAFT_AGE, COMPONENT, LAST_ACTION, STUDY_CODES, Covariate
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.events.cleaning import name_key
from maintplan.models.events.histories import FAILURE, REPLACE
from maintplan.models.fitted import BoostedModel, FittedModel, RegressionModel
from maintplan.reading.values.cells import cell_text
from maintplan.reading.values.options import ReadingOptions
from maintplan.records.arguments import RENEWS
from maintplan.records.intake import Intake, column_mend
from maintplan.records.log import ACTIONS, END, Entry, Log, meaning_of
from maintplan.records.names import find_name, pick_component
from maintplan.records.options import DataSource, FitOptions, PriorSpec, SavedSource

Values = tuple[tuple[str, float | str], ...]  # of covariates, by name
Fits = dict[str, tuple[FailureRecords, FitResult] | InputError]  # by the data and the options

_SPELT_OUT = (
    PriorSpec,
    str,
    int,
    float,
    date,
    Path,
    tuple,
    list,
    dict,
    type(None),
)  # a DataFrame's text leaves rows out


@dataclass(frozen=True, eq=False)
class ItemModel:
    """A component's model as it holds for one aircraft."""

    source: "Source"
    settings: tuple[Values, ...]  # one for each curve
    warnings: tuple[str, ...] = ()

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        return self.curves_of(self.source.model)

    def curves_of(self, model: FittedModel) -> tuple[Curve, ...]:
        """The item's curves under the source's model, or under a draw from it."""
        return tuple(model.curve_for(dict(values)) for values in self.settings)


@dataclass(frozen=True, eq=False)
class Source:
    """One component's model."""

    name: str  # of the component, in the config
    fitted: SavedComponent
    unit: str | None
    summary: str
    warnings: tuple[str, ...]
    fixed: Values = ()  # covariates that are the same for all its items
    log: Log | None = None
    entries: Sequence[Entry] = ()  # its part of the log, whole, whatever was fitted
    fit: FitResult | None = None  # where it was fitted in this run
    records: FailureRecords | None = None
    fit_name: str = ""  # of the component, in that fit
    _items: dict[tuple[Values, ...], ItemModel] = field(default_factory=dict)

    @property
    def model(self) -> FittedModel:
        return self.fitted.planning

    @property
    def renews(self) -> bool:
        """Whether the data are lives that a failure ends."""
        return self.fitted.renews

    @property
    def critical(self) -> bool:
        """Whether the fit marks the component as critical."""
        return self.fitted.critical

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that it needs from the table of aircraft."""
        return tuple(self._of_aircraft)

    @property
    def by_last_action(self) -> bool:
        """Whether each action has a curve of its own."""
        return any(covariate.name == LAST_ACTION for covariate in self.model.covariates)

    @property
    def has_lives(self) -> bool:
        """Whether it was fitted in this run, to records that tell of single parts."""
        options = self.records.options if self.records else None
        return options is not None and options.kind in ("condition", "lives", "events") and options.study != "flow"

    @property
    def last_day(self) -> date | None:
        """The last day of its log, if that has dates."""
        if not (self.log and self.log.dated):
            return None
        return date.fromordinal(int(max(entry.at for entries in self.log.entries.values() for entry in entries)))

    def for_aircraft(self, values: Mapping[str, object], actions: Sequence[str], place: str) -> ItemModel:
        """Settle the model's covariates for one aircraft.

        Args:
            values: The aircraft's value in each column of `covariates`.
            actions: The names of the component's actions, lightest first.
            place: The aircraft's row, for messages.

        Returns:
            The item's model. Aircraft with equal values share one.

        Raises:
            InputError: If a value is missing, or is a label that the data did not have.
        """
        own = list(self.fixed)
        warnings = []
        for column, covariate in self._of_aircraft.items():
            value = _value(covariate, values[column], place)
            own.append((covariate.name, value))
            if isinstance(value, float) and not covariate.low <= value <= covariate.high:
                fitted = f"{covariate.low:g} to {covariate.high:g}"
                warnings.append(f"{place}: {column} {value:g} is outside the fitted {fitted}, so the nearest is used.")
        settings: tuple[Values, ...] = (tuple(own),)
        for covariate in self.model.covariates:
            if covariate.name == LAST_ACTION:
                settings = tuple((*own, (LAST_ACTION, _value(covariate, action, self.name))) for action in actions)
        item = self._items.setdefault(settings, ItemModel(self, settings))
        return replace(item, warnings=tuple(warnings)) if warnings else item

    def logged(self, aircraft: str) -> tuple[tuple[date, str], ...]:
        """The aircraft's failures and work in a log of dates. Replacing a failed part is part of its failure."""
        own = {(entry.at, entry.what) for entry in self._entries_of(aircraft)} if self.log and self.log.dated else set()
        done = sorted((at, what) for at, what in own if what != REPLACE or (at, FAILURE) not in own)
        return tuple((date.fromordinal(int(at)), what) for at, what in done if what in (FAILURE, *ACTIONS))

    def since(self, aircraft: str, action: str, day: date) -> dict[str, float]:
        """The usage since the log last shows this action or a heavier one, in the units that it can tell."""
        log = self.log
        entries = self._entries_of(aircraft)
        index = self._aircraft.get(name_key(aircraft))
        if log is None or index is None:
            return {}
        resetting = {*ACTIONS[ACTIONS.index(meaning_of(action) or REPLACE) :], *([FAILURE] if self.renews else [])}
        resets = [entry.at for entry in entries if entry.what in resetting]
        if not log.dated:
            own_ends = [entry.at for entry in entries if entry.what == END]
            return {
                self.unit or "hours": max(own_ends, default=self._oldest.get(index, 0.0)) - max(resets, default=0.0)
            }
        today = day.toordinal()
        last = max((at for at in resets if at < today), default=None)
        if last is None:
            return {}
        first, stop = log.usage.covered(index)
        flown = float(np.diff(log.usage.clock(index, [last + 1, today]))[0])
        return ({log.usage.unit: flown} if first <= last + 1 and today <= stop else {}) | {"days": today - last}

    def _entries_of(self, aircraft: str) -> list[Entry]:
        return self._by_aircraft.get(self._aircraft.get(name_key(aircraft), -1), [])

    @cached_property
    def _aircraft(self) -> dict[str, int]:
        return {name_key(name): index for name, index in self.log.aircraft.items()} if self.log else {}

    @cached_property
    def _by_aircraft(self) -> dict[int, list[Entry]]:
        grouped: dict[int, list[Entry]] = {}
        for entry in self.entries:
            grouped.setdefault(entry.aircraft, []).append(entry)
        return grouped

    @cached_property
    def _oldest(self) -> dict[int, float]:
        entries = sorted(entry for own in self.log.entries.values() for entry in own) if self.log else []
        return {entry.aircraft: entry.at for entry in entries}

    @cached_property
    def _of_aircraft(self) -> dict[str, Covariate]:
        own = (each for each in self.model.covariates if each.name not in (AGE, LAST_ACTION, COMPONENT))
        return {AGE if covariate.name == AIRCRAFT_AGE else covariate.name: covariate for covariate in own}


class Sources:
    """The models of one config. Components that name the same data with the same options share one fit.

    Args:
        folder: What paths are relative to. None allows no path.
        until: The last day of the dated records that a fit may use.
        reading: How tables are read.
        fits: The fits made so far, to which new ones are added.
        counters: The names of what the aircraft count.
    """

    def __init__(
        self,
        folder: Path | None,
        *,
        until: date | None,
        reading: ReadingOptions,
        fits: Fits,
        counters: Sequence[str] = (),
    ) -> None:
        self._counters = counters
        self._folder = folder
        self._until = until
        self._reading = reading
        self._fits = fits
        self._files: dict[object, SavedFile] = {}

    def resolve(self, spec: DataSource | SavedSource, component: str, place: str) -> Source:
        """Fit or read the model that a `failure` key names.

        Args:
            spec: The key.
            component: The component's id in the config.
            place: Where the key stands, for messages.

        Returns:
            The component's model, with every caveat of the fit among its warnings.

        Raises:
            InputError: If the data cannot be fitted, the file cannot be read, or it lacks the component.
        """
        wanted = spec.component or component
        if isinstance(spec, SavedSource):
            key = spec.saved if isinstance(spec.saved, str) else id(spec.saved)
            if key not in self._files:
                self._files[key] = read_saved(spec.saved, self._folder, place)
            file = self._files[key]
            fitted = file.components[pick_component(wanted, file.components, {}, place)]
            source = _source(fitted, wanted=wanted, component=component, unit=file.unit, data=file.data, place=place)
            source = replace(source, warnings=(*file.caveats, *source.warnings))
            return self._with_cut_off(source, file.last_day, place)
        records, result = self._fitted(spec, place)
        name = pick_component(wanted, result.components, result.failed, place)
        fitted = result.saved_component(name)
        log = records.prepared.log
        source = _source(fitted, wanted=wanted, component=component, unit=result.unit, data=result.name, place=place)
        source = replace(
            source,
            warnings=(*result.cautions, *source.warnings),
            log=log,
            entries=log.entries[name] if log else (),
            fit=result,
            records=records,
            fit_name=name,
        )
        return self._with_cut_off(source, result.preparation.last_day, place)

    def _fitted(self, spec: DataSource, place: str) -> tuple[FailureRecords, FitResult]:
        values = {key: getattr(spec, key) for key in FitOptions.model_fields}
        if getattr(spec, "behaviour", None) == "renewal" and spec.kind == "events" and RENEWS.get(spec.model, True):
            values["failure_renews"] = spec.failure_renews is not False
        given = (spec.data, self._until, *values.values())
        key = repr([value if isinstance(value, _SPELT_OUT) else id(value) for value in given])
        if key not in self._fits:
            try:
                records = self._read(spec, values, place)
                self._fits[key] = records, fit_records(records, from_readings=False)
            except InputError as error:
                self._fits[key] = error
        if isinstance(found := self._fits[key], InputError):
            raise found
        return found

    def _read(self, spec: DataSource, values: dict[str, object], place: str) -> FailureRecords:
        def read(until: date | None) -> FailureRecords:
            options = FitOptions.model_construct(None, **{**values, "until": until})
            intake = Intake(options, self._folder, self._reading, place, self._counters, for_one_component=True)
            return read_records(intake, spec.data)

        records = read(spec.until)
        last_day = records.preparation.last_day  # only now is it known whether the records have dates
        return read(self._until) if self._until and last_day and last_day > self._until else records

    def _with_cut_off(self, source: Source, last_day: date | None, place: str) -> Source:
        if self._until is None or (last_day and last_day <= self._until):
            return source
        warning = f"{place}: this model cannot be cut off at {self._until}, so it may rest on later failures."
        return replace(source, warnings=(*source.warnings, warning))


def draw_curves(items: Sequence[ItemModel | None], rng: np.random.Generator) -> list[tuple[Curve, ...] | None]:
    """Each item's curves under one draw of the fitted parameters. Items of one model share its draw."""
    models: dict[int, FittedModel] = {}
    curves: dict[ItemModel, tuple[Curve, ...]] = {}
    for item in items:
        if item and item not in curves:
            if id(item.source.model) not in models:
                models[id(item.source.model)] = item.source.model.draw(rng)
            curves[item] = item.curves_of(models[id(item.source.model)])
    return [curves[item] if item else None for item in items]


def _source(fitted: SavedComponent, *, wanted: str, component: str, unit: str | None, data: str, place: str) -> Source:
    """`wanted` is the component's name in the data, and `component` its id in the config."""
    model = fitted.planning
    if isinstance(model, RegressionModel | BoostedModel) and not model.per_exposure:
        message = "the counts have no exposure, and a plan needs a rate per unit of age"
        raise InputError(Fault(place, message, column_mend("exposure")))
    counted = "" if fitted.failures is None else f"{fitted.failures:,.0f} failures in "
    verdict = f": {fitted.verdict}" if fitted.verdict else ""
    return Source(
        name=component,
        fitted=fitted,
        unit=unit,
        summary=f"{component}: {fitted.description}, from {counted}{Path(data).name}{verdict}",
        warnings=tuple(f"{component}: {caveat}" for caveat in fitted.caveats),
        fixed=tuple((COMPONENT, _value(each, wanted, place)) for each in model.covariates if each.name == COMPONENT),
    )


def _value(covariate: Covariate, given: object, place: str) -> float | str:
    """A value from a config, as the fit knows it. The Poisson study's words also stand for their codes."""
    if not isinstance(given, str | float):
        raise InputError(
            Fault(place, f"there is no value of {covariate.name}, on which a failure model depends", "Give it.")
        )
    text = cell_text(given)
    word = (meaning_of(text) if covariate.name == LAST_ACTION else None) or text.lower()
    if covariate.levels:
        alike = (level for level in covariate.levels if covariate.name == LAST_ACTION and meaning_of(level) == word)
        if level := find_name(text, covariate.levels) or next(alike, None):
            return level
        message = f"the data have no {covariate.name} '{text}', so its rate is not known"
        raise InputError(Fault(place, message, did_you_mean(text, covariate.levels)))
    if isinstance(given, float):
        return given
    for codes in STUDY_CODES:
        if word in codes:
            return float(codes.index(word))
    raise InputError(Fault(place, f"{covariate.name} is a number in the data, and '{text}' is not"))
