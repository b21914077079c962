"""What all request bodies share. A file's name in one stands for an entry of its `files`, never for a path."""

import base64
from typing import Any, Self

from pydantic import Field, ValidationError

from maintplan.config.schema.wording import wording
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading import Document
from maintplan.reading.documents.strict_json import parse_json
from maintplan.reading.fields import Spec
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values.cells import quoted
from maintplan.server.common.refusals import Error

REFUSALS: dict[int | str, dict[str, Any]] = {
    status: {"model": Error, "description": "Refused"} for status in ("4XX", "5XX")
}

_MOST_FAULTS = 100


class EncodedFile(Spec):
    """A file's bytes: a workbook, or text in any encoding."""

    base64: str


class RequestBody(Spec):
    """A JSON object that a request carries."""

    @classmethod
    def parse(cls, body: bytes) -> Self:
        """Read a request's body, or raise an `InputError` with all that is wrong with it."""
        data = parse_json(body, "request")
        if not isinstance(data, dict):
            raise InputError(Fault("request", "the body must be a JSON object"))
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = []
            for detail in error.errors()[:_MOST_FAULTS]:
                key = Document("", None).place(detail["loc"])
                if detail["loc"][:1] == ("files",):
                    mend = 'Give each file as "name.csv": "its text", or as "name.xlsx": {"base64": "..."}.'
                    faults.append(Fault("files", "these are not files", mend))
                elif detail["type"] == "extra_forbidden":
                    faults.append(Fault(key, "unknown key", did_you_mean(key[:60], cls.model_fields)))
                else:
                    faults.append(Fault(key, *wording(detail)))
            raise InputError(*dict.fromkeys(faults)) from None


class RequestWithFiles(RequestBody):
    """A body that can carry files."""

    files: dict[str, str | EncodedFile] = Field(
        {}, description="The text or bytes of each file that the request names, by that name."
    )

    def attachment(self, name: str) -> Attachment:
        """The file of that name. Raises an `InputError` if the request lacks it, or for bad base64."""
        if name not in self.files:
            raise InputError(Fault("files", f"the file {quoted(name)} is not part of the request"))
        return Attachment(name, _content(name, self.files[name]))

    def attachments(self) -> dict[str, Attachment]:
        """The request's files by name. Raises an `InputError` for a bad name or bad base64."""
        return {name: Attachment(name, _content(name, file)) for name, file in self.files.items()}


def request_body(model: str) -> dict[str, Any]:
    """Bodies are parsed in a worker, where a large one holds up nobody. So FastAPI has to be told of them."""
    schema = {"$ref": f"#/components/schemas/{model}"}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def _content(name: str, file: str | EncodedFile) -> bytes:
    if "." not in name:  # Otherwise an aircraft or an action of the same name would be taken for the file.
        raise InputError(Fault("files", f"the name {quoted(name)} has no extension", "Add one, such as .csv."))
    if isinstance(file, str):
        # The mark says that this is UTF-8, whatever encoding the config states for the file that it was read from.
        return file.removeprefix("\ufeff").encode("utf-8-sig", "replace")
    try:
        return base64.b64decode("".join(file.base64.split()), validate=True)
    except ValueError:
        raise InputError(Fault(f"files, {name}", "this is not base64")) from None
