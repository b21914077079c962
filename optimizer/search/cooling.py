"""The stages of the annealing runs: how the temperature falls and the penalties rise.

A cooling of the whole fleet has four phases:

1. Exploring. Overloads come and go, while each capacity bucket learns its penalty and its price.
2. Settling. Prices share scarce buckets out well but leave room unused, so they are turned into penalties bit by bit.
3. Mending. The penalties rise until the plan is legal.
4. Quenching. Only moves that keep the best plan legal and no dearer are taken.

A turn cools one aircraft, among others that only give way. It learns nothing, and is kept only if it pays.
"""

from dataclasses import dataclass

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import FORGET_BEST, NEW_FOCUS, RESTORE_BEST, STAGE
from maintplan.optimizer.search.params import CoolingParams
from maintplan.optimizer.search.workspace import Stages

HARD = 1e4  # a pressure under which no saving pays for an overload

_TURN_STAGES = 16
_MENDING_STAGES = 12
_HIGHEST_PRESSURE = 300.0  # at the end of mending


def _stages(count: int, work: float, **columns: object) -> Stages:
    stages = np.zeros(count, STAGE)
    stages["work"] = work / count
    stages["aircraft"] = NONE
    stages["price_kept"] = stages["fleet_pressure"] = 1.0
    for name, values in columns.items():
        stages[name] = values
    return stages


def _between(ends: tuple[float, float], way: Floats) -> Floats:
    """Values in geometric steps from one end to the other."""
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** way)


def in_turn(*parts: Stages) -> Stages:
    """The stages of several runs, one after another."""
    return np.concatenate(parts).astype(STAGE)


@dataclass(frozen=True)
class Schedules:
    """Makes the stages of each kind of run. A heat is the first temperature, as a part of the hottest."""

    params: CoolingParams

    def placing(self, heat: float = 0.0) -> Stages:
        """No search. Work spreads over the visits at a price, as it does at the end of a cooling."""
        params = self.params
        return _stages(
            1, 0.0, temperature=heat * params.temperature[0], pressure=params.pressure[1], softness=params.softness[1]
        )

    def restoring(self) -> Stages:
        """No search. The best plan becomes the present one."""
        return _stages(1, 0.0, pressure=HARD, fleet_pressure=HARD, opening=RESTORE_BEST)

    def together(self, work: float, heat: float, count: int, *, explore: bool) -> Stages:
        """So many stages that cool the whole fleet. Without `explore`, it is held to the capacities from the start."""
        params = self.params
        stages = self._soft(count, work, heat)
        done = np.arange(count) / count
        exploring = (done < params.explore_until) & explore
        left = np.interp(done, (params.explore_until, params.prices_until), (1.0, 0.0))
        stages["price_kept"][1:] = left[1:] / np.maximum(left[:-1], 1e-9)
        stages["daring"] = params.daring
        stages["step_work"] = work / params.steps
        stages["rise"] = params.rise
        stages["fall"] = params.fall
        stages["ease"] = np.where(
            exploring, np.interp(done, (0, params.explore_until), params.ease), params.settling_ease
        )
        stages["steer"] = exploring * params.steer
        stages["opening"][0] = NEW_FOCUS
        # Otherwise a child that ends no better than it began would be a mere copy, with nothing to pass on.
        stages["opening"][1] = FORGET_BEST * explore
        return stages

    def mending(self, work: float, heat: float = 0.0) -> Stages:
        """Penalties that rise until the plan is legal."""
        params = self.params
        way = np.linspace(0.0, 1.0, _MENDING_STAGES)
        return _stages(
            _MENDING_STAGES,
            work,
            temperature=max(params.temperature[1], heat * params.temperature[0]),
            noise=params.noise[1],
            pressure=_between((params.pressure[1], _HIGHEST_PRESSURE), way),
            softness=_between((params.softness[1], 0.1 * params.softness[1]), way),
            daring=params.daring,
            packing=0.5,
            relieving=0.9,
            price_kept=0.0,
            step_work=max(work / params.steps, 1.0),
            rise=2 * params.rise,
            ease=params.settling_ease / 2,
            mending=1,
        )

    def quenching(self, work: float, *, packing: float = 0.5) -> Stages:
        """Only changes that keep the plan legal and no dearer. The last stage leaves tasks as late as they can be."""
        noise = (self.params.noise[1], 0.0)
        return _stages(2, work, noise=noise, pressure=HARD, fleet_pressure=HARD, packing=packing, price_kept=0.0)

    def turn(self, aircraft: int, work: float, heat: float, noise: float) -> Stages:
        """One aircraft's turn, from the best plan. `noise` multiplies the noise on the prices of work."""
        params = self.params
        soft = self._soft(_TURN_STAGES, work, heat)
        soft["noise"] *= noise
        soft["fleet_pressure"] = _between(params.lone_fleet_pressure, self._way(_TURN_STAGES, heat))
        soft["opening"][0] = RESTORE_BEST + NEW_FOCUS
        mending = self.mending(params.mending * work / 2)
        mending["step_work"] = 0.0
        mending["fleet_pressure"] = np.geomspace(params.lone_fleet_pressure[1], _HIGHEST_PRESSURE, len(mending))
        stages = in_turn(soft, mending, self.quenching(params.quench * work))
        stages["aircraft"] = aircraft
        stages["daring"][:-2] = params.lone_daring
        return stages

    def _way(self, count: int, heat: float) -> Floats:
        """For each stage, how far it is on the way from the hottest to the coldest."""
        hottest, coldest = self.params.temperature
        return np.linspace(np.clip(np.log(heat) / np.log(coldest / hottest), 0.0, 1.0), 1.0, count)

    def _soft(self, count: int, work: float, heat: float) -> Stages:
        params = self.params
        way = self._way(count, heat)
        ramps = {
            name: _between(getattr(params, name), way) for name in ("temperature", "noise", "pressure", "softness")
        }
        ramps["temperature"] *= max(heat, 1.0) ** (1 - way)
        ramps["focusing"], ramps["kicking"] = np.outer((params.focusing, params.kicking), np.full(count, heat < 1))
        return _stages(count, work, packing=params.packing, relieving=params.relieving, **ramps)
