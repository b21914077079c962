"""The service under load and crashes, on loopback: no accepted job may be lost, and status requests must stay quick.

    python benchmarks/service_load.py

20 clients submit 200 small synthetic jobs and follow them. Meanwhile the service is killed twice and a worker once.
"""

import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import httpx

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.service import PATIENCE, Service, is_running, small_job, wait_for

CLIENTS = 20
JOBS = 200
SEARCH_SECONDS = 0.5
POLL_SECONDS = 0.25


class Load:
    def __init__(self, service: Service) -> None:
        self.service = service
        self.accepted: dict[int, str] = {}
        self.ended: list[str] = []  # each job's last state
        self.setbacks: list[str] = []
        self.status_seconds: list[float] = []

    def client(self, first: int) -> None:
        """Submit all of one's jobs, which overfills the queue, and then follow each to its result."""
        numbers = range(first, JOBS, CLIENTS)
        for number in numbers:
            body = small_job(number, aircraft=8, method="ga", time_limit=SEARCH_SECONDS, workers=1)
            self.accepted[number] = self._insist(partial(self.service.submit, body, f"job {number}")).json()["id"]
        for number in numbers:
            while not (job := self._insist(partial(self._status, number)).json())["finished"]:
                time.sleep(POLL_SECONDS)
            result = self._insist(partial(self.service.http.get, f"/jobs/{job['id']}/result")).json()
            self.ended.append(job["state"] if result["schedule"] else "no plan")

    def _status(self, number: int) -> httpx.Response:
        start = time.perf_counter()
        answer = self.service.http.get(f"/jobs/{self.accepted[number]}")
        self.status_seconds.append(time.perf_counter() - start)
        return answer

    def _insist(self, request: Callable[[], httpx.Response]) -> httpx.Response:
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            try:
                answer = request()
            except httpx.TransportError:
                self.setbacks.append("no connection")
                time.sleep(1)
                continue
            if answer.status_code != 429:
                return answer.raise_for_status()
            self.setbacks.append("429")
            time.sleep(int(answer.headers["Retry-After"]))
        raise TimeoutError("the service did not come back")

    def crash(self) -> None:
        """Once while jobs are arriving, and later while they are only being solved and fetched."""
        wait_for(lambda: len(self.accepted) >= JOBS // 4)
        self._kill_service()
        wait_for(lambda: len(self.accepted) >= 3 * JOBS // 4)
        wait_for(self.service.solvers)[0].kill()
        wait_for(lambda: len(self.accepted) == JOBS and len(self.ended) >= JOBS // 2)
        self._kill_service()

    def _kill_service(self) -> None:
        workers = self.service.process.children(recursive=True)
        self.service.kill()
        wait_for(lambda: not any(map(is_running, workers)))
        self.service.start()


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder, closing(Service(Path(folder))) as service:
        load = Load(service)
        start = time.perf_counter()
        with ThreadPoolExecutor(CLIENTS + 1) as threads:
            runs = [threads.submit(load.client, first) for first in range(CLIENTS)]
            for run in [*runs, threads.submit(load.crash)]:
                run.result()
        seconds = time.perf_counter() - start
        page = service.http.get("/jobs", params={"limit": JOBS}).json()
    lost = set(load.accepted.values()) - {job["id"] for job in page["jobs"]}
    percentiles = statistics.quantiles(load.status_seconds, n=100)
    print(f"{len(load.accepted)} jobs accepted in all, over {seconds:.0f} s: {dict(Counter(load.ended))}")
    print(f"lost: {len(lost)}; made twice: {'some' if page['next'] else 'none'}")
    print(f"started again: {sum(job['attempts'] > 1 for job in page['jobs'])}; retried: {dict(Counter(load.setbacks))}")
    print(
        f"{len(load.status_seconds):,} status requests: median {percentiles[49] * 1000:.0f} ms, "
        f"99th percentile {percentiles[98] * 1000:.0f} ms, longest {max(load.status_seconds) * 1000:.0f} ms"
    )
    return not lost and not page["next"] and load.ended == ["done"] * JOBS


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
