"""The report of `monte-carlo`: all chapters together, then one at a time."""

from collections.abc import Sequence

import numpy as np

from maintplan.output.figures import INK, PALE, bars, figure, line, log_axis, named_axis, points
from maintplan.output.page import COLOURS, Panel, Section, panels_page
from maintplan.output.wording import counted
from maintplan.reliability.sampling import Chapter, MonteCarlo
from maintplan.writing.text import format_number


def monte_carlo_report(result: MonteCarlo, name: str) -> str:
    """Lay out a simulation by ATA chapter.

    Args:
        result: The simulation.
        name: The data's file.

    Returns:
        A page of HTML that needs no other file.
    """
    unit = result.unit or "units of exposure"
    failing = [chapter for chapter in result.chapters if chapter.failures]
    overview = [
        _counts(result.chapters, result.draws),
        _mean_times(failing, unit),
        Panel("Every chapter", f"Times are in {unit}.", table=result.tables()["chapters"], wide=True),
    ]
    sections = [Section("All chapters", overview)]
    sections += [Section(_title(chapter), [_density(chapter, unit)], choice=True) for chapter in failing]
    worst = max(failing, key=lambda chapter: chapter.failures)
    findings = [
        f"The fleet had {counted(result.failures, 'failure')} in {format_number(result.exposure)} {unit}:"
        f" a rate of {result.rate:.4g}.",
        f"{_title(worst)} has most, {worst.failures / result.failures:.1%} of them.",
        *result.warnings,
    ]
    subtitle = f"{name} · {counted(result.draws, 'simulated failure')} · seed {result.seed}"
    return panels_page("Failures by ATA chapter", sections, findings, subtitle)


def _title(chapter: Chapter) -> str:
    return f"Chapter {chapter.chapter} {chapter.system}".rstrip()


def _counts(chapters: Sequence[Chapter], draws: int) -> Panel:
    places = range(len(chapters))
    traces = [
        bars("simulated", places, [chapter.simulated.count for chapter in chapters], PALE),
        points("exact", places, [chapter.simulated.exact_count for chapter in chapters], INK),
    ]
    chart = figure(traces, named_axis([chapter.chapter for chapter in chapters]), "Failures")
    return Panel("Failures by chapter", f"Of {draws:,} failures, not of that many hours.", chart, wide=True)


def _mean_times(chapters: Sequence[Chapter], unit: str) -> Panel:
    places = range(len(chapters))
    exact = [chapter.simulated.exact_mean or np.nan for chapter in chapters]
    simulated = [chapter.simulated.mean or np.nan for chapter in chapters]
    traces = [points("simulated", places, simulated, size=10), points("exact", places, exact, INK, symbol="x")]
    names = named_axis([chapter.chapter for chapter in chapters])
    note = "The rarer a chapter's failures, the further one run strays from the exact value."
    return Panel("Mean time between failures", note, figure(traces, names, log_axis(unit, exact)), wide=True)


def _density(chapter: Chapter, unit: str) -> Panel:
    drawn = chapter.simulated
    middles = (drawn.bin_edges[:-1] + drawn.bin_edges[1:]) / 2
    traces = [bars("simulated", middles, drawn.density, PALE), line("exact", middles, drawn.exact_density, COLOURS[0])]
    chart = figure(traces, f"Time between failures, {unit}", "Density", bargap=0.04)
    note = f"From {counted(drawn.count, 'simulated failure')}. The exact density is exponential."
    return Panel("Density of the time between failures", note, chart, wide=True)
