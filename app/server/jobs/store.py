"""The jobs, in the service's database. Whatever a method has returned is on disk."""

import sqlite3
from collections.abc import Mapping
from typing import Any, NamedTuple

from maintplan.server.common.database import Database, now
from maintplan.server.common.refusals import Refusal
from maintplan.server.jobs.answers import Job, JobPage, JobState

_LARGEST_NUMBER = 2**63 - 1


class Identity(NamedTuple):
    """What tells a retry from a new request."""

    key: str | None  # the client's Idempotency-Key
    digest: str  # of the request's body


class Started(NamedTuple):
    """A job that is to run now."""

    job: Job
    body: bytes  # of its request
    scenario: str | None  # the id of the scenario that it plans, if the page asked for it


class JobStore:
    """The queue of jobs and their results. Every method raises a `Refusal` for an unknown job or a faulty disk.

    Args:
        database: Where they are kept. Jobs that were running when it was last used are queued again.
        queue: How many jobs may wait.
    """

    def __init__(self, database: Database, queue: int) -> None:
        self.database = database
        self._queue = queue
        with database.transaction(writing=True) as db:
            for (job,) in db.execute("SELECT job FROM jobs WHERE state = 'running'").fetchall():
                _put_back(db, Job.model_validate_json(job))

    def find_retried(self, identity: Identity) -> Job | None:
        """The job that this request has made before, or None. A new request is refused if there is no room for it."""
        with self.database.transaction() as db:
            return self._find_retried(db, identity)

    def add(self, job: Job, identity: Identity, body: bytes) -> Job:
        """Queue a job with its request's body. If a retry of the request got in first, give that one's job instead."""
        with self.database.transaction(writing=True) as db:
            if earlier := self._find_retried(db, identity):
                return earlier
            row = (job.id, identity.key, identity.digest, job.state, job.model_dump_json())
            db.execute("INSERT INTO jobs (id, key, digest, state, job) VALUES (?, ?, ?, ?, ?)", row)
            db.execute("INSERT INTO requests VALUES (?, ?)", (job.id, body))
        return job

    def add_search(self, job: Job, scenario: str, body: bytes) -> None:
        """Queue a scenario's search in place of its last one. It is refused while that one is not over."""
        gone = "scenario IS NOT NULL AND (scenario = ? OR scenario NOT IN (SELECT id FROM scenarios))"
        with self.database.transaction(writing=True) as db:
            _check_idle(db, scenario)
            self._find_retried(db, Identity(None, ""))
            db.execute(f"DELETE FROM jobs WHERE {gone} AND state NOT IN ('queued', 'running')", (scenario,))
            row = (job.id, job.state, job.model_dump_json(), scenario)
            db.execute("INSERT INTO jobs (id, digest, state, job, scenario) VALUES (?, '', ?, ?, ?)", row)
            db.execute("INSERT INTO requests VALUES (?, ?)", (job.id, body))

    def search_of(self, scenario: str) -> tuple[Job, bytes] | None:
        """A scenario's last search with its request's body, if it has had one."""
        query = "SELECT job, body FROM jobs JOIN requests USING (id) WHERE scenario = ?"
        with self.database.transaction() as db:
            row = db.execute(query, (scenario,)).fetchone()
        return (Job.model_validate_json(row[0]), row[1]) if row else None

    def check_idle(self, scenario: str) -> None:
        """Refuse a change to a scenario that is being planned, since it would clash with the result."""
        with self.database.transaction() as db:
            _check_idle(db, scenario)

    def get(self, job_id: str) -> Job:
        """The job of that id."""
        with self.database.transaction() as db:
            return _get(db, job_id)

    def page(self, state: JobState | None, before: int | None, limit: int) -> JobPage:
        """The newest `limit` jobs in that state, or in any, that were added before the one numbered `before`."""
        query = "SELECT number, job FROM jobs WHERE number < ? AND state = coalesce(?, state) AND scenario IS NULL"
        with self.database.transaction() as db:
            rows = db.execute(
                f"{query} ORDER BY number DESC LIMIT ?", (before or _LARGEST_NUMBER, state, limit + 1)
            ).fetchall()
        jobs = [Job.model_validate_json(job) for _, job in rows[:limit]]
        return JobPage(jobs=jobs, next=rows[limit - 1][0] if len(rows) > limit else None)

    def count(self, state: JobState) -> int:
        """The number of jobs in that state."""
        with self.database.transaction() as db:
            return _count(db, state)

    def start_next(self) -> Started | None:
        """Mark the oldest queued job as running. The page's go first, since a planner waits. None if no job waits."""
        query = """
            SELECT id, body, scenario FROM jobs JOIN requests USING (id)
            WHERE state = 'queued' ORDER BY scenario IS NULL, number LIMIT 1
        """
        with self.database.transaction(writing=True) as db:
            row = db.execute(query).fetchone()
            if row is None:
                return None
            job_id, body, scenario = row
            job = _get(db, job_id)
            return Started(_update(db, job, state="running", started=now(), attempts=job.attempts + 1), body, scenario)

    def put_back(self, job_id: str) -> None:
        """Queue a running job again, or end it if it has been cancelled."""
        with self.database.transaction(writing=True) as db:
            _put_back(db, _get(db, job_id))

    def finish(self, job_id: str, files: Mapping[str, bytes], **changes: Any) -> None:
        """End a job, and in the same step store its gzipped `files` and the `changes` to its fields."""
        rows = [(job_id, name, content) for name, content in files.items()]
        with self.database.transaction(writing=True) as db:
            db.executemany("INSERT INTO files VALUES (?, ?, ?)", rows)
            _end(db, _get(db, job_id), files=list(files), **changes)

    def cancel(self, job_id: str) -> Job:
        """End a queued job, or ask a running one to stop. Gives the job as it then is."""
        with self.database.transaction(writing=True) as db:
            job = _get(db, job_id)
            if job.state == "queued":
                return _end(db, job, state="cancelled", cancel_requested=True)
            return job if job.is_over else _update(db, job, cancel_requested=True)

    def delete(self, job_id: str) -> None:
        """Remove a job with its files. One that is not over is refused."""
        with self.database.transaction(writing=True) as db:
            if not _get(db, job_id).is_over:
                raise Refusal("conflict", "The job is not over. Cancel it first.")
            db.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def gzipped_file(self, job_id: str, name: str) -> bytes:
        """The job's file of that name, gzipped. It is refused if the job has no such file."""
        with self.database.transaction() as db:
            job = _get(db, job_id)
            if not job.files:
                raise Refusal("conflict", f"The job has no result: its state is {job.state}.")
            if name not in job.files:
                raise Refusal("not_found", f"The job has no such file. It has: {', '.join(job.files)}.")
            (content,) = db.execute("SELECT gzipped FROM files WHERE (id, name) = (?, ?)", (job_id, name)).fetchone()
        return bytes(content)

    def _find_retried(self, db: sqlite3.Connection, identity: Identity) -> Job | None:
        if row := db.execute("SELECT digest, job FROM jobs WHERE key = ?", (identity.key,)).fetchone():
            digest, job = row
            if digest != identity.digest:
                raise Refusal("conflict", "This Idempotency-Key was used for a different request. Choose a new key.")
            return Job.model_validate_json(job)
        if _count(db, "queued") >= self._queue:
            raise Refusal("busy", f"The queue is full: {self._queue} jobs are waiting. Try again later.")
        self.database.check_space()
        return None


