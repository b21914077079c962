"""The monthly reliability report, and its tables."""

from dataclasses import dataclass

from maintplan.models.series.removals import PER, SPANS, Rates
from maintplan.writing.table import Cell, OutputTable


@dataclass(frozen=True)
class RateLine:
    """A part, whose rates are per unit fitted, or a chapter, whose rates are per aircraft."""

    name: str
    chapter: str
    quantity: float | None
    figures: Rates


@dataclass(frozen=True)
class Tail:
    """One aircraft over the longest span."""

    aircraft: str
    usage: float
    removals: int
    rate: float
    expected: float  # at the fleet's rate
    chance: float  # of so many or more, if all aircraft are alike


@dataclass(frozen=True, eq=False)
class MonthlyReport:
    """The report of the last of `months`. Parts, chapters and tails are listed worst first."""

    months: tuple[str, ...]
    base: tuple[str, ...]  # its first and last month; empty where the log is too short for one
    sigmas: float
    unit: str
    usage: tuple[float, ...]  # the fleet's, by month
    chapters: tuple[RateLine, ...]
    parts: tuple[RateLine, ...]
    tails: tuple[Tail, ...]

    @property
    def summary(self) -> list[str]:
        """What the figures are, and what is in alert."""
        lines = [
            f"Reliability in {self.months[-1]}: unscheduled removals per {PER:,.0f} {self.unit}, of each unit for a"
            " part and of each aircraft for a chapter."
        ]
        if len(self.months) < SPANS[-1]:
            lines.append(f"The records cover only {len(self.months)} months, and so do the figures for longer spans.")
        if not self.base:
            return [*lines, "The records are too short for a base period, so there are no alert levels."]
        lines.append(f"Alert levels are fixed at the mean + {self.sigmas:g} σ of the months {' to '.join(self.base)}.")
        named = [*(f"ATA {line.name}" for line in self.chapters if line.figures.standing == "alert")]
        named += [line.name for line in self.parts if line.figures.standing == "alert"]
        return [*lines, f"Above their level over three months: {', '.join(named) or 'none'}."]

    def tables(self) -> dict[str, OutputTable]:
        tails = OutputTable.from_rows(
            list(Tail.__annotations__), (tuple(vars(each).values()) for each in self.tails), ["chance"]
        )
        lines = [*((f"ATA {line.name}", line) for line in self.chapters), *((line.name, line) for line in self.parts)]
        by_month: dict[str, list[Cell]] = {"rate_of": [name for name, _ in lines]}
        by_month |= {month: [line.figures.by_month[at] for _, line in lines] for at, month in enumerate(self.months)}
        return {
            "monthly_chapters": _table(self.chapters, "chapter"),
            "monthly_parts": _table(self.parts, "part"),
            "monthly_tails": tails,
            "monthly_rates": OutputTable(by_month),
        }


def _table(lines: tuple[RateLine, ...], subject: str) -> OutputTable:
    columns: dict[str, list[Cell]] = {subject: [line.name for line in lines]}
    if subject == "part":
        columns |= {"chapter": [line.chapter for line in lines], "quantity": [line.quantity for line in lines]}
    figures = [line.figures for line in lines]
    columns |= {f"removals_{span}m": [each.removals[at] for each in figures] for at, span in enumerate(SPANS)}
    columns |= {f"rate_{span}m": [each.rates[at] for each in figures] for at, span in enumerate(SPANS)}
    for at, end in enumerate(("low", "high")):
        columns[f"rate_{SPANS[-1]}m_{end}"] = [each.interval[at] if each.interval else None for each in figures]
    columns |= {name: [getattr(each, name) for each in figures] for name in ("mtbur", "alert_level", "standing")}
    return OutputTable(columns)
