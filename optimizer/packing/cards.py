"""What each piece of work and each visit takes: man-hours, access, and room in the fleet's capacity buckets."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from maintplan.constraints.problem import VisitKind
from maintplan.constraints.problem.items import Action, Item
from maintplan.optimizer.compiler.buckets import Buckets
from maintplan.optimizer.compiler.programme import CompiledProgramme
from maintplan.optimizer.compiler.programme_due import Ints
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.packing.kernels import tables as layout
from maintplan.optimizer.packing.kernels.arrays import BUCKET
from maintplan.optimizer.packing.task_tables import Rows

_ANY_TASK = Item(aircraft=0, component="", actions=())  # A task's uses depend only on its action.
_OVERLOAD_STEP = 0.1  # of a typical use
_WHOLE_HORIZON = ("total", "budget", "spare")  # rules whose overload cannot be placed in one period


class CardTables:
    """The cards of the access, then of the tasks, and then of the components' actions.

    Attributes:
        cards: Rows of CARD.
        card_access: The access that they point to.
        first_task_card: The row of the programme's first work card.
        of_components: By a component's index in the problem, the row of its first action. The others follow.
        tables: These and the other fields of `Tables` that say what work takes.
    """

    def __init__(self, programme: CompiledProgramme) -> None:
        problem = programme.problem
        self._problem = problem
        self._buckets = Buckets(problem)
        self._rows: list[tuple[Any, ...]] = []
        self._access: list[int] = []
        self._labour: list[tuple[float, int]] = []

        # Only a skill with a resource of its own needs its man-hours counted apart.
        limited = {number: skill.resource for number, skill in enumerate(problem.skills) if skill.resource is not None}
        self._skill_rows = {number: row for row, number in enumerate(limited)}
        self._skill_resources = set(limited.values())
        skills = [self._uses_of(resources={resource: 1.0}) for resource in limited.values()]

        for access, cost in zip(problem.access, programme.access_cost.tolist(), strict=True):
            self._add_card(Action("access", labour=access.labour), self._uses_of(cost=access.cost), access_cost=cost)
        self.first_task_card = len(self._rows)
        for action in programme.cards.actions:
            self._add_action(_ANY_TASK, action)
        self.of_components = {}
        for index in programme.components:
            self.of_components[index] = len(self._rows)
            for action in problem.items[index].actions:
                self._add_action(problem.items[index], action)

        kinds = []
        for kind in problem.visits:
            first_use, use_count = self._buckets.of_visit(kind)
            kinds.append((kind.max_man_hours, first_use, first_use + use_count, bool(kind.duration), kind.grounds))
        availability = self._buckets.groups.get(("availability", 0))
        self.cards: Rows = np.array(self._rows, dtype=layout.CARD)
        self.card_access = np.array(self._access, dtype=np.int32)
        self.tables = {
            "first_availability": availability.first if availability else NONE,
            "kinds": np.array(kinds, dtype=layout.KIND),
            "cards": self.cards,
            "card_access": self.card_access,
            "labour": np.array(self._labour, dtype=layout.LABOUR),
            "skills": np.array(skills, dtype=layout.SKILL),
            "uses": self._buckets.uses.array(),
            "period_buckets": self._buckets.period_buckets.array(),
        }

    def buckets(self, visit_scale: float, man_hour_price: float) -> tuple[Rows, Ints]:
        """Rows of BUCKET, and the period that each limits, or NONE.

        An overload by a typical use is weighed like a typical visit, and one of a skill like as many man-hours above
        a visit's cap.
        """
        source = self._buckets.array(visit_scale)
        buckets = np.zeros(len(source), BUCKET)
        for name in ("capacity", "ceiling", "extra_cost"):
            buckets[name] = source[name]
        buckets["weight"] = source["penalty"]
        buckets["step"] = _OVERLOAD_STEP * source["typical_use"]
        periods = np.full(len(source), NONE)
        for group in self._buckets.groups.values():
            own = slice(group.first, group.first + len(group.periods))
            if group.rule not in _WHOLE_HORIZON:
                periods[own] = group.periods
            if group.rule in ("capacity", "total") and group.subject in self._skill_resources:
                buckets["weight"][own] = man_hour_price
        return buckets, periods

    def _uses_of(self, *, cost: float = 0.0, resources: Mapping[int, float] | None = None) -> tuple[int, int]:
        """The first use and the stop, for spending money and holding resources."""
        first_use, use_count = self._buckets.of_visit(VisitKind("", cost=cost, uses=resources or {}, grounds=False))
        return first_use, first_use + use_count

    def _add_action(self, item: Item, action: Action) -> None:
        first_use, use_count = self._buckets.of_action(item, action)
        self._add_card(action, (first_use, first_use + use_count))

    def _add_card(self, action: Action, uses: tuple[int, int], access_cost: float = 0.0) -> None:
        kinds = range(len(self._problem.visits)) if action.visits is None else action.visits
        first_access = len(self._access)
        self._access += sorted(action.access)
        first_labour = len(self._labour)
        for skill, man_hours in action.labour.items():
            if skill in self._skill_rows and man_hours:
                self._labour.append((man_hours, self._skill_rows[skill]))
        mask = sum(1 << kind for kind in kinds)
        ranges = (first_access, len(self._access), first_labour, len(self._labour), *uses)
        self._rows.append((action.man_hours, access_cost, mask, *ranges))
