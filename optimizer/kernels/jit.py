"""The decorators that compile a function with Numba: `entry` for those that Python calls, `kernel` for the rest."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from maintplan.optimizer.kernels import shortcuts

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN as in NumPy, which spares every division a check.
_OPTIONS = {"error_model": "numpy"} | shortcuts.OPTIONS


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call.

    Args:
        function: Its arguments may be numbers, arrays, records and bundles. It must not allocate.

    Returns:
        The function, which is compiled as a part of each entry that calls it.
    """
    if shortcuts.ENABLED:
        return cast(Function, shortcuts.compile_inner(function, _OPTIONS))
    return cast(Function, numba.njit(**_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache the machine code on disk.

    Args:
        function: As for `kernel`. It may call the kernels of its own package and of this one.

    Returns:
        The function, which is compiled or read from the cache at its first call, and runs without the interpreter's
        lock.
    """
    # Numba watches only the function's own file, so the cache's name carries a digest of all that it may call.
    function.__qualname__ += f"_{_digest(function.__module__.rpartition('.')[0])}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def load_entry(function: Any, argument_types: tuple[Any, ...], on_compile: Callable[[], None]) -> None:
    """Read an entry from the cache, or compile it, so that its first call takes no extra time.

    Args:
        function: The entry.
        argument_types: The Numba types of the arguments that it will be called with.
        on_compile: Is called once, before compiling, if the entry is not in the cache.
    """
    with event.install_listener("numba:compile", _Announcer(on_compile)):
        function.compile(argument_types)


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._announced = False
        self._thread = threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if not self._announced and threading.get_ident() == self._thread:
            self._announced = True
            self._announce()

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def _digest(package: str) -> str:
    """A digest of this package, and of the modules of another that hold kernels or bundles."""
    sources = _sources(__name__.rpartition(".")[0])
    if package:
        sources += [source for source in _sources(package) if b"@kernel" in source or b"(Bundle)" in source]
    return hashlib.sha256(b"".join(sources) + bytes([shortcuts.ENABLED])).hexdigest()[:10]


def _sources(package: str) -> list[bytes]:
    files = sorted(resources.files(package).iterdir(), key=lambda file: file.name)
    return [file.read_bytes() for file in files if file.name.endswith(".py")]
