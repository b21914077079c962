"""The stages of the annealing runs: how the temperature falls and the penalties rise."""

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.packing.kernels.arrays import STAGE

Stages = NDArray[np.void]

HARD = 1e4  # a pressure under which no saving pays for an overload

_HOTTEST = 0.14  # temperatures, as shares of a typical visit's cost
_COLDEST = 0.006
_PRESSURE = (0.8, 3.0)  # at the start and at the end of a cooling
_SOFTNESS = (0.10, 0.02)
_NOISE = (0.12, 0.025)
_FLEET_PRESSURE = (0.5, 5.0)
_PACKING_SHARE = 0.1
_COOLING_STAGES = 16
_MENDING_STAGES = 12
_MENDING_SHARE = 0.15  # of a run's work, at most
_POLISHING_SHARE = 0.03


def _stages(count: int, work: float, **columns: object) -> Stages:
    stages = np.zeros(count, STAGE)
    stages["work"] = work / count
    for name, values in columns.items():
        stages[name] = values
    return stages


def _ramp(ends: tuple[float, float], count: int, first: float = 0.0) -> NDArray[np.float64]:
    """Values in geometric steps to the second end, from the share `first` of the way."""
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** np.linspace(first, 1.0, count))


def in_turn(*parts: Stages) -> Stages:
    """The stages of several runs, one after another."""
    return np.concatenate(parts).astype(STAGE)


def loading(fleet_pressure: float = HARD) -> Stages:
    """No search. Work is routed once, and takes no room that is not there unless it has no choice."""
    return _stages(1, 0.0, pressure=HARD, fleet_pressure=fleet_pressure)


def drafting() -> Stages:
    """No search. Work is routed once, and spreads over the visits at a price, as it does in a cooling."""
    return _stages(1, 0.0, pressure=_PRESSURE[1], softness=_SOFTNESS[1], fleet_pressure=_FLEET_PRESSURE[1])


def mending(work: float, fleet_pressure: float | None = None) -> Stages:
    """Penalties that rise until the plan can be used."""
    return _stages(
        _MENDING_STAGES,
        work,
        temperature=_COLDEST,
        noise=_NOISE[1],
        pressure=_ramp((_PRESSURE[1], 300.0), _MENDING_STAGES),
        softness=_ramp((_SOFTNESS[1], 0.002), _MENDING_STAGES),
        fleet_pressure=fleet_pressure or _ramp((_FLEET_PRESSURE[1], 300.0), _MENDING_STAGES),
        packing_share=0.5,
        mending=1,
    )


def polishing(work: float, fleet_pressure: float | None = None) -> Stages:
    """Only changes that keep the plan legal and no dearer. The last stage leaves tasks as late as they can be."""
    return _stages(
        2, work, noise=(_NOISE[1], 0.0), pressure=HARD, fleet_pressure=fleet_pressure or HARD, packing_share=0.6
    )


def cooling(work: float, heat: float, noise: float = 1.0, fleet_pressure: float | None = None) -> Stages:
    """A whole run: cooling with soft caps, then mending and polishing.

    Args:
        work: Its length.
        heat: Its first temperature, as a share of the hottest.
        noise: Multiplies the noise on the prices of work.
        fleet_pressure: A steady pressure on the capacity buckets. By default it rises until they are kept to.
    """
    first = float(np.clip(np.log(heat) / np.log(_COLDEST / _HOTTEST), 0.0, 1.0))
    soft = _stages(
        _COOLING_STAGES,
        work * (1 - _MENDING_SHARE / 2 - _POLISHING_SHARE),
        temperature=_ramp((_HOTTEST * max(heat, 1.0), _COLDEST), _COOLING_STAGES, first),
        noise=noise * _ramp(_NOISE, _COOLING_STAGES, first),
        pressure=_ramp(_PRESSURE, _COOLING_STAGES, first),
        softness=_ramp(_SOFTNESS, _COOLING_STAGES, first),
        fleet_pressure=fleet_pressure or _ramp(_FLEET_PRESSURE, _COOLING_STAGES, first),
        packing_share=_PACKING_SHARE,
    )
    return in_turn(
        soft, mending(_MENDING_SHARE * work, fleet_pressure), polishing(_POLISHING_SHARE * work, fleet_pressure)
    )
