"""`monte_carlo`: study 3, from a table of chapters or from a log."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from maintplan.fitting.reader import intake_of, read_records
from maintplan.models.errors import Fault, InputError
from maintplan.models.policies.monte_carlo import Drawn, draw_chapters
from maintplan.reading.fields import Count, Positive, Spec
from maintplan.reading.options import Reading
from maintplan.records.arguments import checked
from maintplan.records.export import Exportable
from maintplan.records.intake import NAME_ROLES, WHOLE, Intake, column_mend
from maintplan.writing.table import OutputTable

_FIGURES = ("count", "exact_count", "mean", "deviation", "exact_mean")


class _Run(Spec):
    kind: Literal["counts", "events"]
    exposure: Positive | None = None
    draws: Annotated[int, Field(ge=1, le=20_000_000)]
    seed: Count


@dataclass(frozen=True, eq=False)
class Chapter:
    chapter: str
    system: str
    failures: int  # in the data
    in_flight: int | None
    simulated: Drawn


@dataclass(frozen=True, eq=False)
class MonteCarlo(Exportable):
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


@dataclass(frozen=True)
class _Tally:
    failures: Mapping[str, float]
    exposure: float
    unit: str | None
    systems: Mapping[str, str]
    in_flight: Mapping[str, float]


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

    `data` has `ata`, `failures` and the fleet's `exposure`; or, with the kind events, it is a log that is prepared by
    the options of `fit`. `exposure` replaces the one in the data.
    """
    run = checked(_Run, {"kind": kind, "exposure": exposure, "draws": draws, "seed": seed})
    intake = intake_of({**options, "kind": kind}, reading, allow_paths)
    tally = _tally_log(intake, data) if kind == "events" else _tally_table(intake, data, run.exposure)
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
        tally.unit, tally.exposure, total, total / tally.exposure, run.draws, run.seed, chapters, intake.all_warnings()
    )


def _tally_table(intake: Intake, data: object, exposure: float | None) -> _Tally:
    if idle := sorted(intake.options.model_fields_set - {"kind", "columns", "names", "unit"}):
        raise InputError(Fault(idle[0], "this is only for a log, of the kind events"))
    table = intake.open(
        data, ["failures"], ["exposure", "system", "in_flight", *NAME_ROLES], {"exposure": ["hours", "flight hours"]}
    )
    names = intake.components([table])[0]
    systems = table.texts("system")
    counts = intake.numbers(table, "failures", whole=True, required=True)
    airborne = np.nan_to_num(intake.numbers(table, "in_flight", whole=True))
    stated = set(intake.numbers(table, "exposure").tolist()) if exposure is None else {exposure}
    stated = {value for value in stated if not np.isnan(value)}
    if len(stated) != 1:
        problem = "the rows differ in exposure" if stated else "there is no exposure"
        table.faults.append(Fault(table.name, problem, "Give the whole fleet's, in the table or with --exposure."))
    if WHOLE in names and not table.has("component"):
        table.faults.append(Fault(table.name, "there is no column 'ata'", column_mend("ata")))
    for row in [row for row, name in enumerate(names) if not name][:10]:
        table.complain(row, None, "the row names no chapter", "Fill it in. If it is a total, remove it.")
    intake.raise_faults()
    failures = dict.fromkeys(names, 0.0)
    in_flight = dict.fromkeys(names, 0.0)
    for name, count, flying in zip(names, counts, airborne, strict=True):
        failures[name] += count
        in_flight[name] += flying
    named = {name: system or "" for name, system in zip(names, systems, strict=True)}
    return _Tally(
        failures=failures,
        exposure=stated.pop(),
        unit=intake.unit(table.header("exposure")),
        systems=named,
        in_flight=in_flight if table.has("in_flight") else {},
    )


def _tally_log(intake: Intake, data: object) -> _Tally:
    prepared = read_records(intake, data).prepared
    failures = Counter[str]()
    for name, count in prepared.failures.items():
        failures[intake.chapters.get(name, name)] += int(count)
    return _Tally(
        failures=dict(sorted(failures.items())), exposure=prepared.watched, unit=prepared.unit, systems={}, in_flight={}
    )
