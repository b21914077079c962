"""What each action renews, estimated from a log in the planner's own model.

The intensity is Σ share × h(clock), with one Weibull rate h. Each action has a clock, which it and every heavier
action reset, and its share is its `restores` less that of the action before. A replacement restores 1, and failures
are minimally repaired. Given the shape and the shares, the best scale has a closed form.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from maintplan.models.curves import Floats
from maintplan.models.events.histories import Stretches
from maintplan.models.evidence import Z95, Interval, cannot_fit
from maintplan.models.lives.analysis import LifeAnalysis, verdict_of
from maintplan.models.lives.data import Lives
from maintplan.models.lives.fit import WeibullEstimate
from maintplan.models.lives.summary import outlook, summarise_weibull
from maintplan.models.verdict import ADVICE, FEWEST_FOR_A_SHAPE, TIE

_LOG_SHAPES = (math.log(0.1), math.log(30))
_AT_A_BOUND = 2e-3
_VAGUE = 0.8  # the width of an interval of `restores` that says next to nothing


def with_restores(
    plain: LifeAnalysis, lives: Lives, clocks: Mapping[str, Stretches], within: Sequence[float] | None
) -> LifeAnalysis:
    """Fit the Weibull together with each lighter action's `restores`.

    Args:
        plain: The analysis of the same log without its lighter work, whose fits stay for comparison.
        lives: The lives behind that analysis.
        clocks: By action, lightest first and ending with the replacement: the log cut by that action's clock.
        within: The times at which to give the chance of a failure.

    Returns:
        The analysis, with profile-likelihood intervals for `restores`.

    Raises:
        InputError: If the failures are too few, or leave the shape without bound.
    """
    if lives.failures < FEWEST_FOR_A_SHAPE:
        raise cannot_fit(f"`restores` needs {FEWEST_FOR_A_SHAPE} failures or more", "Leave the model open.")
    actions = list(clocks)
    likelihood = _ShareLikelihood(list(clocks.values()))
    log_shape, restores, peak = likelihood.best()
    if not _LOG_SHAPES[0] + 1e-3 < log_shape < _LOG_SHAPES[1] - 1e-3:
        raise cannot_fit("the failures are too alike to give a shape", "Leave the model open.")
    log_scale = likelihood.log_scale(log_shape, restores)
    covariance = likelihood.covariance(log_scale, log_shape, restores)
    fit = summarise_weibull(
        "restores", WeibullEstimate(math.exp(log_shape), math.exp(log_scale), covariance, peak), lives
    )
    names = [f"{action} restores" for action in actions[:-1]]
    intervals = {name: likelihood.interval(index, restores[index], peak) for index, name in enumerate(names)}
    fit = replace(
        fit,
        parameters=fit.parameters | dict(zip(names, restores.tolist(), strict=True)),
        intervals=fit.intervals | intervals,
        aic=fit.aic + 2 * len(names),
    )
    constant = next(each for each in plain.fits if each.model == "exponential")
    verdict = verdict_of(lives.failures, fit, wins=fit.aic < constant.aic - TIE)
    notes = [
        f"The log says little of what {name}: {low:.2f} to {high:.2f}."
        for name, (low, high) in intervals.items()
        if high - low > _VAGUE
    ]
    if not names:
        notes.append("The log has no inspection or repair. To estimate what other work restores, call it `repair`.")
    return replace(
        plain,
        fits=(*plain.fits, fit),
        best=fit,
        verdict=verdict,
        advice=ADVICE[verdict],
        outlook=outlook(fit, within),
        notes=tuple(notes),
        plots=None,
        restores=dict(zip(actions, [*restores.tolist(), 1.0], strict=True)),
    )


class _ShareLikelihood:
    """`restores` are those of the lighter actions. Ages are scaled to at most 1."""

    def __init__(self, clocks: Sequence[Stretches]) -> None:
        self._oldest = float((clocks[-1].end - clocks[-1].origin).max())
        self._entries = [(each.start - each.origin) / self._oldest for each in clocks]
        self._ages = [(each.end - each.origin) / self._oldest for each in clocks]
        self._at_failure = np.array([ages[each.failed] for ages, each in zip(self._ages, clocks, strict=True)])
        self._failures = self._at_failure.shape[1]
        self._lighter = len(clocks) - 1

    def log_scale(self, log_shape: float, restores: Floats) -> float:
        gathered = self._gathered(math.exp(log_shape), restores)
        return math.log(self._oldest) + math.log(gathered / self._failures) / math.exp(log_shape)

    def height(self, log_scale: float, log_shape: float, restores: Floats) -> float:
        shape = math.exp(log_shape)
        log_level = shape * (math.log(self._oldest) - log_scale)
        rates = (_shares(restores) @ self._at_failure ** (shape - 1)).clip(1e-300)
        of_failures = float(np.log(rates).sum()) + self._failures * (log_level + log_shape - math.log(self._oldest))
        return float(of_failures - math.exp(log_level) * self._gathered(shape, restores))

    def best(self, held: int | None = None, value: float = 0.0) -> tuple[float, Floats, float]:
        """The log shape, the `restores` and the height at the peak, perhaps with one action's `restores` held."""
        free = [index for index in range(self._lighter) if index != held]

        def restores_at(point: Floats) -> Floats:
            """Each free action takes a part of the room that the others leave it, so that they stay in order."""
            restores = np.full(self._lighter, value)
            for index, part in zip(reversed(free), point[1:], strict=True):
                low = value if held is not None and held < index else 0.0
                high = restores[index + 1] if index + 1 < self._lighter else 1.0
                restores[index] = low + part * (high - low)
            return restores

        def depth(point: Floats) -> float:
            restores = restores_at(point)
            return -self.height(self.log_scale(point[0], restores), point[0], restores)

        bounds = [_LOG_SHAPES, *[(0.0, 1.0)] * len(free)]
        starts = ([0.7, *[part] * len(free)] for part in ((0.2, 0.95) if free else (0,)))
        options = {"ftol": 1e-14, "gtol": 1e-7}
        runs = [optimize.minimize(depth, start, method="L-BFGS-B", bounds=bounds, options=options) for start in starts]
        found = min(runs, key=lambda run: float(run.fun))
        return float(found.x[0]), restores_at(found.x), -float(found.fun)

    def interval(self, index: int, estimate: float, peak: float) -> Interval:
        def margin(value: float) -> float:
            return Z95**2 / 2 - (peak - self.best(index, value)[2])

        low, high = (
            end if margin(end) >= 0 else optimize.brentq(margin, end, estimate, xtol=1e-4) for end in (0.0, 1.0)
        )
        return float(low), float(high)

    def covariance(self, log_scale: float, log_shape: float, restores: Floats) -> Floats:
        """Of the log scale and the log shape. It allows for each `restores` that does not sit on a bound."""
        shares = _shares(restores)
        inside = np.flatnonzero(np.minimum(shares[:-1], shares[1:]) > _AT_A_BOUND)
        point = np.array([log_scale, log_shape, *restores])
        steps = 1e-4 * np.eye(len(point))[[0, 1, *(inside + 2)]]

        def at(step: Floats) -> float:
            moved = point + step
            return self.height(moved[0], moved[1], moved[2:])

        information = np.array([[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in steps] for b in steps]) / 4e-8
        if np.linalg.eigvalsh(information).min() < 1e-3:  # near a shape of 1, the shares make no difference
            information = information[:2, :2]
        return np.asarray(np.linalg.inv(information)[:2, :2], dtype=np.float64)

    def _gathered(self, shape: float, restores: Floats) -> float:
        sums = [(ages**shape - entries**shape).sum() for ages, entries in zip(self._ages, self._entries, strict=True)]
        return max(float(_shares(restores) @ sums), 1e-300)


def _shares(restores: Floats) -> Floats:
    return np.diff(restores, prepend=0.0, append=1.0)
