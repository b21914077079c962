"""The `kernel` decorator, and `Engine`: a bundle of arrays that compiled code receives as one pointer.

Passed as a tuple, fifty arrays would be copied and reference-counted at every call, and take minutes to compile.
"""

import hashlib
from collections.abc import Callable, Mapping
from importlib import resources
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from maintplan.optimizer.kernels.layout import FIELDS

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array

_POSITION = {name: 3 * index for index, name in enumerate(FIELDS)}  # of its address, rows and columns
_SOURCES = sorted((file for file in resources.files(__package__).iterdir() if file.name.endswith(".py")), key=str)
_DIGEST = hashlib.sha256(b"".join(file.read_bytes() for file in _SOURCES)).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(
        Function, numba.njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    )


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    # Numba watches only the function's own file, so the cache's name carries a digest of all the kernels.
    function.__qualname__ += f"_{_DIGEST}"
    compile_with = {"_nrt": False, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **compile_with)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**compile_with)(function))


class EngineType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="maintplan_engine")


class Engine:
    """The arrays of `layout.FIELDS`, as attributes. One thread uses an engine at a time."""

    _numba_type_ = EngineType()

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self._directory = np.zeros(3 * len(FIELDS), dtype=np.intp)
        self.address = self._directory.ctypes.data
        for name, (dtype, dimensions) in FIELDS.items():
            array = arrays[name]
            if array.dtype != dtype or array.ndim != dimensions or not array.flags.c_contiguous:
                raise TypeError(f"engine array '{name}' does not match its layout")
            setattr(self, name, array)
            self._directory[_POSITION[name] :][:3] = array.ctypes.data, array.shape[0], array.shape[-1]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def _array_type(name: str) -> Any:
    dtype, dimensions = FIELDS[name]
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


class _EngineAttributes(AttributeTemplate):  # type: ignore[misc]
    key = EngineType

    def generic_resolve(self, _: EngineType, name: str) -> Any:
        return _array_type(name) if name in FIELDS else None


def _load_array(context: Any, builder: Any, _: EngineType, directory: Any, name: str) -> Any:
    array_type, word = _array_type(name), context.get_value_type(types.intp)
    words = builder.bitcast(directory, word.as_pointer())
    address, *shape = (
        builder.load(builder.gep(words, [word(_POSITION[name] + i)])) for i in range(1 + array_type.ndim)
    )
    for value in (address, *shape):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    array, size = context.make_array(array_type)(context, builder), word(FIELDS[name][0].itemsize)
    strides = [builder.mul(shape[1], size), size] if array_type.ndim == 2 else [size]
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()


def _unbox(_: EngineType, engine: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(engine, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


extending.register_model(EngineType)(extending.models.OpaqueModel)
extending.infer_getattr(_EngineAttributes)
extending.lower_getattr_generic(EngineType)(_load_array)
extending.unbox(EngineType)(_unbox)
