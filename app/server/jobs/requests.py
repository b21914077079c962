"""The bodies that the API takes."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from maintplan.config.schema.config import Config, SolverSpec
from maintplan.desk.bundle import ProjectBundle, attached
from maintplan.reading import Document, ReadingOptions
from maintplan.reading.fields import Table
from maintplan.records.options import FitOptions
from maintplan.server.common.requests import RequestWithFiles


def _as_given(value: object) -> object:
    """For values that OpenAPI describes in full but the loader checks, which reports all faults together."""
    return value


class _ProblemRequest(RequestWithFiles):
    problem: Annotated[Any, BeforeValidator(_as_given, json_schema_input_type=Config | str)] = Field(
        description="The config, or the name of the YAML file or workbook in `files` that holds it."
    )

    def document(self) -> Document:
        """The config, with the request's files in place of their names. Raises an `InputError` if it is missing."""
        files = self.attachments()
        if not isinstance(self.problem, str):
            return Document("problem", attached(self.problem, files))
        return ProjectBundle.of(self.problem, {name: file.content for name, file in files.items()}).document()


class JobRequest(_ProblemRequest):
    """A problem to plan."""

    solver: Annotated[dict[str, Any], BeforeValidator(_as_given, json_schema_input_type=SolverSpec)] = Field(
        {}, description="Overrides keys of the config's `solver`."
    )


class CheckRequest(_ProblemRequest):
    """A problem, and a schedule of it."""

    schedule: Table = Field(description="Table: date, aircraft, component, action; optional visit, station, end_date.")


class FitRequest(FitOptions, RequestWithFiles):
    """Failure records, and how to fit them."""

    data: Table = Field(description="The failure records.")
    reading: ReadingOptions = Field(default_factory=ReadingOptions)
