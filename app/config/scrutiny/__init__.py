"""Columns judged by their cells, since no list of headers is ever whole.

`looks` says what a column's cells could be. `unread` and `types` refuse a column that nothing read,
where reading it so would change the plan's work. `misread` refuses one whose cells or header belie how it was read.
`stale` refuses a table that is older than the first day.
"""

from maintplan.config.context import Context
from maintplan.config.intervals import Conventions
from maintplan.config.scrutiny.misread import refuse_misread_columns
from maintplan.config.scrutiny.rows import TaskTable
from maintplan.config.scrutiny.stale import refuse_stale_table
from maintplan.config.scrutiny.types import refuse_unread_fleet_types
from maintplan.config.scrutiny.unread import refuse_unread_columns
from maintplan.constraints.problem import Problem


def scrutinise(context: Context, problem: Problem, conventions: Conventions) -> None:
    """Judge the columns of the tables that say when work is due, once all else is read and found in order.

    Args:
        context: Holds the tables, and takes the faults.
        problem: What was built from the columns that were read.
        conventions: What the spellings in intervals mean.
    """
    # One table may stand under two keys.
    tables = {id(table): table for name in ("tasks", "status", "due_list") if (table := context.tables.get((name,)))}
    for table in tables.values():
        rows = TaskTable(table, context.tables["aircraft",], problem, conventions)
        refuse_misread_columns(context, rows)
        refuse_unread_columns(context, rows)
        refuse_unread_fleet_types(context, rows)
        refuse_stale_table(context, rows)
