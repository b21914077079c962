"""Solve in a fresh process, so that no run inherits another's memory or caches, and a crash costs only one run."""

import pickle
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from maintplan.benchmarking.child import ANSWER, QUESTION, Answer
from maintplan.constraints.problem import Problem
from maintplan.optimizer.runtime.result import Settings

_PROGRAM = "import sys, pathlib, maintplan.benchmarking.child as child; child.main(pathlib.Path(sys.argv[1]))"
_OWN_PROCESS_GROUP: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)  # Windows has no sessions
_SAMPLE_EVERY = 0.1  # seconds
_GRACE = 300.0  # seconds past twice the limit, before a run counts as hung; compiling on a busy machine fits in it


class Attempt(NamedTuple):
    """How one process ended."""

    answer: Answer | str  # or why there is none
    peak_bytes: int


def solve_apart(problem: Problem, settings: Settings) -> Attempt:
    """Solve a problem in a process of its own.

    Args:
        problem: The problem.
        settings: The method, its time limit and its seed.

    Returns:
        The answer, or the reason why there is none, with the most memory that was held.
    """
    attempt = _attempt(problem, settings)
    if isinstance(attempt.answer, Answer) and attempt.answer.compiled:
        return _attempt(problem, settings)  # the compiler's memory is not the method's
    return attempt


def _attempt(problem: Problem, settings: Settings) -> Attempt:
    with tempfile.TemporaryDirectory(prefix="maintplan-benchmark-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / QUESTION).write_bytes(pickle.dumps((problem, settings)))
        with (folder / "log").open("wb") as log:
            # In a session of its own, Ctrl-C reaches only us, and cannot pass for the method's failure.
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, scratch],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
                creationflags=_OWN_PROCESS_GROUP,
            )
        allowed = 2 * settings.time_limit + _GRACE
        peak, in_time = watch(child, allowed)
        if not in_time:
            return Attempt(f"it was still running after {allowed:.0f} s, and was stopped", peak)
        if child.returncode == 0:
            return Attempt(pickle.loads((folder / ANSWER).read_bytes()), peak)
        if child.returncode < 0:
            return Attempt(f"its process was ended by signal {-child.returncode}, perhaps for lack of memory", peak)
        said = (folder / "log").read_text(errors="replace").strip().splitlines()
        return Attempt(said[-1] if said else f"its process ended with status {child.returncode}", peak)


def watch(child: "subprocess.Popen[bytes]", allowed: float) -> tuple[int, bool]:
    """Wait for a process, and end all that it started.

    Args:
        child: The process.
        allowed: The seconds after which it is stopped.

    Returns:
        The most bytes that it and its own children held together, and whether it ended in time.
    """
    deadline = time.monotonic() + allowed
    peak = 0
    root = psutil.Process(child.pid)
    family = {root}
    try:
        while child.poll() is None:
            if time.monotonic() > deadline:
                return peak, False
            with suppress(psutil.Error):
                family.update(root.children(recursive=True))
            peak = max(peak, sum(map(_resident_bytes, family)))
            time.sleep(_SAMPLE_EVERY)
        return peak, True
    finally:
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        child.wait()
        psutil.wait_procs(family - {root}, timeout=1)


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss) if process.is_running() else 0
    except psutil.Error:
        return 0
