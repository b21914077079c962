"""Every rule across the fleet as capacity buckets, and what each action and visit takes from them."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintplan.constraints.problem import Problem, VisitKind
from maintplan.constraints.problem.items import Action, Item
from maintplan.optimizer.compiler.pools import Records, Rows
from maintplan.optimizer.kernels.model_arrays import BUCKET, CONSUMED, FROM_START, HELD, SUMMED, USE

BOUNDLESS = 1e18  # stands for inf, which would give NaN in a difference

_LEAST_PENALTY = 0.003  # as a share of a bucket's first penalty
_FLEET = 0  # the subject of a rule that there is only one of

Rule = Literal["capacity", "total", "spare", "budget", "action_cap", "availability", "starts", "visit_kind"]
Subject = int | tuple[str, str]  # a resource or a spare part; for "starts", the names of the part and the action


class BucketGroup(NamedTuple):
    """The buckets of one rule."""

    rule: Rule
    subject: Subject
    first: int  # the index of its first bucket
    periods: tuple[int, ...]  # the first period of each bucket


class _Need(NamedTuple):
    """A use of a rule's buckets. It is dropped if the problem does not have that rule."""

    rule: Rule
    subject: Subject
    amount: float
    mode: int
    hold: int = 0


class Buckets:
    """The buckets of a problem. Each `of_` method gives the index of an owner's first use, and its number of uses.

    Attributes:
        groups: By rule and subject. A rule that limits nothing has no group.
        uses: The records of `ModelArrays.uses`.
        period_buckets: The rows of `ModelArrays.period_buckets`.
    """

    def __init__(self, problem: Problem) -> None:
        self.groups: dict[tuple[Rule, Subject], BucketGroup] = {}
        self.uses = Records(USE)
        self.period_buckets = Rows(np.int32, problem.horizon.periods)
        self._problem = problem
        self._by_group: list[NDArray[np.void]] = []
        self._known_uses: dict[tuple[_Need, ...], tuple[int, int]] = {}
        self._amounts: dict[BucketGroup, list[float]] = defaultdict(list)
        self._add_resources()
        self._add_fleet_rules()
        self._add_group("visit_kind", _FLEET, [0.0])  # The kernels look for the misfit's bucket at the end.

    def of_action(self, item: Item, action: Action) -> tuple[int, int]:
        """What an action on an item takes."""
        needs = [_Need("spare", spare, amount, CONSUMED) for spare, amount in action.spares.items()]
        needs.append(_Need("action_cap", _FLEET, 1.0, FROM_START, hold=1))
        hold = math.ceil(action.min_days_between_starts / self._problem.horizon.days_per_period)
        if hold:
            needs.append(_Need("starts", (item.part_name, action.name), 1.0, FROM_START, hold))
        return self._add_uses(needs + _needs_of(action.cost, action.uses))

    def of_visit(self, kind: VisitKind) -> tuple[int, int]:
        """What a visit takes."""
        return self._add_uses(
            [_Need("availability", _FLEET, float(kind.grounds), HELD), *_needs_of(kind.cost, kind.uses)]
        )

    def of_waiting(self) -> tuple[int, int]:
        """What an aircraft takes while it waits on the ground for overdue work."""
        return self._add_uses([_Need("availability", _FLEET, 1.0, HELD)])

    def of_misfit(self) -> tuple[int, int]:
        """What a visit takes if no kind fits its work: one unit of a bucket that holds none."""
        return self._add_uses([_Need("visit_kind", _FLEET, 1.0, CONSUMED)])

    def array(self, scale: float) -> NDArray[np.void]:
        """All the buckets, with penalties such that an overload by one typical use costs about `scale`."""
        for group, buckets in zip(self.groups.values(), self._by_group, strict=True):
            buckets["typical_use"] = np.mean(self._amounts.get(group, 1.0))
            buckets["penalty"] = scale / buckets["typical_use"]
            buckets["least_penalty"] = _LEAST_PENALTY * buckets["penalty"]
        return np.concatenate(self._by_group).astype(BUCKET)

    def _add_resources(self) -> None:
        problem = self._problem
        for index, resource in enumerate(problem.resources):
            if resource.extra_cost is None:
                self._add_group("capacity", index, resource.capacity)
            else:
                price = problem.objective.cost_weight * resource.extra_cost
                self._add_group("capacity", index, resource.capacity, most_extra=resource.max_extra, extra_cost=price)
            self._add_group("total", index, [resource.total])
        for index, spare in enumerate(problem.spares):
            deliveries = np.flatnonzero(np.diff(spare.supply, prepend=-1.0))
            self._add_group("spare", index, spare.supply[deliveries], periods=deliveries)

    def _add_fleet_rules(self) -> None:
        problem = self._problem
        periods = problem.horizon.periods
        self._add_group("budget", _FLEET, [problem.budget])
        self._add_group("action_cap", _FLEET, np.full(periods, problem.max_actions_per_period))
        if problem.min_available is not None:
            in_fleet = np.zeros(periods)
            for aircraft in problem.aircraft:
                working = aircraft.work_periods(problem.horizon)
                in_fleet[working.start : working.stop] += 1
            self._add_group("availability", _FLEET, in_fleet - problem.min_available)
        for item in problem.items:
            for action in item.actions:
                if action.min_days_between_starts > 0 and ("starts", (item.part_name, action.name)) not in self.groups:
                    self._add_group("starts", (item.part_name, action.name), np.ones(periods))

    def _add_group(
        self,
        rule: Rule,
        subject: Subject,
        capacity: ArrayLike,
        *,
        most_extra: float = 0.0,
        extra_cost: float = 0.0,
        periods: ArrayLike | None = None,
    ) -> None:
        capacities = np.minimum(capacity, BOUNDLESS)
        if capacities.min() == BOUNDLESS:
            return
        buckets = np.zeros(len(capacities), BUCKET)
        buckets["capacity"] = capacities
        buckets["ceiling"] = np.minimum(capacities + most_extra, BOUNDLESS)
        buckets["extra_cost"] = extra_cost
        first_periods = tuple(range(len(buckets)) if periods is None else np.asarray(periods).tolist())
        first = sum(map(len, self._by_group))
        self.groups[rule, subject] = BucketGroup(rule=rule, subject=subject, first=first, periods=first_periods)
        self._by_group.append(buckets)

    def _add_uses(self, needs: list[_Need]) -> tuple[int, int]:
        binding = tuple(need for need in needs if need.amount > 0 and (need.rule, need.subject) in self.groups)
        if binding in self._known_uses:
            return self._known_uses[binding]
        self._known_uses[binding] = (len(self.uses), len(binding))
        for need in binding:
            group = self.groups[need.rule, need.subject]
            by_period = np.searchsorted(group.periods, np.arange(self._problem.horizon.periods), side="right") - 1
            self.uses.add(
                amount=need.amount,
                mode=need.mode,
                first_bucket=group.first,
                bucket_count=len(group.periods),
                hold=need.hold,
                period_buckets=self.period_buckets.share(by_period),
            )
            self._amounts[group].append(need.amount)
        return self._known_uses[binding]


def _needs_of(cost: float, resources: Mapping[int, float]) -> list[_Need]:
    needs = [_Need("budget", _FLEET, cost, CONSUMED)]
    for resource, amount in resources.items():
        needs.append(_Need("capacity", resource, amount, HELD))
        needs.append(_Need("total", resource, amount, SUMMED))
    return needs
