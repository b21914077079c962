"""An item (one component or task on one aircraft): its actions, limits and failures."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Literal, NamedTuple

from maintplan.constraints.problem.calendar import Duration, add_months
from maintplan.constraints.problem.categories import is_mandatory
from maintplan.constraints.problem.usage import CYCLES, DAYS, HOURS, UNITS, UNLIMITED, ZERO, Usage
from maintplan.models.curves import Curve, Quantiles

__all__ = [
    "CYCLES",
    "DAYS",
    "HOURS",
    "SLACK",
    "UNITS",
    "UNLIMITED",
    "ZERO",
    "Action",
    "Extension",
    "Failure",
    "Floor",
    "Handback",
    "Item",
    "Limit",
    "Mode",
    "Usage",
]

SLACK = 1e-6  # how far past a limit or a capacity still counts as within it


@dataclass(frozen=True)
class Action:
    """Work that can be done on an item. Its clock is the usage since it, or a heavier action, was last done."""

    name: str
    cost: float = 0.0  # with its routine man-hours at `Problem.labour_rate`, but without its access
    ground_hours: float = 0.0
    uses: Mapping[int, float] = field(default_factory=dict)  # by resource; held in every period touched
    spares: Mapping[int, float] = field(default_factory=dict)  # by spare part; taken in the first period
    share: float = 0.0  # its `restores` minus that of the action before
    since: Usage = ZERO  # its clock on the first day
    duration: Duration | None = None
    spacing: Usage = ZERO  # it may be done only once its clock has reached every one of these
    min_days_between_starts: float = 0.0  # among the fleet's actions of this part and name that state one
    visits: frozenset[int] | None = None  # the entries of `Problem.visits` that it may use; None is any
    labour: Mapping[int, float] = field(default_factory=dict)  # man-hours by skill
    access: frozenset[int] = frozenset()  # the panels and zones that must be open

    @property
    def man_hours(self) -> float:
        return sum(self.labour.values())

    def padded(self, count: int) -> "Action":
        """The same over `count` counters: its clock is not known in those that it lacks."""
        if min(len(self.since), len(self.spacing)) >= count:
            return self
        return replace(self, since=self.since.padded(count, math.nan), spacing=self.spacing.padded(count, 0.0))


@dataclass(frozen=True)
class Extension:
    """An approval to do a limit's first occurrence later, in the units that it states.

    It works as a free tolerance on the first span: the part that is used is what the clock restarts from. It moves
    `Limit.due_date` too. It does not add to a tolerance: in each unit the greater of the two holds, and only what
    passes the extension counts as tolerance used.
    """

    amount: Usage = ZERO
    months: int = 0  # counted from the due day, before `amount.days`
    reference: str = ""
    approved_by: str = ""

    def moved(self, due: date) -> date:
        """A calendar due day with the extension."""
        later = add_months(due, self.months)
        return later + timedelta(days=min(math.floor(self.amount.days + SLACK), (date.max - later).days))


@dataclass(frozen=True)
class Handback:
    """A lease return: what a limit must have left on the morning of its aircraft's `retires` day.

    It binds if that morning is within the horizon or is its end. Each unit above 0 is held to the limit's own value
    in that unit, with no tolerance or extension, also under "whichever is later". The calendar due day (by days, months
    and `due_date`) must be at least `months` after the return. All work that resets the limit must be signed off
    before that day. A limit that has ended, or does not state the unit, has enough left.
    """

    remaining: Usage = ZERO
    months: int | None = None


@dataclass(frozen=True)
class Limit:
    """A clock that must stay at or under a value at the end of every period in which the aircraft is in the fleet.

    An action's interval is reset by that action and all heavier ones. Life limits and directives are reset only by
    the actions that they name.

    A clock may pass a value by that unit's `tolerance`. The overrun, capped at the tolerance, is what the clock
    restarts from, so the next interval pays it back. At each reset, and at the horizon's end, the plan is charged
    `tolerance_cost` times the greatest share of a unit's tolerance in use.

    Calendar months count from the day on which the last reset was signed off: the last day of that action, or of its
    visit if the kind has a duration. Before the first reset that is `since.days` before the aircraft's first day. An
    overrun in days that is owed moves that day back by as much.

    Under "whichever is later" a limit holds while any one stated value does, tolerance included, and the later of its
    days and its months counts. Nothing is owed or charged until all its values are passed. `due_date` is not one of
    those values: it always binds.
    """

    kind: Literal["interval", "life_limit", "directive"]
    name: str  # the action's name, or the directive's id
    reset_by: frozenset[int]
    first: Usage  # holds until the first reset in the horizon
    repeat: Usage  # holds after it; UNLIMITED for a one-off
    since: Usage = ZERO  # the clock on the first day, with any overrun still owed
    due_date: date | None = None  # the first reset must also start on or before this day, unless retired by then
    ended_by: frozenset[int] = frozenset()  # terminating actions: they comply, and the limit is gone for good
    tolerance: Usage = ZERO
    tolerance_cost: float = 0.0
    reference: str = ""
    first_months: int | None = None  # beside `first`, whichever runs out sooner
    repeat_months: int | None = None  # beside `repeat`
    tolerance_months: int = 0  # instead of `tolerance.days`, counted from the due day
    to_month_end: bool = False  # whether a number of months runs on to the last day of its month
    later: bool = False  # due at the last of its values to be reached, not at the first
    first_later: bool | None = None  # the same for `first`, where a threshold differs from the interval in this
    extension: Extension | None = None
    handback: Handback | None = None

    def is_later(self, *, first: bool) -> bool:
        """Whether the first span, or each one after it, is due at whichever value comes later."""
        return self.first_later if first and self.first_later is not None else self.later

    def padded(self, count: int) -> "Limit":
        """The same over `count` counters: not limited, and not known, in those that it lacks."""
        extension, handback = self.extension, self.handback
        amounts = [self.first, self.repeat, self.since, self.tolerance]
        amounts += [extension.amount] if extension else []
        amounts += [handback.remaining] if handback else []
        if min(map(len, amounts)) >= count:
            return self
        return replace(
            self,
            first=self.first.padded(count, math.inf),
            repeat=self.repeat.padded(count, math.inf),
            since=self.since.padded(count, math.nan),
            tolerance=self.tolerance.padded(count, 0.0),
            extension=extension and replace(extension, amount=extension.amount.padded(count, 0.0)),
            handback=handback and replace(handback, remaining=handback.remaining.padded(count, 0.0)),
        )

    @property
    def repeats(self) -> bool:
        """Whether it still limits anything after its first reset."""
        return self.repeat_months is not None or min(self.repeat) < math.inf

    def calendar_due(self, signed_off: date, *, first: bool) -> date | None:
        """The last day on which the next reset may start under the months alone; None if none are stated."""
        months = self.first_months if first else self.repeat_months
        return None if months is None else add_months(signed_off, months, to_month_end=self.to_month_end)


@dataclass(frozen=True)
class Failure:
    """How an item fails. Each share of the intensity is a failure mode of its own (see `Item.modes`).

    - minimal: a failure leaves the age as it was.
    - renewal: a failure makes its mode as good as new. Limits take no credit for that.
    - hidden: a failure stays until the item's next action of any kind, which finds it and repairs it minimally. A mode
      fails at most once between actions, and not while an action with a duration is under way. It may have failed
      between the last action and the first day: that adds undetected time, but no failure.

    A `prediction` is the installed part's whole cumulative intensity, as one mode, by the usage in `unit` since its
    aircraft's first day. It holds until the first action from `Item.renewing` on; then every mode starts new on
    `curves`. Lighter actions do not lower it, though they still find a hidden failure and count as a floor's service.
    Before the first day it counts only in floors (`Item.predicted_since_service`).
    Under renewal, the part that follows a failure runs on `curves` from
    new, with no credit for lighter actions until that first renewing action.
    """

    curves: tuple[Curve, ...]  # one; or one for each action, where the last action sets the intensity
    unit: int = HOURS  # of `Problem.counters`
    cost: float = 0.0
    ground_hours: float = 0.0
    behaviour: Literal["minimal", "renewal", "hidden"] = "minimal"
    undetected_cost: float = 0.0  # per unit of age that a hidden failure stays; counted as downtime
    last_action: int | None = None  # the action last done before the first day, where there is a curve for each
    behaviour_assumed: bool = False  # lives were fitted, and the config does not say what a failure does to the part
    prediction: Curve | None = None

    def curve_after(self, action: int | None) -> Curve:
        """The curve in force after an action; None stands for the first day."""
        if self.last_action is None:
            return self.curves[0]
        return self.curves[self.last_action if action is None else action]


@dataclass(frozen=True)
class Floor:
    """The least chance of no failure since the last service (see `Item.service`), counted from before the first day.

    The chance is exp(-sum over modes of share × (H(age now) - H(age just after the service))).
    """

    reliability: float
    reference: str = ""


class Mode(NamedTuple):
    """A share of an item's intensity, with one age."""

    share: float
    renewed_from: int  # the lightest action that renews it; the number of actions if none does
    age: float  # on the first day


