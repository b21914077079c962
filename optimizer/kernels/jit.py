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
from numba.core import codegen, compiler
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from maintplan.optimizer.kernels.layout import FIELDS

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array

_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_POSITION = {name: 3 * index for index, name in enumerate(FIELDS)}  # of its address, rows and columns
_SOURCES = sorted((file for file in resources.files(__package__).iterdir() if file.name.endswith(".py")), key=str)
_DIGEST = hashlib.sha256(b"".join(file.read_bytes() for file in _SOURCES)).hexdigest()[:10]


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and machine code to the entry. Numba would redo both at each level of the call tree."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        # It leans on Numba's inner workings, so other releases take the usual way, which is twice as slow.
        if numba.version_info.short == (0, 68):
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "kernel")
            self.state.library.enable_object_caching()
        return super().define_pipelines()


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call: once, and not again for each constant or width of integer."""
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=_LinkOnlyCompiler, **_FLAGS)(function)
    for_types = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: for_types(tuple(map(_widened, arguments)), keywords)
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    # Numba watches only the function's own file, so the cache's name carries a digest of all the kernels.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_FLAGS)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(nogil=True, **_FLAGS)(function))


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
    array_type = _array_type(name)
    word = context.get_value_type(types.intp)
    words = builder.bitcast(directory, word.as_pointer())
    address, *shape = (
        builder.load(builder.gep(words, [word(_POSITION[name] + i)])) for i in range(1 + array_type.ndim)
    )
    for value in (address, *shape):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    array = context.make_array(array_type)(context, builder)
    size = word(FIELDS[name][0].itemsize)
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
