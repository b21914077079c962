"""The columns of the `aircraft` table on which failure models depend."""

from collections.abc import Sequence

from maintplan.config.context import Context
from maintplan.config.fleet import Fleet


class AircraftValues:
    """Reads each column once, however many models need it. Faults go to the context."""

    def __init__(self, context: Context, fleet: Fleet) -> None:
        self._context = context
        self._fleet = fleet
        self._columns: dict[str, Sequence[object]] = {}

    def of(self, aircraft: int, columns: Sequence[str]) -> dict[str, object] | None:
        """An aircraft's values in these columns, or None if a column is missing. An empty cell gives None."""
        table = self._fleet.table
        record = self._fleet.records[aircraft]
        assert table is not None
        for name in columns:
            if name in self._columns or not table.has(name):
                continue
            if table.is_numeric(name):
                self._columns[name] = table.numbers(name, minimum=None, percent=True)
            else:
                self._columns[name] = table.texts(name)
        values = {name: self._columns[name][record.row] for name in columns if name in self._columns}
        if "aircraft" in columns:
            values["aircraft"] = record.aircraft.id
        if absent := [name for name in columns if name not in values]:
            message = f"there is no column {', '.join(absent)}, on which a failure model depends"
            self._context.fault(table.name, message, "Give each aircraft's value.")
            return None
        return values

    def place(self, aircraft: int) -> str:
        """The aircraft's row, for messages."""
        assert self._fleet.table is not None
        return self._fleet.table.place(self._fleet.records[aircraft].row)
