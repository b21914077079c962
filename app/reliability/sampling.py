"""`monte_carlo`: failures by ATA chapter, from a table of chapters or from a log."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from maintplan.fitting.reader import intake_of, read_records
from maintplan.models.errors import Fault, InputError
from maintplan.models.policies.monte_carlo import Drawn, draw_chapters
from maintplan.reading.fields import Count, Positive, Spec
from maintplan.reading.values.options import Reading
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.intake import Intake
from maintplan.records.tables.chapters import ChapterTally, read_chapters
from maintplan.writing.table import OutputTable

_FIGURES = ("count", "exact_count", "mean", "deviation", "exact_mean")


class _SamplingRun(Spec):
    kind: Literal["counts", "events"]
    exposure: Positive | None = None
    draws: Annotated[int, Field(ge=1, le=20_000_000)]
    seed: Count


@dataclass(frozen=True, eq=False)
class Chapter:
    """One ATA chapter, as recorded and as simulated."""

    chapter: str
    system: str
    failures: int  # in the data
    in_flight: int | None
    simulated: Drawn


@dataclass(frozen=True, eq=False)
class MonteCarlo(Exportable):
    """The result of `monte_carlo`."""

    unit: str | None
    exposure: float
    failures: int
    rate: float
    draws: int
    seed: int
    chapters: tuple[Chapter, ...]
    warnings: tuple[str, ...]

    def tables(self) -> dict[str, OutputTable]:
        rows = []
        bins = list[tuple[str | float, ...]]()
        for each in self.chapters:
            drawn = each.simulated
            rows.append(
                (each.chapter, each.system, each.failures, each.in_flight, *(getattr(drawn, f) for f in _FIGURES))
            )
            columns = np.column_stack((drawn.bin_edges[:-1], drawn.bin_edges[1:], drawn.density, drawn.exact_density))
            bins += [(each.chapter, *row) for row in columns.tolist()]
        return {
            "chapters": OutputTable.from_rows(("chapter", "system", "failures", "in_flight", *_FIGURES), rows),
            "densities": OutputTable.from_rows(("chapter", "from", "to", "density", "exact_density"), bins),
        }


def monte_carlo(
    data: object,
    kind: str = "counts",
    *,
    exposure: float | None = None,
    draws: int = 10_000,
    seed: int = 0,
    reading: Reading = None,
    allow_paths: bool = True,
    **options: object,
) -> MonteCarlo:
    """Draw failures at the fleet's rate, deal them to the chapters, and set the outcome beside the exact values.

    Args:
        data: A table of `ata`, `failures` and the fleet's `exposure`; or a log.
        kind: `counts` for such a table, or `events` for a log.
        exposure: The whole fleet's, in place of that in the data.
        draws: The number of failures to draw.
        seed: Seeds the draws.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        **options: How a log is prepared, as for `fit`.

    Returns:
        Each chapter's count, and the mean, deviation and density of its time between failures.

    Raises:
        InputError: If the data cannot be used, or hold no failure.
    """
    run = checked(_SamplingRun, {"kind": kind, "exposure": exposure, "draws": draws, "seed": seed})
    intake = intake_of({**options, "kind": kind}, reading, allow_paths)
    tally = _tally_log(intake, data) if kind == "events" else read_chapters(intake, data, run.exposure)
    if run.exposure and kind == "events":
        tally = replace(tally, exposure=run.exposure, unit=None)
    failures = np.array(list(tally.failures.values()), dtype=np.float64)
    if failures.sum() == 0 or tally.exposure == 0:
        cause = "there is no failure" if tally.exposure else "the exposure is zero"
        raise InputError(Fault(intake.tables[0].name, f"{cause}, so there is no rate to draw from"))
    chapters = tuple(
        Chapter(
            chapter=name,
            system=tally.systems.get(name, ""),
            failures=int(count),
            in_flight=int(tally.in_flight[name]) if tally.in_flight else None,
            simulated=drawn,
        )
        for (name, count), drawn in zip(
            tally.failures.items(), draw_chapters(failures, tally.exposure, run.draws, run.seed), strict=True
        )
    )
    total = int(failures.sum())
    return MonteCarlo(
        unit=tally.unit,
        exposure=tally.exposure,
        failures=total,
        rate=total / tally.exposure,
        draws=run.draws,
        seed=run.seed,
        chapters=chapters,
        warnings=intake.close(),
    )


def _tally_log(intake: Intake, data: object) -> ChapterTally:
    prepared = read_records(intake, data).prepared
    failures = Counter[str]()
    for name, count in prepared.failures.items():
        failures[intake.chapters.get(name, name)] += int(count)
    return ChapterTally(
        failures=dict(sorted(failures.items())), exposure=prepared.watched, unit=prepared.unit, systems={}, in_flight={}
    )
