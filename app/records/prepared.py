"""What reading a table of any kind leaves for the fits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from maintplan.models.condition.features import Unit
from maintplan.models.events.analysis import History
from maintplan.models.lives.data import Lives
from maintplan.records.preparation import Activity, Bin, Silence
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    from maintplan.models.counts.fit import Counts
    from maintplan.models.series.forecasting import Series
    from maintplan.records.log import Log
    from maintplan.records.monthly import MonthlyReport


class Readings(NamedTuple):
    """One component's units, with the names of their sensors."""

    units: tuple[Unit, ...]
    sensors: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Prepared:
    """Each component's data, ready to be fitted, and what preparation reports of them."""

    components: "Mapping[str, Lives | History | Counts | Series]"
    unit: str | None
    rows: int
    reports: Mapping[str, float]  # failures by component, before any was dropped
    failures: Mapping[str, float]
    clean: OutputTable
    aircraft: Mapping[str, int] = field(default_factory=dict)  # by component: how many have a report
    watched: float = 0.0  # the usage of all aircraft in a log
    bins: tuple[Bin, ...] = ()
    activity: Activity | None = None
    silences: tuple[Silence, ...] = ()
    first_day: date | None = None
    last_day: date | None = None
    log: "Log | None" = None
    readings: Mapping[str, Readings] = field(default_factory=dict)
    sensors_offered: tuple[str, ...] = ()  # those that never vary too
    monthly: "MonthlyReport | None" = None
