"""The bodies that the page sends. A file's name in one stands for an entry of its `files`, never for a path."""

from pydantic import Field

from maintplan.desk.advance import Edit
from maintplan.desk.edits import Index
from maintplan.desk.exports import ExportReading, ProjectForms
from maintplan.desk.questions import DueQuery
from maintplan.desk.searching import SearchOrder
from maintplan.reading.fields import Day, Name
from maintplan.server.common.requests import RequestBody, RequestWithFiles

_MOST_PERIODS_TO_TRY = 1000


class OpenRequest(RequestWithFiles):
    """A config or a zip file among `files`, or the name of an example."""

    config: Name | None = None
    example: Name | None = None
    name: Name | None = None  # of the project; by default that of the config


class SurveyRequest(RequestWithFiles):
    """The name of an export among `files`, and how to read it."""

    export: Name
    reading: ExportReading = ExportReading()


class ExportRequest(SurveyRequest):
    """An export, and what else a project needs."""

    name: Name
    forms: ProjectForms


class EditRequest(RequestBody):
    """One edit."""

    edit: Edit


class SearchRequest(SearchOrder, RequestBody):
    """A search to start."""


class StartsRequest(RequestBody):
    """A visit, and the periods in which to try it."""

    visit: Index
    periods: list[Index] = Field(max_length=_MOST_PERIODS_TO_TRY)


class DueRequest(DueQuery, RequestBody):
    """Which lines of the due list to give."""


class NameRequest(RequestBody):
    """The name of a scenario or a project."""

    name: Name


class RollRequest(RequestWithFiles):
    """The new first day, and the names among `files` of the work done, the aircraft's totals and a fresh due list."""

    to: Day
    done: Name | None = None  # None says that the plan was followed
    totals: Name | None = None
    export: Name | None = None
