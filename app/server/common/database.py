"""The service's SQLite file: its lock, its layout and its transactions."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from urllib.parse import quote

import psutil

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.limits import MEGABYTE
from maintplan.server.common.refusals import Refusal
from maintplan.writing.atomic import check_writable

RESERVE_BYTES = 100 * MEGABYTE  # kept free for the results of jobs that are already accepted

_APPLICATION_ID = int.from_bytes(b"mpln")
_LOCK_SECONDS = 2
_BUSY_SECONDS = 60
_LOCAL_FILE_SYSTEMS = (
    *("bcachefs", "btrfs", "ext2", "ext3", "ext4", "f2fs", "jfs", "overlay", "tmpfs", "xfs", "zfs"),
    *("apfs", "hfs", "ufs"),
    *("exfat", "fat32", "ntfs", "ntfs3", "refs", "vfat"),
)

# Each script brings a store from one version to the next. A released script is never changed.
_MIGRATIONS = (
    """
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        key TEXT UNIQUE,
        digest TEXT NOT NULL,
        state TEXT NOT NULL,
        job TEXT NOT NULL
    );
    CREATE INDEX jobs_by_state ON jobs (state, number);
    CREATE TABLE requests (id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, body BLOB NOT NULL);
    CREATE TABLE files (
        id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        name TEXT NOT NULL,
        gzipped BLOB NOT NULL,
        UNIQUE (id, name)
    );
    """,
    """
    CREATE TABLE projects (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        config TEXT NOT NULL,
        digest TEXT NOT NULL,
        notes TEXT NOT NULL
    );
    CREATE TABLE project_files (
        project TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
        name TEXT NOT NULL,
        gzipped BLOB NOT NULL,
        UNIQUE (project, name)
    );
    CREATE TABLE scenarios (
        id TEXT PRIMARY KEY,
        project TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL,
        step INTEGER NOT NULL,
        changed TEXT NOT NULL,
        UNIQUE (project, name)
    );
    CREATE TABLE steps (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        scenario TEXT NOT NULL REFERENCES scenarios (id) ON DELETE CASCADE,
        details TEXT NOT NULL,
        plan BLOB
    );
    CREATE INDEX steps_by_scenario ON steps (scenario, id);
    """,
    """
    ALTER TABLE jobs ADD COLUMN scenario TEXT;
    CREATE INDEX jobs_by_scenario ON jobs (scenario);
    """,
)
VERSION = len(_MIGRATIONS)


def now() -> datetime:
    """The present moment, in UTC."""
    return datetime.now(UTC)


def sqlite_uri(path: PurePath) -> str:
    """The URI by which SQLite opens an absolute path.

    SQLite takes no host in a URI, so the server of a Windows share goes into the path: file:////server/share/name.
    """
    quoted = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{quoted}" if quoted.startswith("/") else f"file:///{quoted}"


def is_on_a_local_disk(path: PurePath) -> bool:
    """Whether an absolute path is known to lie on this machine's own disk.

    Shares come in too many kinds to list, so a file system that is not known to be local counts as one.
    """
    mounts = []
    with suppress(OSError, psutil.Error):
        mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    if not mounts:
        return False
    mount = max(reversed(mounts), key=lambda each: len(each.mountpoint))  # The last one mounted hides the others.
    return mount.fstype.lower() in _LOCAL_FILE_SYSTEMS and "remote" not in mount.opts.split(",")


class Database:
    """The file in which a service keeps everything. It can be used from any thread, and by one service at a time.

    Args:
        folder: Where the file is, or is to be made. A file of an earlier version is brought up to date.

    Raises:
        InputError: The folder cannot be written or is in use, or the file is not a store that this version can read.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder / "jobs.sqlite"
        self._held: list[sqlite3.Connection] = []
        check_writable(folder)
        self._uri = sqlite_uri(self._path.resolve())
        try:
            self._lock_folder()
            self._migrate()
        except InputError:
            self.close()
            raise
        except sqlite3.Error as error:
            self.close()
            mend = "Check the disk and the file's permissions, or choose another folder with --data."
            raise InputError(Fault(str(self._path), f"the job store cannot be used: {error}", mend)) from error

    def close(self) -> None:
        """Let another service have the folder."""
        while self._held:
            self._held.pop().close()

    def check_space(self) -> None:
        """Raise a `Refusal` if the disk is nearly full, or cannot be reached."""
        try:
            free = shutil.disk_usage(self._folder).free
        except OSError as error:
            raise Refusal("storage", f"The job folder cannot be reached: {error.strerror}.") from error
        if free < RESERVE_BYTES:
            lack = f"{free // MEGABYTE} MB are free, and {RESERVE_BYTES // MEGABYTE} MB are needed"
            raise Refusal("storage", f"The service's disk is full: {lack}. Delete old jobs, or free some space.")

    @contextmanager
    def transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """Run statements as one step. What they wrote is on disk when the context ends, unless it ends by an error.

        Args:
            writing: Whether to wait for the right to write before anything is read.

        Yields:
            A connection of its own.

        Raises:
            Refusal: The file cannot be read or written.
        """
        try:
            # With mode=rw a store that has been removed is an error, and is not replaced by an empty one.
            with closing(sqlite3.connect(f"{self._uri}?mode=rw", uri=True, timeout=_BUSY_SECONDS)) as db, db:
                db.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")
                db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield db
        except sqlite3.Error as error:
            mend = "Check that the service's disk has space and that its folder can be written."
            raise Refusal("storage", f"The job store cannot be used: {error}. {mend}") from error

    def _lock_folder(self) -> None:
        """SQLite's own lock works on every system, and ends with the process however that ends."""
        lock = sqlite3.connect(self._folder / "lock", timeout=_LOCK_SECONDS, check_same_thread=False)
        self._held.append(lock)
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            mend = "Stop it, or choose another folder with --data."
            raise InputError(Fault(str(self._folder), "another service is using this folder", mend)) from None

    def _migrate(self) -> None:
        db = sqlite3.connect(self._path, check_same_thread=False)
        self._held.append(db)  # While one connection stays open, the log is not set up anew for each request.
        (application,) = db.execute("PRAGMA application_id").fetchone()
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if not db.execute("SELECT * FROM sqlite_master").fetchall():
            version = 0
            db.execute("PRAGMA auto_vacuum = FULL")
        elif application != _APPLICATION_ID:
            raise InputError(Fault(str(self._path), "this is not a job store", "Choose another folder with --data."))
        elif not 1 <= version <= VERSION:
            message = f"the job store has version {version}, and this maintplan reads up to version {VERSION}"
            raise InputError(Fault(str(self._path), message, "Upgrade maintplan, or choose another folder."))
        # A write-ahead log needs shared memory, which a network share does not reliably give.
        is_local = not self._uri.startswith("file:////") and is_on_a_local_disk(self._path.resolve())
        db.executescript(f"PRAGMA journal_mode = {'WAL' if is_local else 'DELETE'}")
        if version < VERSION:
            # In one transaction, so that a crash leaves the store as it was.
            marks = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {VERSION};"
            db.executescript(f"BEGIN; {''.join(_MIGRATIONS[version:])} {marks} COMMIT;")
