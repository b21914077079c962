"""What work draws on: resources, spare parts, kinds of visit, working days, skills and access."""

from collections import Counter
from collections.abc import Iterable, Mapping

from maintplan.config.components.offers import VisitOffers
from maintplan.config.context import Context, Key, Names, RepeatedRows
from maintplan.config.schema.components import DurationSpec
from maintplan.config.schema.config import Config
from maintplan.config.schema.visits import VisitDurationSpec
from maintplan.constraints.problem import Access, Skill
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.reading.tables.resemblance import is_slip_for
from maintplan.reading.values.headers import header_key

_ACCESS_HEADERS = {
    "access": ("panel", "access panel", "zone"),
    "skill": ("trade", "skill code"),
    "man_hours": ("mh", "mhrs", "man hrs", "labour hours", "labor hours", "hours"),
}


class Supplies:
    """Turns the names in an action or a kind of visit into the problem's indices.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        horizon: The periods and the working days.
    """

    def __init__(self, context: Context, config: Config, horizon: Horizon) -> None:
        self._context = context
        self._config = config
        self._has_working_start = any(map(horizon.is_working_day, map(horizon.first_day, range(horizon.periods))))
        self._resources = Names(context, "resource", config.resources, complete=not context.entries_lost("resources"))
        self._spares = Names(context, "spare", config.spares, complete=not context.entries_lost("spares"))
        self.offers = VisitOffers.of_config(context, config)
        self.visits = self.offers.kinds
        self.stations = self.offers.stations
        self._skills: list[Skill] = []
        self._skill_indices: dict[str, int] = {}
        self._access = self._read_access()
        complete = self._access is not None and not context.damaged("access")
        self.access_names = Names(context, "access", (access.name for access in self.access), complete=complete)

    @property
    def skills(self) -> tuple[Skill, ...]:
        """The skills that have been named so far."""
        return tuple(self._skills)

    @property
    def access(self) -> tuple[Access, ...]:
        """The panels and zones of the `access` table."""
        return self._access or ()

    def resource(self, name: str, key: Key) -> int | None:
        """The index of a resource, or None after a fault."""
        return self._resources.find(name, key)

    def uses(self, amounts: Mapping[str, float], key: Key) -> dict[int, float]:
        """The amounts of a `uses` key, by resource."""
        return _by_index(self._resources, amounts, key)

    def spares(self, amounts: Mapping[str, float], key: Key) -> dict[int, float]:
        """The amounts of a `spares` key, by spare part."""
        return _by_index(self._spares, amounts, key)

    def labour(self, skill: str | None, man_hours: float) -> dict[int, float]:
        """The man-hours by skill. A skill draws on the resource of its name, whatever the case and punctuation.

        Where there are stations, each names its own staff instead.
        """
        if not man_hours:
            return {}
        name = skill or ""
        if header_key(name) not in self._skill_indices:
            alike = (index for other, index in self._resources.index.items() if header_key(other) == header_key(name))
            self._skill_indices[header_key(name)] = len(self._skills)
            resource = None if self._config.stations else self._resources.index.get(name, next(alike, None))
            self._skills.append(Skill(name, resource))
            if resource is None and not self._config.stations:
                self._warn_of_near_resource(name)
        return {self._skill_indices[header_key(name)]: float(man_hours)}

    def open_access(self, names: Iterable[str], key: Key) -> frozenset[int]:
        """The indices of the panels and zones that an action needs."""
        if self._config.access is not None or self._context.damaged("access"):
            return self.access_names.find_all(names, key)
        if any(names):
            text = "work names its access, but there is no `access` table, so opening it takes no man-hours."
            self._context.warn(f"{self._context.place(())}: {text}")
        return frozenset()

    def duration(self, spec: DurationSpec | VisitDurationSpec | None, key: Key, name: str) -> Duration | None:
        """How long the action or kind of visit called `name` lasts."""
        if spec is None:
            return None
        in_working_days = spec.working_days is not None or self._config.calendar.working_days_only
        if in_working_days and not self._has_working_start:
            self._context.warn(
                f"{self._context.place(key)}: no period starts on a working day, so {name} can never start."
                " Start the horizon on a working day, or plan in daily periods.",
                alike="actions can never start",
            )
        lengths = spec.days or spec.working_days or 0
        return Duration(lengths if isinstance(lengths, tuple) else (lengths,), in_working_days)

    def _warn_of_near_resource(self, skill: str) -> None:
        """A skill needs no resource, so a slip in its name would free its work from the capacity unseen."""
        for resource in self._config.resources:
            if is_slip_for(skill, resource):
                self._context.warn(
                    f"{self._context.place(('resources', resource))}: this does not limit the work of the skill"
                    f" '{skill}', which is spelt differently. If they are the same, spell them alike.",
                    alike="skills are spelt almost as a resource",
                )

    def _read_access(self) -> tuple[Access, ...] | None:
        """A panel has one row for each skill that opening it takes."""
        context = self._context
        table = context.table(
            self._config.access, ("access",), ("access", "man_hours"), ("skill",), aliases=_ACCESS_HEADERS
        )
        if table is None:
            return None
        rows = RepeatedRows(context, table)
        labour: dict[str, Counter[int]] = {}
        spellings: dict[str, str] = {}
        cells = zip(table.texts("access"), table.texts("skill"), context.amounts(table, "man_hours"), strict=True)
        for row, (name, skill, man_hours) in enumerate(cells):
            if name and rows.is_first(row, (name.casefold(), header_key(skill or "")), "access and skill"):
                name = spellings.setdefault(name.casefold(), name)
                labour.setdefault(name, Counter()).update(self.labour(skill, man_hours or 0.0))
        rate = self._config.labour_rate
        return tuple(Access(name, rate * sum(hours.values()), dict(hours)) for name, hours in labour.items())


def _by_index(names: Names, amounts: Mapping[str, float], key: Key) -> dict[int, float]:
    found: dict[int, float] = {}
    for name, amount in amounts.items():
        index = names.find(name, (*key, name))
        if index is not None and amount:
            found[index] = found.get(index, 0.0) + amount
    return found
