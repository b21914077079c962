"""The bodies that the page sends. A file's name in one stands for an entry of its `files`, never for a path."""

from pydantic import Field

from maintplan.desk.advance import SearchOrder
from maintplan.desk.edits import Edit, Index
from maintplan.reading.fields import Day, Name
from maintplan.server.common.requests import RequestBody, RequestWithFiles

_MOST_PERIODS_TO_TRY = 1000


class OpenRequest(RequestWithFiles):
    """A config among `files`, or the name of an example."""

    config: Name | None = None
    example: Name | None = None


class EditRequest(RequestBody):
    """One edit."""

    edit: Edit


class SearchRequest(SearchOrder, RequestBody):
    """A search to start."""


class StartsRequest(RequestBody):
    """A visit, and the periods in which to try it."""

    visit: Index
    periods: list[Index] = Field(max_length=_MOST_PERIODS_TO_TRY)


class NameRequest(RequestBody):
    """A scenario's name."""

    name: Name


class RollRequest(RequestWithFiles):
    """The new first day, and the names among `files` of the work done and of the aircraft's totals."""

    to: Day
    done: Name | None = None  # None says that the plan was followed
    totals: Name | None = None
