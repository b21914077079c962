"""What the main study finds: the models, the plan beside the work flown, and the saving with its interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintplan.fitting.result import FitResult
from maintplan.history import SplitLog, backtest
from maintplan.models.analysis import Analysis
from maintplan.models.curves import Floats
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.wording import percent
from maintplan.risk import Sampling
from maintplan.study.intervals import PartInterval, part_intervals
from maintplan.writing.plain import plain
from maintplan.writing.table import OutputTable
from maintplan.writing.text import format_number

_FIGURES = {
    "cost": "Money spent",
    "objective": "Total, with downtime and life used up",
    "downtime_hours": "Downtime, hours",
    "failures": "Failures",
}
_TAILS = (2.5, 97.5)


@dataclass(frozen=True, eq=False)
class Study:
    """A plan for days that have been flown, beside the work that was really done in them."""

    name: str  # of the config
    outcome: Outcome
    models: dict[str, tuple[Analysis, str | None]]  # by component: its fit, and the unit of that
    records: tuple[FitResult, ...]  # one for each log
    comparison: dict[str, Any]  # as `backtest` gives it, with the work flown as its first side
    savings: Floats  # in each simulated run
    intervals: tuple[PartInterval, ...]
    warnings: tuple[str, ...]

    @property
    def saving_interval(self) -> tuple[float, float]:
        """Where 95% of the simulated savings lie, with both the failures and the fitted parameters drawn."""
        low, high = np.percentile(self.savings, _TAILS).tolist()
        return low, high

    def sentences(self) -> list[str]:
        """The findings, for the terminal and the head of the report."""
        comparison = self.comparison
        saving = comparison["estimated_saving"]
        low, high = self.saving_interval
        verb = "saves" if saving["amount"] >= 0 else "loses"
        share = f" ({percent(abs(saving['share']))})" if saving["share"] is not None else ""
        proof = "No bound on the best plan was proven."
        outcome = self.outcome
        if outcome.gap is not None and outcome.objective is not None:
            in_money = outcome.gap * outcome.objective
            proof = f"It is proven within {percent(outcome.gap)}, or {in_money:,.0f}, of the best possible."
        flown, planned = (comparison[side]["figures"]["cost"]["expected"] for side in ("first", "second"))
        calibration = comparison["failures_under_real_work"]
        fewest, most = calibration["interval"]
        sentences = [
            f"From {comparison['first_day']} to {comparison['last_day']}, the plan spends an expected {planned:,.0f},"
            f" against {flown:,.0f} for the work flown.",
            f"With downtime and life used up, it {verb} an expected {abs(saving['amount']):,.0f}{share}.",
            f"In 95% of {len(self.savings):,} simulated runs the saving lies between {low:,.0f} and {high:,.0f}, with"
            " both the failures and the fitted parameters drawn.",
            f"The plan is legal. {proof}",
            f"The log has {calibration['logged']:,} failures in those days. For the same work the models, which have"
            f" not seen them, expect {calibration['expected']:,.0f} ({fewest:,.0f} to {most:,.0f}).",
        ]
        if broken := comparison["first"]["violations"]:
            sentences.append(f"The work flown breaks the config's rules in {len(broken):,} places.")
        return [*sentences, *comparison["notes"]]

    def side_by_side(self) -> OutputTable:
        """The expected figures of the work flown and of the plan."""
        flown = self.comparison["first"]
        planned = self.comparison["second"]
        rows = [
            (label, flown["figures"][key]["expected"], planned["figures"][key]["expected"])
            for key, label in _FIGURES.items()
        ]
        rows += [(key.capitalize(), flown[key], planned[key]) for key in ("actions", "visits")]
        changes = ((*row, row[2] / row[1] - 1 if row[1] else None) for row in rows)
        return OutputTable.from_rows(("Expected", "Flown", "Planned", "Change"), changes, shares=["Change"])

    def interval_table(self) -> OutputTable:
        """Each part's interval in each of the conditions."""
        rows = (
            (each.component, each.conditions, _rounded(each.flown), _rounded(each.planned), _best(each), each.unit)
            for each in self.intervals
        )
        return OutputTable.from_rows(("Component", "Conditions", "Flown", "Planned", "Best alone", "Unit"), rows)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, and `study.json` holds."""
        models = {
            name: {"unit": unit, "verdict": analysis.verdict, "chosen": analysis.chosen, "fits": plain(analysis.fits)}
            for name, (analysis, unit) in self.models.items()
        }
        saving = {**self.comparison["estimated_saving"], "interval": self.saving_interval}
        findings = {"models": models, "estimated_saving": saving, "intervals": self.intervals}
        return dict(plain({**self.comparison, **findings, "warnings": self.warnings}))


def study_of(history: SplitLog, outcome: Outcome, *, runs: int, seed: int) -> Study:
    """Set a plan beside the work that the log shows for the same days.

    Args:
        history: The log, cut at the plan's first day.
        outcome: That of planning `history.project`. It must have a plan.
        runs: How often the two are simulated, on the same random numbers.
        seed: Seeds the simulation.

    Returns:
        The findings.

    Raises:
        InputError: If `runs` or `seed` is out of range, or the failures are too many to simulate.
    """
    assert outcome.plan is not None
    project = history.project
    compared = backtest(history, outcome, Sampling(runs=runs, seed=seed, uncertainty=True))
    columns = compared.runs.columns
    fits = {model.source.name: (model.source.fit, model.source.fit_name) for model in project.sources if model}
    return Study(
        name=project.name,
        outcome=outcome,
        models={name: (fit.components[own_name], fit.unit) for name, (fit, own_name) in fits.items() if fit},
        records=tuple(dict.fromkeys(fit for fit, _ in fits.values() if fit)),
        comparison=compared.summary,
        savings=np.array(columns["first_objective"], dtype=np.float64) - np.array(columns["second_objective"]),
        intervals=tuple(part_intervals(project, history.done, outcome.plan)),
        warnings=project.warnings,
    )


def _rounded(usage: float | None) -> int | None:
    return None if usage is None else round(usage)


def _best(interval: PartInterval) -> str:
    if interval.best_interval is None:
        return "none"
    return f"{interval.best_action} every {format_number(float(f'{interval.best_interval:.3g}'))}"
