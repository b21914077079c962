"""What preparation did to a table, and what it found there."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field, fields
from datetime import date
from typing import Any, Literal

from maintplan.models.evidence import NOT_IN_JSON
from maintplan.records.export import Exportable
from maintplan.writing.table import OutputTable


@dataclass(frozen=True)
class RowChange:
    """One row that was dropped, or is not fitted as it was written."""

    place: str
    what: Literal["dropped", "changed"]
    reason: str
    detail: str = ""


@dataclass(frozen=True)
class Rank:
    """A component's place among all the reports."""

    component: str
    reports: int  # of failures, before any was dropped
    failures: int
    share: float  # of all reports
    aircraft: int | None  # with a report
    critical: bool


@dataclass(frozen=True)
class Activity:
    """The heat map that shows idle years."""

    years: tuple[int, ...]
    aircraft: tuple[str, ...]
    reports: tuple[tuple[int, ...], ...]  # by aircraft, then year


@dataclass(frozen=True)
class Silence:
    """Days without a report, too many to be chance."""

    aircraft: str
    first: date
    last: date


@dataclass(frozen=True)
class Bin:
    """The failures and exposure in one range of ages."""

    component: str
    from_age: float
    to_age: float
    failures: float
    exposure: float


@dataclass(frozen=True, eq=False)
class Preparation(Exportable):
    """The result of `prepare`: the clean table, and an account of every row."""

    rows: int
    kept: int
    changes: tuple[RowChange, ...]
    warnings: tuple[str, ...]
    ranking: tuple[Rank, ...]
    clean: OutputTable = field(metadata=NOT_IN_JSON)
    bins: tuple[Bin, ...] = ()
    activity: Activity | None = None
    silences: tuple[Silence, ...] = ()
    first_day: date | None = None
    last_day: date | None = None

    def tables(self) -> dict[str, OutputTable]:
        reasons = Counter((change.what, change.reason) for change in self.changes).most_common()
        tables = {
            "reasons": OutputTable.from_rows(("rows", "what", "reason"), ((count, *key) for key, count in reasons)),
            "changes": table_of(RowChange, self.changes),
            "ranking": table_of(Rank, self.ranking, shares=["share"]),
            "bins": table_of(Bin, self.bins),
            "silences": table_of(Silence, self.silences),
            "clean": self.clean,
        }
        if activity := self.activity:
            years = dict(zip(map(str, activity.years), zip(*activity.reports, strict=True), strict=True))
            tables["activity"] = OutputTable({"aircraft": activity.aircraft, **years})
        return tables


def table_of(kind: Any, records: Collection[Any], shares: Collection[str] = ()) -> OutputTable:
    """A column for each field of a flat dataclass."""
    return OutputTable.from_rows([each.name for each in fields(kind)], map(astuple, records), shares)


def ranked(
    reports: Mapping[str, float], failures: Mapping[str, float], critical: Collection[str], aircraft: Mapping[str, int]
) -> tuple[Rank, ...]:
    """The components by their number of reports, most first. The mappings are by component."""
    total = sum(reports.values()) or 1
    return tuple(
        Rank(
            component=name,
            reports=int(count),
            failures=int(failures.get(name, 0)),
            share=count / total,
            aircraft=aircraft.get(name),
            critical=name in critical,
        )
        for name, count in sorted(reports.items(), key=lambda entry: (-entry[1], entry[0]))
    )
