"""No command destroys one of its inputs.

Each command runs inside `recording_inputs`, so that every file that it reads is remembered. The functions in `atomic`
then refuse to replace or delete such a file, by whatever path or link it is named.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from maintplan.models.errors import Fault, InputError
from maintplan.reading.formats.files import files_read


def is_input(path: Path) -> bool:
    """Whether the running command has read this file."""
    return any(is_same_file(path, source) for source in files_read())


def is_same_file(path: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether both paths exist and lead to one file."""
    try:
        return os.path.samefile(path, other)
    except (OSError, ValueError):
        return False


def refuse_inputs(paths: Iterable[Path]) -> None:
    """Make sure that none of the paths is a file that the running command has read.

    Raises:
        InputError: One is. It names each.
    """
    message = "the results would replace this file, which is an input"
    if faults := [Fault(str(path), message, "Choose another name or folder.") for path in paths if is_input(path)]:
        raise InputError(*faults)


def release_input(path: Path) -> None:
    """Allow an input to be replaced. Only for a caller that has kept a copy of it."""
    sources = files_read()
    sources -= {source for source in sources if is_same_file(path, source)}
