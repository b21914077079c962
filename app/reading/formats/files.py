"""The one place where an input file is opened."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.values.cells import quoted
from maintplan.reading.values.limits import MAX_FILE_BYTES, MEGABYTE

_FILES_READ: ContextVar[set[Path]] = ContextVar("files_read")


@dataclass(frozen=True)
class Attachment:
    """A file that has been read, or came with a request. It can stand where a path is refused."""

    name: str
    content: bytes = field(repr=False)
    holds_problem: bool = False  # a problem workbook, whose reader accounts for its sheets


@contextmanager
def recording_inputs() -> Iterator[None]:
    """Remember each file that is read within the block, so that nothing written within it can replace one."""
    token = _FILES_READ.set(set(files_read()))
    try:
        yield
    finally:
        _FILES_READ.reset(token)


def files_read() -> set[Path]:
    """The files read so far within `recording_inputs`. Outside it there are none."""
    return _FILES_READ.get(set())


def locate(path: str | os.PathLike[str], folder: Path | None, place: str = "") -> Path:
    """The path as seen from `folder`. Without a folder, no path may be named at all."""
    if folder is None:
        mend = "Send the file's content under 'files', or give a table as a list of rows."
        raise InputError(Fault(place, f"the file {quoted(str(path))} is not part of the request", mend))
    located = folder / path
    # A config written on Windows should work elsewhere too.
    if "\\" in str(path) and not os.path.exists(located):
        return folder / str(path).replace("\\", "/")
    return located


def read_file(path: str | os.PathLike[str], folder: Path | None = Path()) -> bytes:
    """The file's bytes, or an `InputError` that says why not."""
    located = locate(path, folder)
    try:
        status = located.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(Fault(str(located), "this is a folder", "Name a file in it."))
        check_file_size(str(located), status.st_size)
        with located.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # A pipe has no size, so the read is bounded as well.
    except FileNotFoundError:
        raise InputError(Fault(str(located), "there is no such file", _nearest_file(located))) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Fault(str(located), f"the file cannot be read: {reason}")) from None
    check_file_size(str(located), len(content))
    files_read().add(located.absolute())
    return content


def check_file_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    """Raise an `InputError` if the file of this name has more bytes than the limit."""
    if size > limit:
        message = f"the file is over the limit of {limit // MEGABYTE} MB"
        raise InputError(Fault(name, message, "Leave out what is not needed."))


def _nearest_file(path: Path) -> str:
    try:
        mend = did_you_mean(path.name, os.listdir(path.parent))
    except OSError:
        mend = ""
    return mend if mend.startswith("Did") else "Check the path; in a config it is relative to the config file."
