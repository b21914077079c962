"""Write files so that no reader meets half a file, or the files of two runs mixed."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from maintplan.models.errors import Fault, InputError

_MEGABYTE = 1_000_000
_MENDS = {
    errno.ENOSPC: "The disk is full: free some space, or write to another disk.",
    errno.EDQUOT: "Your disk quota is used up: free some space, or write to another disk.",
    errno.EEXIST: "A file stands where a folder is needed: choose another name.",
    errno.ENOTDIR: "A file stands where a folder is needed: choose another name.",
    errno.EISDIR: "A folder has that name: move it, or choose another name.",
}


def check_writable(folder: Path, needed_bytes: int = 0) -> None:
    """Create the folder and try it, so that a long search is not lost at its end."""
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            _store(Path(scratch, "probe"), b"probe")
        free = shutil.disk_usage(folder).free
    if free < needed_bytes:
        lack = f"the results need about {needed_bytes / _MEGABYTE:.0f} MB, and {free / _MEGABYTE:.1f} MB are free"
        raise InputError(Fault(str(folder), lack, _MENDS[errno.ENOSPC]))


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace one file in a single step. Text is stored as UTF-8."""
    draft = path.parent / f".writing-{uuid.uuid4().hex}"
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _store(draft, content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def write_set(
    folder: Path, files: Mapping[str, bytes | str], *, stale: Sequence[str] = (), keep_in: Path | None = None
) -> None:
    """Replace a set of files, all or none. Other files in the folder are left alone.

    The earlier set is whatever has a name in `files` or `stale`. It is moved to `keep_in`, or else deleted, but only
    once every new file is on disk. The last of `files` leaves first and arrives last, so where it is, the set is whole.
    """
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [name for name in dict.fromkeys([*reversed(list(files)), *stale]) if os.path.lexists(folder / name)]
        for name in earlier:
            if (folder / name).is_dir():
                raise InputError(Fault(str(folder / name), "cannot be written", _MENDS[errno.EISDIR]))
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as drafts:
            for name, content in files.items():
                _store(Path(drafts, name), content)
            # Not inside the drafts, so that it outlives them if even putting the files back fails.
            aside = keep_in or folder / f"replaced-{uuid.uuid4().hex[:8]}"
            aside.mkdir()
            try:
                _move_all(
                    folder,
                    [(folder / name, aside / name) for name in earlier]
                    + [(Path(drafts, name), folder / name) for name in files],
                )
                if keep_in is None:
                    shutil.rmtree(aside, ignore_errors=True)
            finally:
                with suppress(OSError):
                    aside.rmdir()


def _move_all(folder: Path, moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every move, or undo those made: on an error and on Ctrl-C alike."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            with _explained(folder / source.name):
                os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.replace(target, source)
        raise


def _store(path: Path, content: bytes | str) -> None:
    with path.open("xb") as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())  # some file systems report a full disk only now


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        mend = _MENDS.get(error.errno or 0, "Close any program that has it open, or choose a place you may write to.")
        raise InputError(Fault(str(place), f"cannot be written ({error.strerror or error})", mend)) from error
