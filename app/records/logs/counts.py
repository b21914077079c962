"""A log's failures, counted in bins of age, with the covariates of their aircraft (study 1)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maintplan.models.counts.design import AGE, AIRCRAFT_AGE, LAST_ACTION
from maintplan.models.counts.fit import Column, Counts
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.cleaning import fences, name_key
from maintplan.models.events.histories import FAILURE, Stretches, Watch, cut_stretches, split_by_age
from maintplan.models.evidence import round_number
from maintplan.records.intake import Intake
from maintplan.records.log import ACTIONS, Log
from maintplan.records.logs.observation import Observation, Observed
from maintplan.records.preparation import Bin
from maintplan.records.prepared import History, Prepared
from maintplan.records.tables.counts import choose_covariates, clean_columns, read_covariates, summed_bins
from maintplan.writing.table import Cell
from maintplan.writing.table import OutputTable as CleanTable

_USUAL_BINS = 15
_MOST_PIECES = 5_000_000
_ERAS = 5  # rows keep apart the fifths of a dated log, so that the last can be held out


def with_counts(
    prepared: Prepared,
    intake: Intake,
    observation: Observation,
    observed: Mapping[str, Observed],
    histories: Mapping[str, History],
) -> Prepared:
    by_aircraft = _aircraft_covariates(intake, observation.log)
    renewing = frozenset((*ACTIONS, FAILURE) if observation.renews else ACTIONS)
    counted = {}
    clean = list[dict[str, list[Cell]]]()
    bins = list[Bin]()
    for name, (events, _, watch) in observed.items():
        stretches = cut_stretches(events, watch, renewing)
        if observation.renews:
            for row in stretches.row[stretches.failed & ~stretches.known].tolist():
                observation.drop(row, "a first failure, at an age that is not known")
            stretches = stretches.take(stretches.known)
        counted[name] = histories[name]
        if len(stretches.end):
            width = intake.options.bin or round_number(float((stretches.end - stretches.origin).max()) / _USUAL_BINS)
            counts = _count(intake, observation, stretches, watch, width, by_aircraft)
            counted[name] = replace(histories[name], counts=counts)
            clean.append({"component": [name] * len(counts.failures), **clean_columns(counts)})
            numbers = (np.asarray(counts.covariates[AGE], dtype=np.float64) / width - 0.5).round()
            bins += summed_bins(
                component=name,
                numbers=numbers,
                width=width,
                failures=counts.failures,
                exposure=np.asarray(counts.exposure),
            )
    headers = dict.fromkeys(["component", *(header for columns in clean for header in columns)])
    joined: dict[str, list[Cell]] = {
        header: [cell for columns in clean for cell in columns.get(header, [None] * len(columns["component"]))]
        for header in headers
    }
    return replace(prepared, components=counted, clean=CleanTable(joined), bins=tuple(bins))


def _count(
    intake: Intake,
    observation: Observation,
    stretches: Stretches,
    watch: Watch,
    width: float,
    by_aircraft: Mapping[str, Column],
) -> Counts:
    if (stretches.end - stretches.start).sum() / width > _MOST_PIECES or (
        stretches.end - stretches.origin
    ).max() / width > _MOST_PIECES:
        raise InputError(Fault(intake.place, f"bins of {width:g} are too many for these ages", "Give a wider `bin`."))
    owner, bins, exposure, failed = split_by_age(stretches, width)
    aircraft = stretches.aircraft[owner]
    actions, action = np.unique(stretches.last_action[owner], return_inverse=True)
    begins = np.maximum(stretches.origin[owner] + bins * width, stretches.start[owner])
    era = (begins - watch.start[aircraft]) / (watch.end - watch.start)[aircraft] * _ERAS * observation.log.dated
    keys = np.column_stack((aircraft * bool(by_aircraft), bins, action, era.astype(np.intp)))
    rows, which = np.unique(keys, axis=0, return_inverse=True)
    failures, exposures = (np.bincount(which, each).astype(np.float64) for each in (failed, exposure))
    kept = exposures > 0
    if intake.options.outliers:
        rates = failures / np.where(kept, exposures, 1)
        low, high = fences(rates[kept], intake.options.outliers)
        kept &= (rates >= low) & (rates <= high)
    for row in stretches.row[owner[failed & ~kept[which]]].tolist():
        observation.drop(row, "in a bin whose rate is an outlier, or that has no exposure")
    rows = rows[kept]
    covariates: dict[str, Column] = {AGE: (rows[:, 1] + 0.5) * width}
    if len(actions) > 1:
        covariates[LAST_ACTION] = actions[rows[:, 2]]
    covariates |= {name: values[rows[:, 0]] for name, values in by_aircraft.items()}
    times = rows[:, 3].astype(np.float64) if observation.log.dated else None
    return Counts(
        failures=failures[kept],
        exposure=exposures[kept],
        covariates=covariates,
        times=times,
        groups=rows[:, 0] if by_aircraft else None,
    )


def _aircraft_covariates(intake: Intake, log: Log) -> dict[str, Column]:
    """From the fleet's table; without one, from the log's own columns that `covariates` names."""
    table = log.tables[0] if log.fleet is None else log.fleet
    columns = read_covariates(
        intake, table, choose_covariates(intake, table, () if log.fleet is None else table.other_headers)
    )
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts("aircraft", required=False)):
        first = rows.setdefault(name_key(name or ""), row)
        for header, values in columns.items():
            if name and values[row] != values[first] and len(table.faults) < 10:
                table.complain(row, header, f"'{name}' has another value in an earlier row", "Give each aircraft one.")
    for name in [name for name in log.aircraft if columns and name_key(name) not in rows][:10]:
        table.faults.append(Fault(table.name, f"the aircraft '{name}' has no row, so it has no covariates", "Add it."))
    intake.raise_faults()
    order = [rows.get(name_key(name), 0) for name in log.aircraft]
    return {AIRCRAFT_AGE if name == AGE else name: values[order] for name, values in columns.items()}
