"""A real `maintplan serve` or `maintplan ui` on a free loopback port, for tests and benchmarks."""

import os
import re
import subprocess
import sys
import time

import httpx
import psutil

PATIENCE = 600  # seconds; only a hang should ever meet it


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the service never got there"
        time.sleep(0.1)
    return value


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Service:
    def __init__(self, folder, *flags, token="", command="serve"):
        self.folder = folder
        self._arguments = (command, *flags)
        self._token = token
        self._port = 0
        self._log = folder / "service.log"
        self.start()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=f"{self.address}/v1", headers=headers, timeout=PATIENCE, trust_env=False)

    def start(self):
        """Start, or start again on the same port and folder."""
        command = [sys.executable, "-c", "from maintplan.cli import main; main()", *self._arguments]
        environment = os.environ | {"MAINTPLAN_TOKEN": self._token}
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [*command, "--port", str(self._port)], cwd=self.folder, env=environment, stderr=log
            )

        def announcement():
            assert self.process.poll() is None, self.log()
            return re.search(r"(http://127\.0\.0\.1:(\d+))/?#?(\w*) ", self.log())

        self.address, self._port, self.scenario = wait_for(announcement).groups()

    def log(self):
        return self._log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.http.close()
        if self.process.poll() is None:
            self.process.terminate()
        try:
            self.process.wait(PATIENCE)
        except (psutil.TimeoutExpired, subprocess.TimeoutExpired):
            self.kill()
            raise

    def solvers(self):
        """The worker processes that search. Their argument is their niceness, which is 0 for the others."""
        return [child for child in self.process.children() if is_running(child) and child.cmdline()[-1] != "0"]

    def submit(self, body, key=None):
        return self.http.post("/jobs", json=body, headers={"Idempotency-Key": key} if key else {})

    def job_when(self, job, condition):
        def look():
            state = self.http.get(f"/jobs/{job['id']}").json()
            return state if state["finished"] or condition(state) else None

        return wait_for(look)

    def finished(self, job):
        return self.job_when(job, lambda _: False)

    def searching(self, job):
        return self.job_when(job, lambda state: state["progress"] and state["progress"]["objective"] is not None)


def refusal(answer):
    return answer.status_code, answer.json()["code"]


def small_job(seed=0, aircraft=3, **solver):
    """A synthetic fleet."""
    actions = [
        {"name": "inspect", "cost": 100, "restores": 0.2, "limit": {"hours": 400}},
        {"name": "replace", "cost": 2000 + seed, "restores": 1},
    ]
    failure = {"model": "weibull", "shape": 2.5, "scale": 1500, "cost": 9000}
    problem = {
        "horizon": {"start": "2027-01-04", "periods": 26, "days_per_period": 7},
        "aircraft": [{"id": f"{number:03}", "hours_per_day": 6 + number % 5} for number in range(aircraft)],
        "status": "new",
        "visits": [{"name": "hangar", "cost": 500, "uses": {"bay": 1}}],
        "resources": {"bay": {"capacity": 1 + aircraft // 4}},
        "components": [{"id": name, "failure": failure, "actions": actions} for name in ("pump", "valve")],
    }
    return {"problem": problem, "solver": {"method": "due-date", **solver}}


def long_job(seconds=300):
    """One that searches until it is stopped."""
    return small_job(aircraft=12, method="ga", time_limit=seconds, generations=10**9, workers=1)
