"""Looking up what the user named, and finding what the user said twice."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from maintplan.config.context.context import ALIKE_SHOWN, Context, Key
from maintplan.models.errors import did_you_mean
from maintplan.reading import Table


class Names:
    """The names of one kind of thing, with their indices.

    Letter case is ignored wherever that leaves no doubt, and so is the ".0" that a spreadsheet adds to a number.

    Args:
        context: Takes a fault for each unknown name.
        kind: What the things are called in a message, such as "aircraft".
        names: The names in order. Of equal names the first counts.
        complete: False where some names were lost to another fault. Unknown names are then not reported.
    """

    def __init__(self, context: Context, kind: str, names: Iterable[str], *, complete: bool = True) -> None:
        self.names = list(names)
        self.index: dict[str, int] = {}
        for position, name in enumerate(self.names):
            self.index.setdefault(name, position)
        self.complete = complete
        self._context = context
        self._kind = kind
        self._reported: set[tuple[str, str]] = set()

    def get(self, name: str) -> int | None:
        """The index of a name, or None without a fault."""
        return self.index[name] if name in self.index else self._by_key.get(_key(name))

    def find(self, name: str, key: Key) -> int | None:
        """The index of the name at a config key, or None after a fault."""
        index = self.get(name)
        if index is None:
            place = self._context.place(key)
            table = self._context.tables.get(key[:1])
            self._report(name, place, scope=place if table is None else table.name)
        return index

    def find_all(self, names: Iterable[str], key: Key) -> frozenset[int]:
        """The indices of the names at a config key, with a fault for each unknown one."""
        found = (self.find(name, key) for name in names)
        return frozenset(index for index in found if index is not None)

    def find_cell(self, name: str | None, table: Table, row: int, role: str) -> int | None:
        """The index of the name in a table's cell; None for an empty cell, or after a fault."""
        if name is None:
            return None
        index = self.get(name)
        if index is None:
            self._report(name, table.place(row, role), scope=table.name)
        return index

    def find_column(self, names: list[str | None], table: Table, role: str) -> list[int | None]:
        """As `find_cell`, for each cell of a column."""
        indices = {name: self.get(name) if name else None for name in set(names)}
        if any(name and index is None for name, index in indices.items()):
            return [self.find_cell(name, table, row, role) for row, name in enumerate(names)]
        return [indices[name] for name in names]

    @cached_property
    def _by_key(self) -> dict[str, int | None]:
        """Two names that have one key give None, since either could be meant."""
        indices: dict[str, int | None] = {}
        for name, index in self.index.items():
            indices[_key(name)] = None if _key(name) in indices else index
        return indices

    def _report(self, name: str, place: str, scope: str) -> None:
        if self.complete and (scope, name) not in self._reported:  # one slip repeated down a column is one fault
            self._reported.add((scope, name))
            mend = did_you_mean(name[:100], self.index) if len(self._reported) <= ALIKE_SHOWN else ""
            self._context.fault(
                place,
                f"unknown {self._kind} '{name}'",
                mend,
                alike="names are unknown",
                cause=None if self.index else self._kind,
            )


def _key(name: str) -> str:
    return name[:-2] if re.fullmatch(r"\d+\.0", name) else name.casefold()


def refuse_repeats(context: Context, kind: str, names: Iterable[tuple[str, Key]]) -> None:
    """Give `context` a fault for each name that came before.

    Args:
        context: Takes the faults.
        kind: What the things are called in a message.
        names: Each name, with the key at which it stands.
    """
    seen: set[str] = set()
    for name, key in names:
        if name in seen:
            context.fault(key, f"the {kind} '{name}' is listed twice", "Remove or rename one.")
        seen.add(name)


def some_of(names: Sequence[str], count: int | None = None) -> str:
    """The first few names, and the number of the others. `count` is that of all, if `names` are only the first."""
    distinct = list(dict.fromkeys(names))
    between = "; " if any(" " in name for name in distinct[:ALIKE_SHOWN]) else ", "
    others = (len(distinct) if count is None else count) - ALIKE_SHOWN
    return between.join(distinct[:ALIKE_SHOWN]) + (f"{between}and {others:,} more" if others > 0 else "")


class RepeatedRows:
    """Finds the rows of a table that repeat an earlier one."""

    def __init__(self, context: Context, table: Table) -> None:
        self._context = context
        self._table = table
        self._first: dict[object, int] = {}

    def is_first(self, row: int, identity: object, what: str) -> bool:
        """Whether no earlier row had this identity. If one had, that is a fault, which calls it `what`."""
        first = self._first.setdefault(identity, row)
        if first != row:
            earlier = self._table.place(first).removeprefix(f"{self._table.name}, ")
            message = f"this duplicates the {what} of {earlier}"
            self._context.fault(self._table.place(row), message, "Keep one.", alike="rows are duplicates")
        return first == row
