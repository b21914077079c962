"""A digest of all that a compiled function bakes in, which names its cache.

Numba watches only the function's own file. It would load stale code after a change to a kernel that the function calls,
to a constant that it reads, or to the layout of a bundle.
"""

import hashlib
from collections.abc import Callable, Iterator
from importlib import resources
from types import CodeType, ModuleType
from typing import Any

_MACHINERY = ("jit.py", "bundle.py", "shortcuts.py")


def digest_of(function: Callable[..., Any], options: object) -> str:
    """The digest of a function, with all that it can reach, and of the options that it is compiled with."""
    folder = resources.files(__name__.rpartition(".")[0])
    parts = [repr(options), *(folder.joinpath(name).read_text("utf-8") for name in _MACHINERY)]
    return hashlib.sha256("\n".join([*parts, *_described(function, set())]).encode()).hexdigest()[:12]


def _described(value: Any, seen: set[int]) -> Iterator[str]:
    value = getattr(value, "py_func", getattr(value, "_defn", value))  # what a kernel or an intrinsic was made from
    if hasattr(value, "__code__"):
        if id(value) not in seen:
            seen.add(id(value))
            yield from _of_code(value.__code__, value.__globals__, seen)
            for argument in value.__annotations__.values():
                if id(argument) not in seen:
                    seen.add(id(argument))
                    yield from _of_bundle(getattr(argument, "_numba_type_", None))
    elif not isinstance(value, ModuleType) and not callable(value):
        yield repr(value)


def _of_code(code: CodeType, names: dict[str, Any], seen: set[int]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _of_code(constant, names, seen)
        else:
            yield repr(sorted(constant) if isinstance(constant, frozenset) else constant)
    for name in code.co_names:
        if name in names:
            yield from _described(names[name], seen)


def _of_bundle(numba_type: Any) -> Iterator[str]:
    for name, field in numba_type.fields.items() if numba_type else ():
        yield f"{numba_type} {name} {field.dtype.descr} {field.dimensions}"
        yield from _of_bundle(field.bundle)