def _get(db: sqlite3.Connection, job_id: str) -> Job:
    if not (row := db.execute("SELECT job FROM jobs WHERE id = ?", (job_id,)).fetchone()):
        raise Refusal("not_found", "There is no such job.")
    return Job.model_validate_json(row[0])


def _check_idle(db: sqlite3.Connection, scenario: str) -> None:
    if db.execute("SELECT 1 FROM jobs WHERE scenario = ? AND state IN ('queued', 'running')", (scenario,)).fetchone():
        raise Refusal("conflict", "This scenario is being planned. Stop that first, or wait for it.")


def _count(db: sqlite3.Connection, state: JobState) -> int:
    return int(db.execute("SELECT count(*) FROM jobs WHERE state = ?", (state,)).fetchone()[0])


def _update(db: sqlite3.Connection, job: Job, **changes: Any) -> Job:
    job = job.model_copy(update=changes)
    db.execute("UPDATE jobs SET state = ?, job = ? WHERE id = ?", (job.state, job.model_dump_json(), job.id))
    return job


def _end(db: sqlite3.Connection, job: Job, **changes: Any) -> Job:
    # A search from the page keeps its request, which is small and says what it was.
    db.execute("DELETE FROM requests WHERE id = (SELECT id FROM jobs WHERE id = ? AND scenario IS NULL)", (job.id,))
    return _update(db, job, finished=now(), **changes)


def _put_back(db: sqlite3.Connection, job: Job) -> None:
    if job.cancel_requested:
        _end(db, job, state="cancelled")
    else:
        _update(db, job, state="queued", started=None)
