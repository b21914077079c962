"""The jobs, in SQLite. Whatever a method has returned is on disk."""

import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from maintplan.models.errors import Fault, InputError
from maintplan.reading.limits import MEGABYTE
from maintplan.server.answers import Job, JobPage, State
from maintplan.server.refusals import Refusal
from maintplan.writing.atomic import check_writable

VERSION = 1
RESERVE_BYTES = 100 * MEGABYTE  # kept free for the results of jobs that are already accepted

_APPLICATION = int.from_bytes(b"mpln")
_SCHEMA = f"""
BEGIN;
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
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Identity(NamedTuple):
    """What tells a retry from a new request."""

    key: str | None
    digest: str


class Store:
    """Safe to use from any thread. One service has a folder at a time."""

    def __init__(self, folder: Path, queue: int) -> None:
        self._folder = folder
        self._path = folder / "jobs.sqlite"
        self._queue = queue
        self._held: list[sqlite3.Connection] = []
        check_writable(folder)
        try:
            self._lock_folder()
            self._prepare()
            self._requeue()
        except (sqlite3.Error, Refusal, InputError) as error:
            self.close()
            if isinstance(error, InputError):
                raise
            mend = "Check the disk and the file's permissions, or choose another folder with --data."
            reason = error.__cause__ or error
            raise InputError(Fault(str(self._path), f"the job store cannot be used: {reason}", mend)) from error

    def close(self) -> None:
        while self._held:
            self._held.pop().close()

    def check_space(self) -> None:
        try:
            free = shutil.disk_usage(self._folder).free
        except OSError as error:
            raise Refusal("storage", f"The job folder cannot be reached: {error.strerror}.") from error
        if free < RESERVE_BYTES:
            lack = f"{free // MEGABYTE} MB are free, and {RESERVE_BYTES // MEGABYTE} MB are needed"
            raise Refusal("storage", f"The service's disk is full: {lack}. Delete old jobs, or free some space.")

    def earlier_or_room(self, identity: Identity) -> Job | None:
        """The job that this request has made before. If there is none, a refusal unless a new one would fit."""
        with self._transaction() as db:
            return self._earlier_or_room(db, identity)

    def add(self, job: Job, identity: Identity, body: bytes) -> Job:
        """The job as stored: the earlier one, if a twin of the request came first."""
        with self._transaction(writing=True) as db:
            if earlier := self._earlier_or_room(db, identity):
                return earlier
            row = (job.id, *identity, job.state, job.model_dump_json())
            db.execute("INSERT INTO jobs (id, key, digest, state, job) VALUES (?, ?, ?, ?, ?)", row)
            db.execute("INSERT INTO requests VALUES (?, ?)", (job.id, body))
        return job

    def get(self, job_id: str) -> Job:
        with self._transaction() as db:
            return _get(db, job_id)

    def page(self, state: State | None, before: int | None, limit: int) -> JobPage:
        query = "SELECT number, job FROM jobs WHERE number < ? AND state = coalesce(?, state) ORDER BY number DESC"
        with self._transaction() as db:
            rows = db.execute(f"{query} LIMIT ?", (before or 2**63 - 1, state, limit + 1)).fetchall()
        jobs = [Job.model_validate_json(job) for _, job in rows[:limit]]
        return JobPage(jobs=jobs, next=rows[limit - 1][0] if len(rows) > limit else None)

    def count(self, state: State) -> int:
        with self._transaction() as db:
            return _count(db, state)

    def start_next(self) -> tuple[Job, bytes] | None:
        """The oldest queued job, now running, and its request."""
        with self._transaction(writing=True) as db:
            query = "SELECT id, body FROM jobs JOIN requests USING (id) WHERE state = 'queued' ORDER BY number LIMIT 1"
            if not (row := db.execute(query).fetchone()):
                return None
            job = _get(db, row[0])
            return _update(db, job, state="running", started=now(), attempts=job.attempts + 1), row[1]

    def put_back(self, job_id: str) -> None:
        with self._transaction(writing=True) as db:
            _put_back(db, _get(db, job_id))

    def finish(self, job_id: str, files: Mapping[str, bytes], **changes: Any) -> None:
        """End a job. Its files arrive in the same step."""
        with self._transaction(writing=True) as db:
            db.executemany("INSERT INTO files VALUES (?, ?, ?)", [(job_id, *file) for file in files.items()])
            _end(db, _get(db, job_id), files=list(files), **changes)

    def cancel(self, job_id: str) -> Job:
        with self._transaction(writing=True) as db:
            job = _get(db, job_id)
            if job.state == "queued":
                return _end(db, job, state="cancelled", cancel_requested=True)
            return job if job.is_over else _update(db, job, cancel_requested=True)

    def delete(self, job_id: str) -> None:
        with self._transaction(writing=True) as db:
            if not _get(db, job_id).is_over:
                raise Refusal("conflict", "The job is not over. Cancel it first.")
            db.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def gzipped_file(self, job_id: str, name: str) -> bytes:
        with self._transaction() as db:
            job = _get(db, job_id)
            if not job.files:
                raise Refusal("conflict", f"The job has no result: its state is {job.state}.")
            if name not in job.files:
                raise Refusal("not_found", f"The job has no such file. It has: {', '.join(job.files)}.")
            return bytes(
                db.execute("SELECT gzipped FROM files WHERE (id, name) = (?, ?)", (job_id, name)).fetchone()[0]
            )

    def _earlier_or_room(self, db: sqlite3.Connection, identity: Identity) -> Job | None:
        if row := db.execute("SELECT digest, job FROM jobs WHERE key = ?", (identity.key,)).fetchone():
            if row[0] != identity.digest:
                raise Refusal("conflict", "This Idempotency-Key was used for a different request. Choose a new key.")
            return Job.model_validate_json(row[1])
        if _count(db, "queued") >= self._queue:
            raise Refusal("busy", f"The queue is full: {self._queue} jobs are waiting. Try again later.")
        self.check_space()
        return None

    def _lock_folder(self) -> None:
        """SQLite's own lock works on every system, and ends with the process however that ends."""
        self._held.append(sqlite3.connect(self._folder / "lock", timeout=2, check_same_thread=False))
        try:
            self._held[-1].executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            mend = "Stop it, or choose another folder with --data."
            raise InputError(Fault(str(self._folder), "another service is using this folder", mend)) from None

    def _prepare(self) -> None:
        db = sqlite3.connect(self._path, check_same_thread=False)
        self._held.append(db)  # While one connection stays open, the log is not set up anew for each request.
        marks = tuple(db.execute(f"PRAGMA {mark}").fetchone()[0] for mark in ("application_id", "user_version"))
        if not db.execute("SELECT * FROM sqlite_master").fetchall():
            db.executescript(f"PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; {_SCHEMA}")
        elif marks[0] != _APPLICATION:
            raise InputError(Fault(str(self._path), "this is not a job store", "Choose another folder with --data."))
        elif marks[1] != VERSION:
            message = f"the job store has version {marks[1]}, and this maintplan reads version {VERSION}"
            raise InputError(Fault(str(self._path), message, "Upgrade maintplan, or choose another folder."))

    def _requeue(self) -> None:
        with self._transaction(writing=True) as db:
            for (job,) in db.execute("SELECT job FROM jobs WHERE state = 'running'").fetchall():
                _put_back(db, Job.model_validate_json(job))

    @contextmanager
    def _transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            # With mode=rw a store that has been removed is an error, and not replaced by an empty one.
            with closing(sqlite3.connect(f"{self._path.resolve().as_uri()}?mode=rw", uri=True, timeout=60)) as db, db:
                db.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")
                db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield db
        except sqlite3.Error as error:
            mend = "Check that the service's disk has space and that its folder can be written."
            raise Refusal("storage", f"The job store cannot be used: {error}. {mend}") from error


def now() -> datetime:
    return datetime.now(UTC)


def _get(db: sqlite3.Connection, job_id: str) -> Job:
    if not (row := db.execute("SELECT job FROM jobs WHERE id = ?", (job_id,)).fetchone()):
        raise Refusal("not_found", "There is no such job.")
    return Job.model_validate_json(row[0])


def _count(db: sqlite3.Connection, state: State) -> int:
    return int(db.execute("SELECT count(*) FROM jobs WHERE state = ?", (state,)).fetchone()[0])


def _update(db: sqlite3.Connection, job: Job, **changes: Any) -> Job:
    job = job.model_copy(update=changes)
    db.execute("UPDATE jobs SET state = ?, job = ? WHERE id = ?", (job.state, job.model_dump_json(), job.id))
    return job


def _end(db: sqlite3.Connection, job: Job, **changes: Any) -> Job:
    db.execute("DELETE FROM requests WHERE id = ?", (job.id,))
    return _update(db, job, finished=now(), **changes)


def _put_back(db: sqlite3.Connection, job: Job) -> None:
    if job.cancel_requested:
        _end(db, job, state="cancelled")
    else:
        _update(db, job, state="queued", started=None)
