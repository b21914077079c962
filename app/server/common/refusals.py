"""Why a request was not carried out, or a job failed."""

from typing import Literal, Self

from pydantic import BaseModel, Field

from maintplan.models.errors import Fault, InputError, MaintplanError

RefusalCode = Literal[
    "unauthorised",
    "wrong_host",
    "cross_site",
    "not_found",
    "wrong_method",
    "slow_request",
    "conflict",
    "stale",
    "too_large",
    "time_cap",
    "memory_cap",
    "not_json",
    "bad_input",
    "busy",
    "internal",
    "worker_lost",
    "storage",
]
STATUS: dict[RefusalCode, int] = {
    "unauthorised": 401,
    "wrong_host": 403,
    "cross_site": 403,
    "not_found": 404,
    "wrong_method": 405,
    "slow_request": 408,
    "conflict": 409,
    "stale": 409,
    "too_large": 413,
    "time_cap": 413,
    "memory_cap": 413,
    "not_json": 415,
    "bad_input": 422,
    "busy": 429,
    "internal": 500,
    "worker_lost": 503,
    "storage": 507,
}

_FAULTS_SHOWN = 100


class Refusal(MaintplanError):
    """An error that the service answers with.

    Args:
        code: The cause, for programs. It decides the HTTP status.
        message: The cause and its mend, for people.
        faults: For bad input, each thing that is wrong.
    """

    def __init__(self, code: RefusalCode, message: str, faults: tuple[Fault, ...] = ()) -> None:
        super().__init__(code, message, faults)
        self.code = code
        self.message = message
        self.faults = faults

    @classmethod
    def of_bad_input(cls, error: InputError) -> Self:
        """The refusal that reports an error's faults."""
        others = f" There are {len(error.faults):,} faults in all." if len(error.faults) > 1 else ""
        return cls("bad_input", f"{error.faults[0]}{others}", error.faults)

    def __str__(self) -> str:
        return self.message


class Error(BaseModel):
    """Why a request was refused, or a job failed."""

    code: RefusalCode
    message: str
    faults: list[Fault] = Field(description="For bad input: each thing that is wrong, with its place and mend.")

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        """The body that reports a refusal."""
        faults = [
            Fault(_encodable(fault.place), _encodable(fault.message), _encodable(fault.mend))
            for fault in refusal.faults[:_FAULTS_SHOWN]
        ]
        return cls(code=refusal.code, message=_encodable(refusal.message), faults=faults)


def _encodable(text: str) -> str:
    """A request's JSON can hold half of a surrogate pair, which cannot be written as UTF-8."""
    return text.encode(errors="replace").decode()
