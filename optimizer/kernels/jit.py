"""The decorators that compile a function with Numba: `entry` for those that Python calls, `kernel` for the rest."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from maintplan.constraints.collector import collector_paused
from maintplan.optimizer.kernels import shortcuts
from maintplan.optimizer.kernels.digest import digest_of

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
        function: As for `kernel`. Its bundles must be annotated, and the kernels that it calls defined before it.

    Returns:
        The function, which is compiled or read from the cache at its first call, and runs without the interpreter's
        lock.
    """
    function.__qualname__ += f"_{digest_of(function, _OPTIONS)}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # Neither the package's folder nor the user's cache folder can be written.
        compiled.enable_caching()
        compiled._cache = _ForgivingCache(compiled._cache)
    return cast(Function, compiled)


class _ForgivingCache:
    """Numba's cache, except that a damaged file counts as missing, and a failure to save is passed over."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:
            with suppress(Exception):
                self._cache.flush()  # Saving would stumble over a damaged index.
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments)


def load_entry(function: Any, argument_types: tuple[Any, ...], on_compile: Callable[[], None]) -> None:
    """Read an entry from the cache, or compile it, so that its first call takes no extra time.

    Args:
        function: The entry.
        argument_types: The Numba types of the arguments that it will be called with.
        on_compile: Is called once, before compiling, if the entry is not in the cache.
    """
    with event.install_listener("numba:compile", _Announcer(on_compile)), collector_paused():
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
