"""A log's failures, counted in bins of age, with the covariates of their aircraft."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maintplan.models.counts.fit import Counts
from maintplan.models.design import AGE, LAST_ACTION, Column
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.analysis import History
from maintplan.models.events.cleaning import fences
from maintplan.models.events.histories import FAILURE, Stretches, Watch, cut_stretches, split_by_age
from maintplan.models.evidence import round_number
from maintplan.records.intake import Intake
from maintplan.records.log import ACTIONS
from maintplan.records.logs.fleet import aircraft_covariates
from maintplan.records.logs.observation import Observation, Observed
from maintplan.records.preparation import Bin
from maintplan.records.prepared import Prepared
from maintplan.records.tables.counts import clean_columns, summed_bins
from maintplan.writing.table import Cell, OutputTable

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
    """Count each component's failures and exposure by bin of age, last action and the aircraft's covariates.

    Args:
        prepared: The log as prepared for life models.
        intake: The fit's options and account.
        observation: When each aircraft was watched.
        observed: Each component's events.
        histories: Each component's lives, which a thin one falls back on.

    Returns:
        The same, with the counts added.

    Raises:
        InputError: If a covariate cannot be read, or the bins are too many.
    """
    by_aircraft, orders = aircraft_covariates(intake, observation.log)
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
            counts = _count(intake, observation, stretches, watch=watch, width=width, by_aircraft=by_aircraft)
            counts = replace(counts, orders=orders)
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
    return replace(prepared, components=counted, clean=OutputTable(joined), bins=tuple(bins))


def _count(
    intake: Intake,
    observation: Observation,
    stretches: Stretches,
    *,
    watch: Watch,
    width: float,
    by_aircraft: Mapping[str, Column],
) -> Counts:
    longest = max((stretches.end - stretches.start).sum(), (stretches.end - stretches.origin).max())
    if longest / width > _MOST_PIECES:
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
