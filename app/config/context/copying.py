"""A quick copy of a frozen record, for what each row of a large due list has of its own."""

from typing import TypeVar

from maintplan.constraints.problem.items import Action, Item, Limit

Record = TypeVar("Record", Action, Item, Limit)


def changed(record: Record, **fields: object) -> Record:
    """As `dataclasses.replace`, which takes ten times as long since it sets every field one by one."""
    copy = object.__new__(type(record))
    object.__setattr__(copy, "__dict__", record.__dict__ | fields)
    return copy
