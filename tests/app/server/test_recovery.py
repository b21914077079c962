"""Crashes, caps and a failing disk."""

import json
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

from maintplan.models.errors import InputError
from maintplan.server.common.database import Database, now
from maintplan.server.common.refusals import Refusal
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs.answers import Job
from maintplan.server.jobs.runner import JobRunner
from maintplan.server.jobs.store import Identity, JobStore
from maintplan.server.workers.worker import Worker
from support.service import is_running, long_job, small_job, wait_for


def test_jobs_outlive_a_killed_worker_and_a_killed_service(service):
    done = service.finished(service.submit(small_job()).json())
    result = service.http.get(f"/jobs/{done['id']}/result").json()
    running = service.searching(service.submit(long_job()).json())
    waiting = service.submit(small_job(), "before the crash").json()

    service.solvers()[0].kill()
    service.job_when(running, lambda job: job["attempts"] == 2)
    workers = wait_for(lambda: service.solvers() and service.process.children(recursive=True))
    service.kill()
    wait_for(lambda: not any(map(is_running, workers)))
    service.start()

    assert service.submit(small_job(), "before the crash").json()["id"] == waiting["id"]
    assert service.searching(running)["attempts"] == 3
    service.http.post(f"/jobs/{running['id']}/cancel")
    assert service.finished(waiting)["state"] == "done"
    assert service.http.get(f"/jobs/{done['id']}/result").json() == result


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs a cap on another process's files")
def test_a_result_waits_for_a_disk_that_takes_no_more(service):
    service.finished(service.submit(small_job()).json())
    job = service.searching(service.submit(long_job()).json())
    solver = service.solvers()[0]
    solver.suspend()
    service.http.post(f"/jobs/{job['id']}/cancel")
    before = service.process.rlimit(psutil.RLIMIT_FSIZE)
    service.process.rlimit(psutil.RLIMIT_FSIZE, (1, before[1]))
    try:
        solver.resume()
        assert "disk has space" in service.job_when(job, lambda state: state["held_up_by"])["held_up_by"]
        assert service.submit(small_job()).status_code == service.http.get("/health").status_code == 507
    finally:
        service.process.rlimit(psutil.RLIMIT_FSIZE, before)
    assert "schedule.csv" in service.finished(job)["files"]


@pytest.fixture
def store(tmp_path):
    """With one queued job."""
    with closing(Database(tmp_path)) as database:
        store = JobStore(database, queue=2)
        job = Job(id="kept", state="queued", created=now(), time_limit=1)
        store.add(job, Identity(None, ""), json.dumps(small_job()).encode())
        yield store


def run_until(store, key, **settings):
    with closing(JobRunner(store, ServiceSettings(**settings), errand_of_search=None)) as runner:
        return wait_for(lambda: getattr(job := runner.with_progress(store.get("kept")), key) and job)


def test_a_full_disk_is_reported_before_the_search(store, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5_000_000))
    with pytest.raises(Refusal, match="disk is full: 5 MB are free"):
        store.find_retried(Identity(None, ""))
    job = run_until(store, "held_up_by")
    assert (job.state, job.attempts, "disk is full" in job.held_up_by) == ("queued", 0, True)


def test_a_job_over_the_memory_cap_fails_and_says_so(store):
    job = run_until(store, "finished", max_memory=5)
    assert (job.state, job.error.code, job.attempts) == ("failed", "memory_cap", 1)


def test_a_job_that_always_kills_its_worker_is_given_up(store, monkeypatch):
    start = psutil.Popen
    monkeypatch.setattr(psutil, "Popen", lambda command, **options: start([command[0], "-c", ""], **options))
    job = run_until(store, "finished")
    assert (job.state, job.error.code, job.attempts) == ("failed", "worker_lost", 3)


def test_work_past_the_time_cap_is_killed():
    before = set(psutil.Process().children())
    with pytest.raises(Refusal) as refusal:
        Worker(max_memory=4000).run("jobs.tasks.solve", json.dumps(long_job()).encode(), 300, seconds=0.1)
    assert refusal.value.code == "time_cap"
    assert set(psutil.Process().children()) <= before


def test_a_folder_that_cannot_be_used_is_refused_at_the_start(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        Database(tmp_path / "file" / "jobs")
    with closing(Database(tmp_path)), pytest.raises(InputError, match="another service"):
        Database(tmp_path)
    for change, cause in (("user_version = 99", "has version 99"), ("application_id = 1", "not a job store")):
        with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as db:
            db.execute(f"PRAGMA {change}")
        with pytest.raises(InputError, match=cause):
            Database(tmp_path)
    (tmp_path / "jobs.sqlite").write_text("Something else altogether. " * 9)
    with pytest.raises(InputError, match="not a database"):
        Database(tmp_path)
