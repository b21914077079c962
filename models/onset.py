"""When a failure rate that had been constant began to rise.

The rate is constant up to the onset, and then climbs along a straight line or jumps. Given their total, the counts
are multinomial, so each onset, shape and size of rise on a grid has a likelihood with no other parameter. The p-value
comes from counts drawn at a constant rate, and the interval from the posterior under a flat prior on that grid.
"""

from dataclasses import dataclass

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.evidence import SIGNIFICANT
from maintplan.models.verdict import FEWEST_FOR_RANDOM

_FEWEST_BINS = 8
_MOST_ONSETS = 60
_RISES = np.geomspace(0.1, 100, 40)  # of the rate by the end, as a multiple of the constant rate
_SAMPLES = 199


@dataclass(frozen=True)
class Onset:
    """The start of degradation, on the axis of the bins' edges."""

    at: float
    low: float  # the 95% interval
    high: float
    shape: str  # "ramp" or "step"
    rate_before: float
    rate_at_end: float
    p_value: float  # of so clear a rise under a constant rate


def find_onset(edges: Floats, amounts: Floats, exposure: Floats, *, counted: bool, seed: int = 0) -> Onset | None:
    """Find the onset of a rise in the failure rate.

    Args:
        edges: The bins' edges, rising: ages, or the numbers of periods.
        amounts: Each bin's rate times its exposure.
        exposure: Each bin's usage.
        counted: Whether the amounts are counts of failures. If not, their scatter alone says how sure they are.
        seed: Seeds the samples behind the p-value.

    Returns:
        The onset. None where the data are too few, or show no rise beyond chance.
    """
    used = exposure > 0
    bins = int(used.sum())
    total = float(amounts[used].sum())
    if bins < _FEWEST_BINS or total < (FEWEST_FOR_RANDOM if counted else 1e-300):
        return None
    starts = edges[:-1][used]
    ends = edges[1:][used]
    amounts = amounts[used]
    exposure = exposure[used]
    onsets = np.linspace(starts[0], starts[-1], min(2 * bins - 1, _MOST_ONSETS))
    after = (ends - onsets[:, None]).clip(0)
    before = (starts - onsets[:, None]).clip(0)
    # The mean over each bin of a ramp and of a step that reach 1 at the end: by shape, onset and bin.
    courses = np.stack(((after**2 - before**2) / (2 * after[:, -1:]), after - before)) / (ends - starts)
    means = exposure * (1 + _RISES[:, None] * courses[:, :, None, :])
    flat = exposure / exposure.sum()
    gains = np.log(means / means.sum(axis=-1, keepdims=True) / flat).reshape(-1, bins)

    heights = gains @ amounts
    best = int(heights.argmax())
    fitted = total * flat * np.exp(gains[best])
    scatter = float(((amounts - fitted) ** 2 / fitted).sum()) / (bins - 3)
    scatter = max(scatter, 1.0 if counted else 1e-9 * total)
    rng = np.random.default_rng(seed)
    # Shuffled residuals keep any scatter beyond that of Poisson counts.
    residuals = (amounts - total * flat) / np.sqrt(flat)
    shuffled = (total * flat + rng.permuted(np.tile(residuals, (_SAMPLES, 1)), axis=1) * np.sqrt(flat)).clip(0)
    samples = [shuffled, rng.multinomial(round(total), flat, _SAMPLES)] if counted else [shuffled]
    as_clear = max(int(((own @ gains.T).max(axis=1) >= heights[best]).sum()) for own in samples)
    p_value = (as_clear + 1) / (_SAMPLES + 1)
    if p_value > SIGNIFICANT or heights[best] <= 0:
        return None

    relative = ((heights - heights[best]) / scatter).reshape(means.shape[:3])
    posterior = np.cumsum(np.exp(relative).sum(axis=(0, 2)))
    low, high = np.searchsorted(posterior, np.array([0.025, 0.975]) * posterior[-1]).tolist()
    shape, onset, rise = np.unravel_index(best, relative.shape)
    margin = (onsets[1] - onsets[0]) / 2  # each onset on the grid stands for those nearest to it
    rate = total / float(means[shape, onset, rise].sum())
    return Onset(
        at=float(onsets[onset]),
        low=float(max(onsets[min(low, int(onset))] - margin, starts[0])),
        high=float(onsets[max(high, int(onset))] + margin),
        shape=("ramp", "step")[shape],
        rate_before=rate,
        rate_at_end=rate * (1 + float(_RISES[rise])),
        p_value=p_value,
    )


def onset_sentence(onset: Onset, at: str, low: str, high: str, *, is_first: bool) -> str:
    """The finding in words. `is_first` says that its interval reaches the start of the records."""
    how = "climbed" if onset.shape == "ramp" else "jumped"
    start = " It may have been rising from the start." if is_first else ""
    return (
        f"Degradation began {at} (95%: {low} to {high}; p = {onset.p_value:.2g}): the rate {how} from"
        f" {onset.rate_before:.3g} to {onset.rate_at_end:.3g}.{start}"
    )
