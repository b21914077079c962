"""The search over a whole fleet: one aircraft at a time is annealed among the load of the others.

Aircraft affect each other only through the capacity buckets. While some bucket is overloaded, the aircraft that load it
take turns to give way, and its penalty rises. Once the plan is legal it stays so: a change is kept only if it is legal
and cheaper. Now and then an aircraft may take capacity that another holds, and that one is then asked to give way; if
the two changes together do not pay, both are taken back.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from maintplan.models.curves import Floats
from maintplan.optimizer.ga.encoding import AircraftPlan, FleetPlan
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing import cooling
from maintplan.optimizer.packing.genes import draft_of, empty_draft
from maintplan.optimizer.packing.kernels.annealing import AS_GIVEN
from maintplan.optimizer.packing.model import PackingModel
from maintplan.optimizer.packing.workspace import AircraftGenes, AircraftWorkspace, Episode

# Work is measured out for each action of an aircraft's plan.
_FIRST_PLAN_WORK = 4e3
_MENDING_WORK = 4e3
_GIVING_WAY_WORK = 3e3
LONGEST_EPISODE = 2.5e5
LATER_EPISODE = 2e4

_GIVING_WAY_PRESSURE = 5.0
_PENALTY_GROWTH = 1.6  # for a bucket that is still overloaded after an aircraft has tried to give way
_MOST_PENALTY_GROWTH = 1e4
_BOLD = 0.1  # the chance that an aircraft may take capacity that others hold
_BOLD_PRESSURE = (0.003, 0.3)
_BOLD_MENDS = 3  # the turns that the others then get to give way
_FOCUS_SHARE = 0.9  # the chance that an episode keeps to a part of the horizon
_FOCUS_VISITS = (4, 10)  # the fewest and the most visits in that part


class FleetSearch:
    """Holds one plan of the whole fleet, and improves it.

    Args:
        model: The compiled programme.
        seed: For all its random choices.
        stop: Asked often whether to end early.
    """

    def __init__(self, model: PackingModel, seed: int, stop: Callable[[], bool]) -> None:
        self.model = model
        self.workspace = AircraftWorkspace(model, seed)
        self._rng = np.random.default_rng(seed)
        self._stop = stop
        self._plans: dict[int, AircraftPlan] = {}
        self._load: Floats = np.zeros(len(model.buckets))

    @property
    def work(self) -> int:
        """The work done so far, in units of about three nanoseconds."""
        return self.workspace.work

    @property
    def complete(self) -> bool:
        """Whether every aircraft has a plan."""
        return len(self._plans) == self.model.fleet

    @property
    def broken(self) -> list[int]:
        """The aircraft whose plans break a rule of their own."""
        return [aircraft for aircraft, plan in self._plans.items() if plan.genes.broken]

    @property
    def legal(self) -> bool:
        """Whether the plan in hand breaks no rule."""
        return self.complete and not self.broken and not len(self.model.overloaded(self._load))

    @property
    def cost(self) -> float:
        """The objective of the plan in hand."""
        own = math.fsum(plan.cost for plan in self._plans.values())
        return own + self.model.extra_cost(self._load) + self.model.components.constant

    @property
    def aircraft_plans(self) -> list[AircraftPlan]:
        """The plans of the aircraft that have one."""
        return [self._plans[aircraft] for aircraft in sorted(self._plans)]

    def plan(self) -> FleetPlan:
        """The plan in hand, which must be complete."""
        overloads = len(self.model.overloaded(self._load)) + len(self.broken)
        return FleetPlan(aircraft=tuple(self.aircraft_plans), cost=self.cost, overloads=overloads)

    def size(self, aircraft: int) -> int:
        """The number by which work is measured out to an aircraft."""
        return int(self.model.sizes[aircraft])

    def weigh(self, start: Sequence[AircraftPlan | None]) -> None:
        """Take up the given plans as they are. A draft counts only by its load, which the others then keep clear of."""
        for aircraft, plan in enumerate(start):
            if plan is not None and plan.genes.costed:
                self.adopt(aircraft, plan)
            elif plan is not None:
                weighed = self.search(aircraft, plan.genes, Episode(cooling.loading(), begin=AS_GIVEN))
                self.adopt(aircraft, draft_of(plan.genes, weighed.load))

    def begin(
        self,
        start: Sequence[AircraftPlan | None],
        first_plan: Callable[["FleetSearch", int], AircraftPlan] | None = None,
    ) -> None:
        """Take up each aircraft's plan, completing a draft and making a first plan where there is None.

        Args:
            start: By aircraft, a plan, a draft or None.
            first_plan: Makes an aircraft's first plan. By default it is annealed for a short while.
        """
        self.weigh(start)
        for aircraft in self._rng.permutation(self.model.fleet).tolist():
            given = start[aircraft]
            if given is not None and given.genes.costed:
                continue
            if self._stop():
                self._plans.pop(aircraft, None)
                continue
            if given is None and first_plan:
                self.adopt(aircraft, first_plan(self, aircraft))
                continue
            size = self.size(aircraft)
            if given is None:
                genes = empty_draft(self.model, aircraft)
                stages = cooling.cooling(_FIRST_PLAN_WORK * size, heat=1.0)
            else:
                genes = given.genes
                stages = cooling.in_turn(cooling.loading(), cooling.mending(_MENDING_WORK * size))
            self.adopt(aircraft, self.search(aircraft, genes, Episode(stages)))

    def search(self, aircraft: int, genes: AircraftGenes, episode: Episode) -> AircraftPlan:
        """Run one episode on an aircraft, among the load of the others. The plan in hand does not change."""
        return self.workspace.run(aircraft, genes, self._others(aircraft), episode, self._stop)

    def adopt(self, aircraft: int, plan: AircraftPlan) -> None:
        """Make this the aircraft's plan."""
        self._load = self._others(aircraft) + plan.load
        self._plans[aircraft] = plan

    def make_legal(self, work: float) -> bool:
        """Mend what is broken or overloaded, within about so much work.

        If that fails, the plan in hand is the one that broke least. Returns whether it is legal.
        """
        end = self.work + work
        weights = self.workspace.weights
        nearest = (self._fault(), dict(self._plans), self._load)
        attempts = 0
        while not self.legal and self.work < end and not self._stop():
            broken = self.broken
            if broken and (attempts % 2 == 0 or not len(self.model.overloaded(self._load))):
                self._mend_own_rules(int(self._rng.choice(broken)), attempts)
            elif not self._give_way(attempts) and not broken:
                break
            attempts += 1
            overloaded = self.model.overloaded(self._load)
            most = _MOST_PENALTY_GROWTH * self.model.buckets["weight"][overloaded]
            weights[overloaded] = np.minimum(_PENALTY_GROWTH * weights[overloaded], most)
            if self._fault() < nearest[0]:
                nearest = (self._fault(), dict(self._plans), self._load)
        _, self._plans, self._load = nearest
        weights[:] = self.model.buckets["weight"]
        return self.legal

    def improve(self, aircraft: int, work: float, heat: float) -> bool:
        """Anneal one aircraft of a legal plan. Returns whether that gave a cheaper legal plan, which is then kept."""
        rng = self._rng
        before = (self.cost, dict(self._plans), self._load)
        noise = math.exp(rng.uniform(-1.0, 1.0))
        focus = self._random_focus(aircraft) if heat < 1 and rng.random() < _FOCUS_SHARE else None
        if self.model.fleet > 1 and len(self._load) and rng.random() < _BOLD:
            pressure = math.exp(rng.uniform(*np.log(_BOLD_PRESSURE)))
            episode = Episode(cooling.cooling(work, heat, noise, pressure), focus, overload_rank=pressure)
        else:
            episode = Episode(cooling.cooling(work, heat, noise), focus)
        self.adopt(aircraft, self.search(aircraft, self._plans[aircraft].genes, episode))
        for attempt in range(_BOLD_MENDS):
            if self.legal or self.broken or self.cost >= before[0] or not self._give_way(attempt, spared=aircraft):
                break
        if self.legal and self.cost <= before[0]:
            return self.cost < before[0]
        _, self._plans, self._load = before
        return False

    def _others(self, aircraft: int) -> Floats:
        return self._load - self._plans[aircraft].load if aircraft in self._plans else self._load

    def _excess(self, load: Floats, weights: Floats) -> float:
        overloaded = self.model.overloaded(load)
        buckets = self.model.buckets[overloaded]
        return float(weights[overloaded] @ (load[overloaded] - buckets["ceiling"] + buckets["step"]))

    def _fault(self) -> tuple[int, float]:
        """How far the plan in hand is from legal."""
        broken = sum(plan.genes.broken for plan in self._plans.values())
        return broken, self._excess(self._load, self.model.buckets["weight"])

    def _mend_own_rules(self, aircraft: int, attempt: int) -> None:
        """Each attempt is longer than the last, and every third begins afresh."""
        held = self._plans[aircraft]
        work = min(_MENDING_WORK * (1 + attempt), LONGEST_EPISODE) * self.size(aircraft)
        genes = empty_draft(self.model, aircraft) if attempt % 3 == 2 else held.genes
        found = self.search(aircraft, genes, Episode(cooling.cooling(work, heat=self._rng.uniform(0.1, 1.0))))
        if found.genes.broken <= held.genes.broken:
            self.adopt(aircraft, found)

    def _give_way(self, attempt: int, spared: int = NONE) -> bool:
        """Let an aircraft that loads an overloaded bucket look for another plan. False if no aircraft loads one."""
        rng = self._rng
        bucket = int(rng.choice(self.model.overloaded(self._load)))
        users = [aircraft for aircraft, plan in self._plans.items() if plan.load[bucket] > 0 and aircraft != spared]
        if not users:
            return False
        aircraft = int(rng.choice(users))
        held = self._plans[aircraft]
        period = int(self.model.bucket_periods[bucket])
        focus = None
        if period != NONE and rng.random() < 0.8:
            position = int(np.searchsorted(held.visits, period, side="right")) - 1
            focus = _span_of(held, position - 1, position + 1)
        rounds = 1 + attempt / self.model.fleet
        work = min(_GIVING_WAY_WORK * rounds, LONGEST_EPISODE) * self.size(aircraft)
        stages = cooling.cooling(work, heat=min(1.0, 0.1 * rounds), fleet_pressure=_GIVING_WAY_PRESSURE)
        found = self.search(aircraft, held.genes, Episode(stages, focus, overload_rank=_GIVING_WAY_PRESSURE))
        if found.genes.broken <= held.genes.broken:
            self.adopt(aircraft, found)
        return True

    def _random_focus(self, aircraft: int) -> tuple[int, int] | None:
        plan = self._plans[aircraft]
        count = int(self._rng.integers(*_FOCUS_VISITS))
        if count >= len(plan.visits):
            return None
        first = int(self._rng.integers(-count // 2, len(plan.visits) - count // 2))
        return _span_of(plan, first, first + count - 1)


def _span_of(plan: AircraftPlan, first: int, last: int) -> tuple[int, int] | None:
    """The periods from one of an aircraft's visits to another. Positions before the first or past the last are open."""
    if not len(plan.visits):
        return None
    opens = int(plan.visits[first]) if first > 0 else 0
    closes = int(plan.visits[max(last, 0)]) if last < len(plan.visits) - 1 else np.iinfo(np.int32).max
    return opens, closes
