"""Which station offers which kind of visit: from the names that the user gives to the entries of `Problem.visits`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from maintplan.config.context import Context, Key, Names, refuse_repeats
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Problem
from maintplan.reading import Table

_Named = tuple[Sequence[str] | None, Key]  # the names at a key; None where it is left out


class KindAtStation(NamedTuple):
    """One kind of visit at one station. Both are indices."""

    kind: int
    station: int | None


class VisitOffers:
    """The kinds of visit, the stations, and which offers which.

    Args:
        context: Takes a fault for each name that is unknown, and each pair that does not exist.
        stations: The stations' names.
        entries: The kind's name and the station of each entry of `visits`.

    Attributes:
        kinds: The kinds' names, each once.
        stations: The stations' names.
        entries: The offers, in the order of `Problem.visits`.
    """

    def __init__(self, context: Context, stations: Names, entries: Sequence[tuple[str, int | None]]) -> None:
        self._context = context
        names = dict.fromkeys(name for name, _ in entries)
        self.kinds = Names(context, "kind of visit", names, complete=not context.entries_lost("visits"))
        self.stations = stations
        self.entries = [KindAtStation(self.kinds.index[name], station) for name, station in entries]
        has_lost_station = bool(stations.names) and any(station is None for _, station in entries)
        self._is_whole = self.kinds.complete and stations.complete and not has_lost_station
        self._open: dict[tuple[frozenset[int], frozenset[int]], frozenset[int]] = {}
        self._found: dict[tuple[str | None, str | None], int] = {}

    @classmethod
    def of_config(cls, context: Context, config: Config) -> Self:
        """The offers that a config states, with a fault for each that is repeated or has no known station."""
        stated = ((spec.name, ("stations", index, "name")) for index, spec in enumerate(config.stations))
        refuse_repeats(context, "station", stated)
        stations = _station_names(context, (spec.name for spec in config.stations))
        entries = [(spec.name, _station_of(context, stations, spec.station, n)) for n, spec in enumerate(config.visits)]
        offered = (
            (name if station is None else f"{name} at {stations.names[station]}", ("visits", index, "name"))
            for index, (name, station) in enumerate(entries)
            if station is not None or not (stations.names or config.visits[index].station or not stations.complete)
        )
        refuse_repeats(context, "visit", offered)
        return cls(context, stations, entries)

    @classmethod
    def of_problem(cls, context: Context, problem: Problem) -> Self:
        """The offers of a problem."""
        stations = _station_names(context, (station.name for station in problem.stations))
        return cls(context, stations, [(kind.name, kind.station) for kind in problem.visits])

    def open_to(self, work: str, kinds: _Named, stations: _Named) -> frozenset[int] | None:
        """Find the entries in which a task or an action may be done.

        Args:
            work: What it is called in a message.
            kinds: Its `visits`, and where that stands.
            stations: Its `stations`, and where that stands.

        Returns:
            The entries, or None for any.
        """
        if not kinds[0] and not stations[0]:
            return None
        named = (self.kinds.find_all(kinds[0] or (), kinds[1]), self.stations.find_all(stations[0] or (), stations[1]))
        if named not in self._open:
            self._open[named] = frozenset(self._matching(*named))
        looked_up = (*map(self.kinds.get, kinds[0] or ()), *map(self.stations.get, stations[0] or ()))
        if not self._open[named] and self._is_whole and None not in looked_up:
            wanted = " or ".join(kinds[0] or ["any visit"])
            message = f"no station can do {work}: {wanted} is not offered at {' or '.join(stations[0] or ())}"
            mend = f"Change its `stations` or `visits`, or add that visit. {self._where(named[0])}"
            self._context.fault(stations[1], message, mend, alike="tasks have no station")
        return self._open[named]

    def all_in_row(self, kind: str | None, station: str | None, table: Table, row: int) -> list[int]:
        """The entries that fit a row's kind and station, of which one may be empty. None fit after a fault."""
        kinds = {self.kinds.find_cell(kind, table, row, "visit")} if kind else set()
        stations = {self.stations.find_cell(station, table, row, "station")} if station else set()
        if None in kinds | stations:
            return []
        found = self._matching(kinds, stations)
        if not found and self._is_whole:
            message = f"{station} offers no {kind or 'visit'}"
            self._context.fault(
                table.place(row, "station"), message, self._where(kinds), alike="visits are not offered"
            )
        return found

    def one_in_row(self, kind: str | None, station: str | None, table: Table, row: int) -> int | None:
        """The one entry that a row names. None where it names none, or after a fault."""
        if (kind, station) in self._found or not (kind or station):
            return self._found.get((kind, station))
        found = self.all_in_row(kind, station, table, row)
        if len(found) == 1:
            return self._found.setdefault((kind, station), found[0])
        if found and self._is_whole:
            if kind:
                message = f"several stations offer {kind}, and the row does not say which is meant"
                mend = f"Name it in a column `station`. {self._where({self.entries[found[0]].kind})}"
            else:
                message = f"{station} offers several kinds of visit, and the row does not say which is meant"
                kinds = ", ".join(self.kinds.names[self.entries[index].kind] for index in found)
                mend = f"Give `visit`, one of: {kinds}."
            self._context.fault(table.place(row), message, mend, alike="rows do not say which visit is meant")
        return None

    def _matching(self, kinds: Iterable[int | None], stations: Iterable[int | None]) -> list[int]:
        """The entries of these kinds at these stations. Naming none stands for all."""
        kinds = set(kinds)
        stations = set(stations)
        return [
            index
            for index, (kind, station) in enumerate(self.entries)
            if (not kinds or kind in kinds) and (not stations or station in stations)
        ]

    def _where(self, kinds: Iterable[int | None]) -> str:
        """Where these kinds are offered, in words."""
        places: dict[str, list[str]] = {}
        for kind, station in (self.entries[index] for index in self._matching(kinds, ())):
            if station is not None:
                places.setdefault(self.kinds.names[kind], []).append(self.stations.names[station])
        return " ".join(f"{kind} is offered at {', '.join(names)}." for kind, names in places.items())


def _station_names(context: Context, names: Iterable[str]) -> Names:
    return Names(context, "station", names, complete=not context.entries_lost("stations"))


def _station_of(context: Context, stations: Names, name: str | None, entry: int) -> int | None:
    """The station of an entry of `visits`. The only station need not be named."""
    key = ("visits", entry, "station")
    if name is not None and not stations.names and stations.complete:
        context.fault(key, f"unknown station '{name}'", f"List it, as in `stations: [{{name: {name}}}]`.")
        return None
    if name is not None:
        return stations.find(name, key)
    if len(stations.names) > 1 and not context.damaged(*key):
        context.fault(key[:2], "the visit has no station", f"Add `station`, as one of: {', '.join(stations.names)}.")
    return 0 if len(stations.names) == 1 else None
