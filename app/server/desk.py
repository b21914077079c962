"""The work that a client waits for: reading a submitted problem, `check` and `fit`."""

import asyncio
import queue
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any

from starlette.requests import ClientDisconnect, Request

from maintplan.reading.limits import MAX_REQUEST_BYTES, MEGABYTE
from maintplan.server.refusals import Refusal
from maintplan.server.worker import Worker

WORKERS = 2
MOST_WAITING = 32  # Each holds its body in memory.
SECONDS = 120.0  # to send a body, and again to work on it


class Desk:
    def __init__(self, max_memory: int) -> None:
        self._workers = [Worker(max_memory) for _ in range(WORKERS)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()  # The second starts only if the first is busy.
        for worker in self._workers:
            self._idle.put(worker)
        # Threads of its own, so that waiting here never holds up a request for a job's state.
        self._threads = ThreadPoolExecutor(WORKERS)
        self._waiting = 0

    @asynccontextmanager
    async def admit(self, request: Request) -> AsyncIterator[bytes]:
        """A place in the line, and the request's body."""
        if self._waiting >= MOST_WAITING:
            raise Refusal("busy", f"{MOST_WAITING} requests are being worked on. Try again later.")
        self._waiting += 1
        try:
            yield await _body(request)
        finally:
            self._waiting -= 1

    async def run(self, task: str, *arguments: object) -> Any:
        return await asyncio.wrap_future(self._threads.submit(self._run, task, *arguments))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _run(self, task: str, *arguments: object) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(task, *arguments, seconds=SECONDS)
        finally:
            self._idle.put(worker)


async def _body(request: Request) -> bytes:
    # A web page can send other types to a service on loopback without the browser asking its leave.
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise Refusal("not_json", "Send JSON, with the header 'Content-Type: application/json'.")
    _check_size(int(request.headers.get("content-length", 0)))
    body = bytearray()
    try:
        async with asyncio.timeout(SECONDS):
            async for chunk in request.stream():
                body += chunk
                _check_size(len(body))
    except (TimeoutError, ClientDisconnect):
        raise Refusal("slow_request", f"The request did not arrive whole within {SECONDS:.0f} s.") from None
    return bytes(body)


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        mend = "Send long tables as CSV, and leave out what is not needed."
        raise Refusal("too_large", f"The request is over the limit of {MAX_REQUEST_BYTES // MEGABYTE} MB. {mend}")
