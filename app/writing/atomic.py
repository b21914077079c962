"""Write files so that no reader meets half a file, no two runs are mixed, and no input or result is lost."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.limits import MEGABYTE
from maintplan.writing.inputs import refuse_inputs, release_input

_MENDS = {
    errno.ENOSPC: "The disk is full: free some space, or write to another disk.",
    errno.EDQUOT: "Your disk quota is used up: free some space, or write to another disk.",
    errno.EEXIST: "A file stands where a folder is needed: choose another name.",
    errno.ENOTDIR: "A file stands where a folder is needed: choose another name.",
    errno.EISDIR: "A folder has that name: move it, or choose another name.",
}
_USUAL_MEND = "Close any program that has it open, or choose a place you may write to."


def check_writable(folder: Path, needed_bytes: int = 0, names: Iterable[str] = ()) -> None:
    """Create the folder and try it, so that a long search is not lost at its end.

    Args:
        folder: Where the results will go.
        needed_bytes: About how much room they take.
        names: The files in the folder that will be replaced or deleted.

    Raises:
        InputError: The folder cannot be written to or lacks the room, or one of the files is an input, is a folder,
            or is held open by another program.
    """
    paths = [folder / name for name in names]
    refuse_inputs(paths)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _draft_folder(folder) as drafts:
            _store(drafts / "probe", b"probe")
        free = shutil.disk_usage(folder).free
    if free < needed_bytes:
        lack = f"the results need about {needed_bytes / MEGABYTE:.0f} MB, and {free / MEGABYTE:.1f} MB are free"
        raise InputError(Fault(str(folder), lack, _MENDS[errno.ENOSPC]))
    _refuse_folders(paths)
    for path in filter(os.path.lexists, paths):
        with _explained(path):
            # Renaming a file to its own name changes nothing, but Windows refuses it while Excel has the file open.
            os.replace(path, path)


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace one file in a single step.

    Args:
        path: The file. Its folder is created if need be.
        content: What it is to hold. Text is stored as UTF-8.

    Raises:
        InputError: The file is an input of the running command, or cannot be written. It is then as it was.
    """
    refuse_inputs([path])
    draft = path.parent / _draft_name()
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _store(draft, content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def write_set(
    folder: Path,
    files: Mapping[str, bytes | str],
    *,
    stale: Sequence[str] = (),
    keep_in: Path | None = None,
    rescue: bool = False,
) -> None:
    """Replace a set of files, all or none. Other files in the folder are left alone.

    The earlier set leaves only once every new file is on disk. The last of `files` leaves first and arrives last, so
    where that one is, the set is whole.

    Args:
        folder: Where the files go. It is created if need be.
        files: Each file's content by its name.
        stale: Further names that belong to the earlier set.
        keep_in: A new folder for the earlier set. Without it, that set is deleted.
        rescue: Whether files that cannot be written under their names are kept in another folder, which the error
            then names. This is for results that took long to find.

    Raises:
        InputError: A file is an input of the running command, or cannot be written. The earlier set is then whole.
    """
    try:
        _replace_set(folder, files, stale, keep_in)
    except InputError as error:
        if rescue and (kept := _rescued(folder, files)):
            fault = error.faults[0]
            mend = f"{fault.mend} Nothing is lost: the new results are in {kept}."
            raise InputError(replace(fault, mend=mend), *error.faults[1:]) from error
        raise


def keep_copy(path: Path) -> Path:
    """Copy an input to a new name beside it, after which it may be replaced.

    Args:
        path: The input, such as status.csv.

    Returns:
        The copy, such as status.before-20270201-093000.csv.

    Raises:
        InputError: The copy cannot be written.
    """
    copy = unused_name(path.parent, f"{path.stem}.before", path.suffix)
    with _explained(copy):
        _store(copy, path.read_bytes())
    release_input(path)
    return copy


def unused_name(folder: Path, stem: str, suffix: str = "") -> Path:
    """A path in the folder that nothing has yet: the stem, the date and time, and the suffix."""
    dated = f"{stem}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (dated if number == 1 else f"{dated}-{number}" for number in count(1))
    paths = (folder / f"{name}{suffix}" for name in names)
    return next(path for path in paths if not os.path.lexists(path))


def _replace_set(folder: Path, files: Mapping[str, bytes | str], stale: Sequence[str], keep_in: Path | None) -> None:
    names = dict.fromkeys([*reversed(list(files)), *stale])
    earlier = [folder / name for name in names if os.path.lexists(folder / name)]
    refuse_inputs(earlier)
    _refuse_folders(earlier)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _draft_folder(folder) as drafts:
            for name, content in files.items():
                _store(drafts / name, content)
            # Not inside the drafts, so that it outlives them if even putting the files back fails.
            aside = keep_in or folder / f"replaced-{uuid.uuid4().hex[:8]}"
            aside.mkdir()
            leaving = [(path, aside / path.name) for path in earlier]
            arriving = [(drafts / name, folder / name) for name in files]
            try:
                _move_all(folder, leaving + arriving)
                if keep_in is None:
                    shutil.rmtree(aside, ignore_errors=True)
            finally:
                with suppress(OSError):
                    aside.rmdir()


def _rescued(folder: Path, files: Mapping[str, bytes | str]) -> Path | None:
    """A new folder that holds the files: in `folder`, or else among the system's temporary files."""
    for parent, stem in ((folder, "new"), (Path(tempfile.gettempdir()), "maintplan")):
        target = unused_name(parent, stem)
        try:
            target.mkdir()
        except OSError:
            continue
        try:
            for name, content in files.items():
                _store(target / name, content)
        except OSError:
            shutil.rmtree(target, ignore_errors=True)
        else:
            return target
    return None


def _refuse_folders(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir():
            raise InputError(Fault(str(path), "cannot be written", _MENDS[errno.EISDIR]))


def _draft_name() -> str:
    return f".writing-{uuid.uuid4().hex[:12]}"


@contextmanager
def _draft_folder(folder: Path) -> Iterator[Path]:
    """Not a `TemporaryDirectory`: on Windows, files moved out of one keep rights that let only their owner read."""
    drafts = folder / _draft_name()
    drafts.mkdir()
    try:
        yield drafts
    finally:
        shutil.rmtree(drafts, ignore_errors=True)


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
        os.fsync(file.fileno())  # Some file systems report a full disk only now.


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        mend = _MENDS.get(error.errno or 0, _USUAL_MEND)
        raise InputError(Fault(str(place), f"cannot be written ({error.strerror or error})", mend)) from error
