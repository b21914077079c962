"""The predictions of the new first day: older by the flying since, and without the parts that were renewed."""

from maintplan.config.context import Context
from maintplan.config.failures.predictions import predicted_items
from maintplan.models.curves import Quantiles
from maintplan.reading import Document
from maintplan.rolling.clocks import rounded
from maintplan.rolling.span import RolledSpan
from maintplan.writing.copies import copied_table
from maintplan.writing.table import OutputTable


def rolled_predictions(span: RolledSpan) -> tuple[OutputTable, str] | None:
    """The new `predictions` table with a sentence on it, or None if the config has none.

    The quantiles stay, and `elapsed` says how much of them has been survived. New quantiles would only approximate
    the curve that is left.
    """
    table = span.project.tables.get(("predictions",))
    if table is None or not len(table):
        return None
    problem = span.flown_problem
    done = {(work.item, work.action) for work in span.done.plan}
    elapsed = {}
    renewed = []
    for row, index in predicted_items(Context(Document("", None), None), table, problem).items():
        item = problem.items[index]
        aircraft = problem.aircraft[item.aircraft]
        assert item.failure is not None
        assert isinstance(item.failure.prediction, Quantiles)
        if any((index, action) in done for action in item.from_action(item.renewing)):
            renewed.append(f"{aircraft.id} {item.component}")
        else:
            elapsed[row] = rounded(item.failure.prediction.elapsed + aircraft.usage[item.failure.unit].sum())
    columns = {header: [cells[row] for row in elapsed] for header, cells in copied_table(table).columns.items()}
    columns[table.header("as_of")] = [span.day] * len(elapsed)
    columns[table.header("elapsed")] = list(elapsed.values())
    dropped = f"; without the renewed parts, {', '.join(renewed)}" if renewed else ""
    return OutputTable(columns), f"as of {span.day}, with the flying since in `elapsed`{dropped}."
