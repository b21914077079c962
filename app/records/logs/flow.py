"""The failure flow of a log: failures / (fleet usage × units per aircraft), in each control period."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.histories import FAILURE
from maintplan.models.series.forecasting import FEWEST_PERIODS, Series
from maintplan.records.intake import Intake
from maintplan.records.logs.monthly import monthly_report
from maintplan.records.logs.observation import Observation, Observed, Window
from maintplan.records.prepared import Prepared
from maintplan.records.tables.series import clean_series, month_index, month_start

_USUAL_MONTHS = 6


def with_flows(
    prepared: Prepared, intake: Intake, observation: Observation, observed: Mapping[str, Observed]
) -> Prepared:
    """Count each component's failures and exposure by control period.

    Args:
        prepared: What is known of the log so far.
        intake: The fit's options and account.
        observation: When each aircraft was watched.
        observed: Each component's events.

    Returns:
        The same, with a series for each component.

    Raises:
        InputError: If the log has no dates.
    """
    log = observation.log
    options = intake.options
    whole = observation.window
    if not log.dated:
        raise InputError(Fault(log.tables[0].name, "a failure flow needs a log of dates, and this one has ages"))
    first, last = (month_index(date.fromordinal(int(day))) for day in (whole.start.min(), whole.stop.max() - 1))
    monthly = None if options.flying is None else monthly_report(intake, observation, observed)
    months = options.months or (
        _USUAL_MONTHS if last // _USUAL_MONTHS - first // _USUAL_MONTHS >= FEWEST_PERIODS - 1 else 1
    )
    first -= first % months if 12 % months == 0 else 0  # half-years and quarters follow the calendar
    count = (last - first) // months + 1
    starts = [month_start(first + period * months) for period in range(count + 1 + options.ahead)]
    edges = np.array([start.toordinal() for start in starts[: count + 1]], dtype=np.float64)
    covered = np.diff(edges.clip(whole.start.min(), whole.stop.max())) >= np.diff(edges) / 2

    def usage(window: Window) -> Floats:
        return np.asarray(observation.usage_between(window, edges).sum(axis=0))

    series = {}
    of_the_fleet = usage(whole)
    for name, (events, window, _) in observed.items():
        exposure = (of_the_fleet if window is whole else usage(window)) * observation.quantity(name)
        used = covered & (exposure > 0)
        failures = np.zeros(count)
        days = {entry.row: entry.at for entry in log.entries[name]}
        for event in events:
            if event.what == FAILURE and log.source_of(event.row) not in intake.dropped:
                period = np.searchsorted(edges, days[event.row], side="right") - 1
                failures[period] += 1
                if not used[period]:
                    observation.drop(event.row, "in a control period that was not even half observed")
        periods = np.flatnonzero(used).tolist()
        following = starts[max(periods, default=0) + 1 :][: options.ahead]
        labels = tuple(str(starts[period]) for period in periods)
        series[name] = Series(labels, failures[used] / exposure[used], tuple(map(str, following)), exposure[used])
    return replace(prepared, components=series, clean=clean_series(series), monthly=monthly)