@dataclass(frozen=True)
class Item:
    """One task, or one component in one position, on one aircraft.

    Work on a task also resets the tasks of its aircraft that it `satisfies` or `terminates`, as if they were done and
    signed off with it, but with no cost, labour, spares or charge for unused interval. Resets in one period count as
    one. A terminated task must be within its limits until then, and has none afterwards.
    """

    aircraft: int
    component: str  # as in schedules, with its position where there are several
    actions: tuple[Action, ...]  # lightest first
    limits: tuple[Limit, ...] = ()
    failure: Failure | None = None
    floor: Floor | None = None
    part: str = ""  # the component's id without a position; empty means the same as `component`
    is_task: bool = False  # a row of the programme's `tasks` table: one action, called "do"
    title: str = ""
    satisfies: tuple[str, ...] = ()  # tasks by `component`, closed under chains; see `Problem.credits`
    terminates: tuple[str, ...] = ()  # likewise; they need not be in `satisfies` too
    category: str = ""  # AD, ALI, CMR, LLP or other text

    def padded(self, count: int) -> "Item":
        """The same with every `Usage` over `count` counters."""
        actions = tuple(action.padded(count) for action in self.actions)
        limits = tuple(limit.padded(count) for limit in self.limits)
        if all(map(operator.is_, actions + limits, self.actions + self.limits)):
            return self
        return replace(self, actions=actions, limits=limits)

    @property
    def is_mandatory(self) -> bool:
        """Whether its class is AD, ALI, CMR or LLP, so that it takes neither an extension nor a tolerance."""
        return is_mandatory(self.category)

    @property
    def part_name(self) -> str:
        """The component's id without a position."""
        return self.part or self.component

    def from_action(self, lightest: int) -> frozenset[int]:
        """An action and all heavier ones."""
        return frozenset(range(lightest, len(self.actions)))

    def age(self, action: int) -> float:
        """An action's clock on the first day, in the failure model's unit. A constant rate needs none."""
        age = self.actions[action].since[self.failure.unit] if self.failure else 0.0
        return 0.0 if math.isnan(age) else age

    @property
    def predicted_since_service(self) -> tuple[Curve, float]:
        """The prediction from the last service, or from when it was made if later, and the usage since then.

        A floor counts that usage, or else each roll would give it a fresh start.
        """
        assert self.failure is not None
        prediction = self.failure.prediction
        assert prediction is not None
        if not isinstance(prediction, Quantiles):
            return prediction, 0.0
        flown = min(prediction.elapsed, self.age(self.service))
        return replace(prediction, elapsed=prediction.elapsed - flown), flown

    @property
    def modes(self) -> tuple[Mode, ...]:
        failure = self.failure
        if failure is None:
            return ()
        if failure.last_action is not None or (failure.behaviour == "hidden" and not failure.curves[0].ages):
            return (Mode(1.0, 0, self.age(0)),)
        modes = [Mode(action.share, k, self.age(k)) for k, action in enumerate(self.actions) if action.share > 1e-12]
        rest = 1 - sum(mode.share for mode in modes)
        if rest > 1e-12:
            modes.append(Mode(rest, len(self.actions), self.age(len(self.actions) - 1)))
        return tuple(modes)

    @property
    def renewing(self) -> int:
        """The lightest action that ends a prediction; the number of actions if none does.

        That is the first with `restores: 1`, or the heaviest where the last action sets the intensity.
        """
        if self.failure and self.failure.last_action is not None:
            return len(self.actions) - 1
        restored = 0.0
        for number, action in enumerate(self.actions):
            restored += action.share
            if restored > 1 - 1e-9:
                return number
        return len(self.actions)

    @property
    def service(self) -> int:
        """The lightest action that counts as a service for the floor: the first that renews anything, else any."""
        return min((mode.renewed_from for mode in self.modes if mode.renewed_from < len(self.actions)), default=0)
