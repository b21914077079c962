"""A quick copy of a frozen record, for the limits and actions that each row of a large due list has of its own."""

from typing import TypeVar

from maintplan.constraints.problem.items import Action, Limit

Record = TypeVar("Record", Action, Limit)


def changed(record: Record, **fields: object) -> Record:
    """As `dataclasses.replace`, which takes ten times as long since it sets every field one by one."""
    copy = object.__new__(type(record))
    copy.__dict__.update(record.__dict__, **fields)
    return copy
