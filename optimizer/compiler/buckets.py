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
from maintplan.optimizer.kernels.model_arrays import BUCKET, CONSUMED, FROM_START, HELD, NONE, SUMMED, USE

BOUNDLESS = 1e18  # stands for inf, which would give NaN in a difference

_FLEET = 0  # the subject of a rule that there is only one of

Rule = Literal["capacity", "total", "spare", "pool", "budget", "dated_budget", "action_cap", "availability", "starts"]
Subject = (
    int | tuple[str, str]
)  # a resource, a spare part or a budget; for "starts", the names of the part and the action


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
        self._days = problem.horizon.days
        self._by_group: list[NDArray[np.void]] = []
        self._known_uses: dict[tuple[_Need, ...], tuple[int, int]] = {}
        self._amounts: dict[BucketGroup, list[float]] = defaultdict(list)
        self._add_resources()
        self._add_fleet_rules()

    def of_action(self, item: Item, action: Action) -> tuple[int, int]:
        """What an action on an item takes."""
        needs = []
        for spare, amount in action.spares.items():
            days_out = self._problem.spares[spare].turnaround_days
            needs.append(_Need("spare", spare, amount, CONSUMED))
            needs.append(_Need("pool", spare, amount, FROM_START, self._days if days_out is None else days_out))
        needs.append(_Need("action_cap", _FLEET, 1.0, FROM_START, hold=1))
        hold = math.ceil(action.min_days_between_starts / self._problem.horizon.days_per_period)
        if hold:
            needs.append(_Need("starts", (item.part_name, action.name), 1.0, FROM_START, hold))
        return self._add_uses(needs + self._needs_of(action.cost, action.uses))

    def of_visit(self, kind: VisitKind) -> tuple[int, int]:
        """What a visit takes."""
        return self._add_uses(
            [_Need("availability", _FLEET, float(kind.grounds), HELD), *self._needs_of(kind.cost, kind.uses)]
        )

    def of_spending(self) -> tuple[int, int]:
        """What a unit of money takes."""
        return self._add_uses(self._needs_of(1.0, {}), typical=False)

    def first_bucket(self, rule: Rule, subject: Subject = _FLEET) -> int:
        """That of a rule, or NONE if it limits nothing."""
        return self.groups[rule, subject].first if (rule, subject) in self.groups else NONE

    def array(self, scale: float) -> NDArray[np.void]:
        """All the buckets, with penalties such that an overload by one typical use costs about `scale`."""
        for group, buckets in zip(self.groups.values(), self._by_group, strict=True):
            buckets["typical_use"] = np.mean(self._amounts.get(group, 1.0))
            buckets["penalty"] = scale / buckets["typical_use"]
        return np.concatenate([np.zeros(0, BUCKET), *self._by_group]).astype(BUCKET)

    def _add_resources(self) -> None:
        problem = self._problem
        by_day = np.arange(self._days) // problem.horizon.days_per_period
        for index, resource in enumerate(problem.resources):
            periods = by_day if index in problem.staff_resources else np.arange(problem.horizon.periods)
            extra = self._extra(resource.extra_cost, resource.max_extra)
            self._add_group("capacity", index, resource.capacity[periods], periods=periods, **extra)
            self._add_group("total", index, [resource.total])
        for index, spare in enumerate(problem.spares):
            if spare.turnaround_days is None and spare.lease_per_day is None:
                deliveries = np.flatnonzero(np.diff(spare.supply, prepend=-1.0))
                self._add_group("spare", index, spare.supply[deliveries], periods=deliveries)
            else:
                extra = self._extra(spare.lease_per_day, math.inf)
                self._add_group("pool", index, spare.supply[by_day], periods=by_day, **extra)

    def _extra(self, price: float | None, most: float) -> dict[str, float]:
        return {} if price is None else {"most_extra": most, "extra_cost": self._problem.objective.cost_weight * price}

    def _add_fleet_rules(self) -> None:
        problem = self._problem
        periods = problem.horizon.periods
        self._add_group("budget", _FLEET, [problem.budget])
        for index, budget in enumerate(problem.budgets):
            self._add_group("dated_budget", index, [budget.amount], periods=[budget.periods(problem.horizon).start])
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

    def _add_uses(self, needs: list[_Need], *, typical: bool = True) -> tuple[int, int]:
        binding = tuple(need for need in needs if need.amount > 0 and (need.rule, need.subject) in self.groups)
        if binding in self._known_uses:
            return self._known_uses[binding]
        self._known_uses[binding] = (len(self.uses), len(binding))
        for need in binding:
            group = self.groups[need.rule, need.subject]
            by_period = np.searchsorted(group.periods, np.arange(self._problem.horizon.periods), side="right") - 1
            if need.rule == "dated_budget" and isinstance(need.subject, int):
                covered = self._problem.budgets[need.subject].periods(self._problem.horizon)
                by_period[:] = 1  # past its one bucket, so that nothing is taken
                by_period[covered.start : covered.stop] = 0
            is_staff = need.rule in ("capacity", "total") and need.subject in self._problem.staff_resources
            self.uses.add(
                amount=need.amount,
                mode=need.mode,
                first_bucket=group.first,
                bucket_count=len(group.periods),
                hold=need.hold,
                by_day=is_staff or need.rule == "pool",
                period_buckets=self.period_buckets.share(by_period),
            )
            if typical:
                self._amounts[group].append(need.amount)
        return self._known_uses[binding]

    def _needs_of(self, cost: float, resources: Mapping[int, float]) -> list[_Need]:
        needs = [_Need("budget", _FLEET, cost, CONSUMED)]
        needs += [_Need("dated_budget", index, cost, CONSUMED) for index in range(len(self._problem.budgets))]
        for resource, amount in resources.items():
            needs.append(_Need("capacity", resource, amount, HELD))
            needs.append(_Need("total", resource, amount, SUMMED))
        return needs
