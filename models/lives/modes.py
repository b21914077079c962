"""Competing failure modes: each is fitted with the other modes' failures and all survivors as censored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from maintplan.models.curves import ALL_FAILED, B10, age_at, mean_life
from maintplan.models.errors import InputError
from maintplan.models.evidence import Interval, cannot_fit
from maintplan.models.fitted import CompetingModel
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.models.lives.data import Lives
from maintplan.models.lives.plots import box_of
from maintplan.models.lives.summary import LifeFit, outlook
from maintplan.models.policies.stock import age_groups
from maintplan.models.verdict import ADVICE, FEWEST_FOR_RANDOM, Verdict

_DRAWS = 400  # of the modes' parameters, for the intervals of the whole part's mean and B10 life


def analyse_modes(
    lives: Lives, analyse: Callable[[Lives], LifeAnalysis], within: Sequence[float] | None = None, seed: int = 0
) -> LifeAnalysis:
    """Fit each failure mode, and join them into the life of the whole part.

    Args:
        lives: Lives with the mode of each failure.
        analyse: Fits one mode's lives.
        within: The times at which to give the chance of a failure of any mode.
        seed: Seeds the draws behind the intervals of the whole part.

    Returns:
        The whole part's analysis, with each mode's in `modes`. With under two modes it is a plain analysis.

    Raises:
        InputError: If some mode cannot be fitted. Leaving it out would understate the failures.
    """
    names = [] if lives.modes is None else np.unique(lives.modes[lives.failed]).tolist()
    if len(names) < 2:
        return analyse(replace(lives, modes=None))
    modes = {}
    for name in names:
        try:
            modes[name] = analyse(lives.of_mode(name))
        except InputError as error:
            cause = f"for the mode '{name}', {error.faults[0].message}"
            raise cannot_fit(cause, "Leave the model open, or join the mode with another.") from None
    best = _joined(modes, np.random.default_rng(seed))
    verdict = _verdict(modes, lives.failures)
    notes = [f"Mode {name}: {note}" for name, mode in modes.items() for note in mode.notes]
    if thin := [name for name, mode in modes.items() if mode.verdict == "too little data"]:
        notes.append(f"There is too little data to tell wear from chance in the mode {', '.join(thin)}.")
    seen = lives.failed & ~lives.found_later
    return LifeAnalysis(
        failures=lives.failures,
        censored=float(lives.count.sum()) - lives.failures,
        exposure=lives.exposure,
        fits=(best,),
        not_fitted={},
        best=best,
        verdict=verdict,
        advice=ADVICE[verdict],
        outlook=outlook(best, within),
        notes=tuple(notes),
        plots=None,
        renews=True,
        oldest=float(lives.age.max()),
        in_service=age_groups(lives.age[~lives.failed], lives.count[~lives.failed]),
        box=box_of(lives.age[seen], lives.count[seen]),
        modes=modes,
    )


def _joined(modes: Mapping[str, LifeAnalysis], rng: np.random.Generator) -> LifeFit:
    """The modes' likelihoods are independent, so their logarithms and their AICs add up."""
    fits = {name: mode.best for name, mode in modes.items()}
    model = CompetingModel(tuple(fit.planning for fit in fits.values() if not isinstance(fit.planning, CompetingModel)))
    parameters = {}
    intervals = {}
    for name, fit in fits.items():
        for figure, value in fit.parameters.items():
            parameters[f"{name}: {figure}"] = value
            intervals[f"{name}: {figure}"] = fit.intervals[figure]
    return LifeFit(
        model="competing modes",
        parameters=parameters,
        mean=mean_life(model.curve),
        b10=age_at(model.curve, B10),
        intervals=intervals | _drawn_intervals(model, rng),
        log_likelihood=sum(fit.log_likelihood for fit in fits.values()),
        aic=sum(fit.aic for fit in fits.values()),
        ks=None,
        planning=model,
    )


def _drawn_intervals(model: CompetingModel, rng: np.random.Generator) -> dict[str, Interval]:
    ages = np.geomspace(age_at(model.curve, B10) / 1e4, age_at(model.curve, ALL_FAILED) * 100, 600)
    log_ages = np.log(ages)
    with np.errstate(over="ignore"):
        gathered = np.array([model.draw(rng).curve.cumulative(ages) for _ in range(_DRAWS)]).clip(1e-300, 1e300)
    figures = {
        "mean": ages[0] + np.trapezoid(ages * np.exp(-gathered), log_ages),
        "b10": np.exp([np.interp(np.log(B10), row, log_ages) for row in np.log(gathered)]),
    }
    return {
        name: (float(np.quantile(values, 0.025)), float(np.quantile(values, 0.975))) for name, values in figures.items()
    }


def _verdict(modes: Mapping[str, LifeAnalysis], failures: float) -> Verdict:
    """One mode that wears out is enough for preventive work to be worth weighing."""
    verdicts = {mode.verdict for mode in modes.values()}
    if "wears out" in verdicts:
        return "wears out"
    if "early failures" in verdicts:
        return "early failures"
    return "random" if "random" in verdicts and failures >= FEWEST_FOR_RANDOM else "too little data"
