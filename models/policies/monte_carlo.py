"""Study 3: failures drawn at the fleet's rate and dealt to the ATA chapters."""

from dataclasses import dataclass

import numpy as np

from maintplan.models.curves import Floats

_BINS = 20
_REACH = 5  # the histogram of gaps, and how many exact means it spans


@dataclass(frozen=True, eq=False)
class Drawn:
    """One chapter's simulated failures. Their gaps are exponential, so the exact deviation is the exact mean."""

    count: int
    exact_count: float
    mean: float | None  # of the time between failures
    deviation: float | None
    exact_mean: float | None
    bin_edges: Floats
    density: Floats
    exact_density: Floats  # its mean over each bin


def draw_chapters(failures: Floats, exposure: float, draws: int, seed: int) -> list[Drawn]:
    """Draw so many failures at the fleet's rate, and deal them to the chapters in proportion to their `failures`."""
    rng = np.random.default_rng(seed)
    total = float(failures.sum())
    times = rng.exponential(exposure / total, draws).cumsum()
    chapters = rng.choice(len(failures), draws, p=failures / total)
    ends = np.bincount(chapters, minlength=len(failures)).cumsum()
    drawn = []
    for seen, own in zip(
        failures.tolist(), np.split(times[np.argsort(chapters, kind="stable")], ends[:-1]), strict=True
    ):
        gaps = np.diff(own, prepend=0)
        exact = exposure / seen if seen else None
        edges = np.linspace(0, _REACH * exact, _BINS + 1) if exact else np.zeros(1)
        drawn.append(
            Drawn(
                count=len(gaps),
                exact_count=draws * seen / total,
                mean=float(gaps.mean()) if len(gaps) else None,
                deviation=float(gaps.std(ddof=1)) if len(gaps) > 1 else None,
                exact_mean=exact,
                bin_edges=edges,
                density=np.histogram(gaps, edges)[0] / max(len(gaps), 1) / np.diff(edges),
                exact_density=-np.diff(np.exp(-edges / (exact or 1))) / np.diff(edges),
            )
        )
    return drawn
