"""What reading a table of any kind leaves for the fits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from maintplan.models.events.histories import Stretches
from maintplan.models.lives.fit import Lives
from maintplan.records.preparation import Activity, Bin, Silence
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    from maintplan.models.counts.fit import Counts
    from maintplan.models.series.forecasting import Series
    from maintplan.records.log import Log


@dataclass(frozen=True, eq=False)
class History:
    """One component of a log."""

    lives: Lives
    renews: bool  # whether each failure starts a new life
    process: Stretches  # with ages that run on through failures, for the trend and the mean cumulative count
    renewed: Lives | None = None  # the same failures if each did start a new life, where that is left open
    counts: "Counts | None" = None  # where a regression is asked for


@dataclass(frozen=True, eq=False)
class Prepared:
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
