"""What the commands that search have in common: the config, the solver's flags, the progress bar and Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.cli.terminal import format_number, note, warn

if TYPE_CHECKING:
    from maintplan.config.project import Project
    from maintplan.optimizer.runtime.result import Progress
    from maintplan.reading import ReadingOptions

_FLAGS = {
    "method": click.option(
        "--method",
        type=click.Choice(["auto", "ga", "milp", "due-date", "plain-ga"]),
        help="How to search. Default: auto.",
    ),
    "time_limit": click.option(
        "--time-limit", type=float, metavar="SECONDS", help="For model building and solving. Default: 60."
    ),
    "seed": click.option("--seed", type=int, metavar="N", help="Seeds the search. Default: 0."),
    "workers": click.option("--workers", type=int, metavar="N", help="The cores to use. Default: 2."),
    "generations": click.option(
        "--generations", type=int, metavar="N", help="Stop ga after N generations, so that its run repeats exactly."
    ),
    "bound": click.option("--bound/--no-bound", default=None, help="Let ga or due-date work out a lower bound too."),
    "milp_solver": click.option("--milp-solver", metavar="NAME", help="A solver that Pyomo knows. Default: highs."),
    "scheduler": click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler that does the searching."),
    "target_gap": click.option(
        "--target-gap", type=float, metavar="FRACTION", help="Stop once the proven gap is at most this, such as 0.01."
    ),
    "stall_limit": click.option(
        "--stall-limit", type=float, metavar="SECONDS", help="Stop after this long without a better plan."
    ),
}
_LOG_EVERY = 5.0  # seconds between progress lines, where standard error is no terminal


def solver_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one `solver` mapping for `Project.settings_with`."""

    @wraps(command)
    def with_solver(*arguments: Any, **flags: Any) -> Any:
        solver = {key: flags.pop(key) for key in _FLAGS}
        with faults_as_flags():
            return command(*arguments, solver=solver, **flags)

    for flag in reversed(_FLAGS.values()):
        with_solver = flag(with_solver)
    return with_solver


def open_project(config: Path, reading: "ReadingOptions | None" = None) -> "Project":
    """Load a config and print its warnings."""
    from maintplan.config.load import load_project

    project = load_project(config, reading=reading)
    for warning in project.warnings:
        warn(warning)
    return project


@contextmanager
def watched(time_limit: float) -> Iterator[tuple[Callable[["Progress"], None], Callable[[], bool]]]:
    """The `progress` and `cancel` of a search. The first Ctrl-C cancels it; a second ends the command at once."""
    stopping = compiling = False

    def on_interrupt(*_: object) -> None:
        nonlocal stopping
        if stopping or compiling:  # the compiler does not poll `cancel`, and there is nothing to keep yet
            raise KeyboardInterrupt
        stopping = True

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # only there can a handler be set
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, on_interrupt))
        show = stack.enter_context(_bar(time_limit)) if sys.stderr.isatty() else _log()
        told: set[str] = set()

        def tell(text: str) -> None:
            if text not in told:
                told.add(text)
                note(text)

        def progress(state: "Progress") -> None:
            nonlocal compiling
            if compiling := state.stage == "compiling":
                tell("Compiling the solver's kernels. This happens once, and is outside the time limit.")
            show(state)

        def cancel() -> bool:
            if stopping:
                tell("Stopping with the best result so far. Press Ctrl-C again to quit without it.")
            return stopping

        yield progress, cancel


@contextmanager
def _bar(time_limit: float) -> Iterator[Callable[["Progress"], None]]:
    from rich.console import Console, RenderableType
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    latest: list[tuple[Progress, float]] = []

    def line() -> RenderableType:
        """The bar runs on between reports, since a solver can be silent for long."""
        row = Table.grid(padding=(0, 1))
        for state, reported in latest[-1:]:
            seconds = 0.0 if state.stage == "compiling" else state.seconds + time.monotonic() - reported
            bar = ProgressBar(time_limit, seconds, width=20)
            row.add_row(f"{state.stage:<10}", bar, f"{seconds:.0f}/{time_limit:g} s", _figures(state))
        return row

    def show(state: "Progress") -> None:
        latest[:] = [(state, time.monotonic())]

    console = Console(stderr=True)
    with Live(console=console, get_renderable=line, refresh_per_second=5, transient=True, redirect_stdout=False):
        yield show


def _log() -> Callable[["Progress"], None]:
    shown = ""
    shown_at = -_LOG_EVERY

    def show(state: "Progress") -> None:
        nonlocal shown, shown_at
        if state.objective is not None and _figures(state) != shown and state.seconds >= shown_at + _LOG_EVERY:
            shown = _figures(state)
            shown_at = state.seconds
            note(f"{state.seconds:6.1f} s  {shown}")

    return show


def _figures(state: "Progress") -> str:
    from maintplan.optimizer.runtime.result import relative_gap

    if state.objective is None:
        return "no legal plan yet"
    gap = relative_gap(state.objective, state.lower_bound)
    return f"best {format_number(state.objective)}" + ("" if gap is None else f", gap {gap:.2%}")
