"""Workers for the tasks that a client waits for, and the reading of a request's body for them."""

import asyncio
import queue
from collections.abc import AsyncIterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any

from starlette.requests import ClientDisconnect, Request

from maintplan.reading.values.limits import MAX_REQUEST_BYTES, MEGABYTE
from maintplan.server.common.refusals import Refusal
from maintplan.server.workers.worker import Worker

MOST_WAITING = 32  # requests
MOST_WAITING_BYTES = 640 * MEGABYTE  # of their bodies, which are held in memory
TASK_SECONDS = 120.0  # to send a body, and again to work on it


class TaskPool:
    """A few worker processes, and the queue of tasks for them.

    Args:
        workers: How many tasks may run at once. A further process starts only when the others are busy.
        max_memory: The megabytes that one worker may use.
    """

    def __init__(self, workers: int, max_memory: int) -> None:
        self._workers = [Worker(max_memory) for _ in range(workers)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        # It has threads of its own, so that waiting here never holds up a request for a job's state.
        self._threads = ThreadPoolExecutor(workers)
        self._waiting_sizes: list[int] = []

    @asynccontextmanager
    async def admit(self, request: Request) -> AsyncIterator[bytes]:
        """Give a request a place in the queue for as long as the context lasts.

        Args:
            request: A request with a JSON body.

        Yields:
            The body.

        Raises:
            Refusal: The queue is full, or the body is not JSON, is too large or comes too slowly.
        """
        sizes = self._waiting_sizes
        size = int(request.headers.get("content-length", MAX_REQUEST_BYTES))  # A chunked body can have any size.
        _check_size(size)
        if len(sizes) >= MOST_WAITING or sum(sizes) + size > MOST_WAITING_BYTES:
            raise Refusal("busy", f"{len(sizes)} requests are being worked on. Try again later.")
        sizes.append(size)
        try:
            yield await _read_body(request)
        finally:
            sizes.remove(size)

    def submit(self, task: str, *arguments: object) -> Future[Any]:
        """Queue a task, named as for `Worker.run`. The future gives its result, or raises its `Refusal`."""
        return self._threads.submit(self._run_on_idle_worker, task, *arguments)

    async def run(self, task: str, *arguments: object) -> Any:
        """Queue a task, named as for `Worker.run`, and give its result or raise its `Refusal`."""
        return await asyncio.wrap_future(self.submit(task, *arguments))

    def close(self) -> None:
        """Drop the tasks that wait, and end the workers."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _run_on_idle_worker(self, task: str, *arguments: object) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(task, *arguments, seconds=TASK_SECONDS)
        finally:
            self._idle.put(worker)


async def _read_body(request: Request) -> bytes:
    # A browser lets any web page send the other types to loopback without asking the service first.
    media_type = request.headers.get("content-type", "").partition(";")[0]
    if media_type.strip().lower() != "application/json":
        raise Refusal("not_json", "Send JSON, with the header 'Content-Type: application/json'.")
    body = bytearray()
    try:
        async with asyncio.timeout(TASK_SECONDS):
            async for chunk in request.stream():
                body += chunk
                _check_size(len(body))
    except (TimeoutError, ClientDisconnect):
        raise Refusal("slow_request", f"The request did not arrive whole within {TASK_SECONDS:.0f} s.") from None
    return bytes(body)


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        mend = "Send long tables as CSV, and leave out what is not needed."
        raise Refusal("too_large", f"The request is over the limit of {MAX_REQUEST_BYTES // MEGABYTE} MB. {mend}")
