"""Loading the kernels before any clock starts."""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache

from maintplan.optimizer.bounds import load_bound_kernels
from maintplan.optimizer.ga.assignment import load_assignment_kernel
from maintplan.optimizer.runtime.children import ChildProcess
from maintplan.optimizer.search.workspace import load_search_kernel

_PATIENCE = 120.0  # seconds; after that this process compiles the rest itself


def load_kernels(on_compile: Callable[[], None]) -> None:
    """Read the kernels from their cache; or call `on_compile` once, and compile them.

    The search takes the longest to compile, so meanwhile a child process puts the others into the cache.
    """
    announce = cache(on_compile)
    with ExitStack() as stack:
        children = []

        def compile_side_by_side() -> None:
            announce()
            if (os.cpu_count() or 1) > 1:
                with suppress(OSError):
                    children.append(stack.enter_context(ChildProcess(__name__)))
                    children[0].call("compile_others")

        load_search_kernel(compile_side_by_side)
        for child in children:
            child.receive(_PATIENCE)
    compile_others(None, announce)


def compile_others(_: object, on_compile: Callable[[], None] = lambda: None) -> None:
    """Load all the kernels but the search. A child process is given its link to the parent first."""
    load_assignment_kernel(on_compile)
    load_bound_kernels(on_compile)
