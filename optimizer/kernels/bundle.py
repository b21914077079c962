"""`Bundle`: named arrays that compiled code receives as one pointer.

A tuple of arrays would be copied and reference-counted at every call, and would take minutes to compile. A bundle
keeps a directory of its arrays' addresses and shapes instead, and `bundle.name` in a kernel reads one entry of it.

    class Stock(Bundle):
        days = number()
        on_hand = array(np.float64, dimensions=2)  # by part and day

    stock = Stock(days=7, on_hand=np.zeros((3, 7)))
"""

from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

import numba
import numpy as np
from numba import extending, types
from numpy.typing import DTypeLike

from maintplan.optimizer.kernels import shortcuts

Record = Any  # One element of a structured array. Kernels read `record.name`, and Python reads `record["name"]`.

INTEGER = np.int64
REAL = np.float64

_WORDS = 3  # A field's entry in the directory: its address (or its value, for a number), its rows and its columns.


class _Field(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int  # 0 for a number, a single record or a bundle
    bundle: Any = None  # the Numba type of a bundle


def record(**fields: DTypeLike) -> np.dtype[np.void]:
    """The type of a record with these named fields."""
    return np.dtype(list(fields.items()), align=True)


def array(dtype: DTypeLike, dimensions: int = 1) -> Any:
    """Declare a bundle's field as a C-contiguous array of one or two dimensions."""
    return _Field(np.dtype(dtype), dimensions)


def single(dtype: np.dtype[np.void]) -> Any:
    """Declare a bundle's field as one record, which kernels may change. It is given as an array of one element."""
    return _Field(dtype, 0)


def number() -> Any:
    """Declare a bundle's field as a whole number that never changes."""
    return _Field(np.dtype(np.intp), 0)


def part(bundle: type["Bundle"]) -> Any:
    """Declare a bundle's field as another bundle."""
    return _Field(np.dtype(np.intp), 0, bundle.numba_type())


class _BundleType(types.Type):  # type: ignore[misc]
    """How Numba knows a subclass of `Bundle`."""

    def __init__(self, name: str, fields: dict[str, _Field]) -> None:
        self.fields = fields
        super().__init__(name=name)


class Bundle:
    """The base of a class that declares its fields with `array`, `single`, `number` and `part`.

    An array's contents may change, but a field cannot be given another array: use `replace`.

    Args:
        **values: A value for each field.

    Raises:
        TypeError: A field is missing or unknown, or an array is not of its declared type and dimensions.
    """

    _numba_type_: ClassVar[_BundleType]
    _values: dict[str, Any]

    def __init_subclass__(cls) -> None:
        fields = {name: field for name, field in vars(cls).items() if isinstance(field, _Field)}
        cls._numba_type_ = _BundleType(f"{cls.__module__}.{cls.__name__}", fields)
        if not shortcuts.ENABLED:
            for name in fields:
                _overload_attribute(name)

    def __init__(self, **values: Any) -> None:
        fields = self._numba_type_.fields
        if values.keys() != fields.keys():
            raise TypeError(f"{type(self).__name__} lacks or does not know {sorted(values.keys() ^ fields.keys())}")
        directory = np.zeros((len(fields), _WORDS), dtype=np.intp)
        attributes = dict(values)
        for position, (name, field) in enumerate(fields.items()):
            value = values[name]
            if field.dimensions == 0 and field.dtype.names is None:
                directory[position, 0] = value._address if field.bundle else value
                continue
            if value.dtype != field.dtype or value.ndim != max(field.dimensions, 1) or not value.flags.c_contiguous:
                raise TypeError(f"{type(self).__name__}.{name} is not an array of its declared type and dimensions")
            directory[position] = (value.ctypes.data, value.shape[0], value.shape[-1])
            if field.dimensions == 0:
                attributes[name] = value[0]
        vars(self).update(attributes, _values=values, _directory=directory, _address=directory.ctypes.data)

    @classmethod
    def zeros(cls, **shapes: Any) -> Self:
        """A bundle of zeros.

        Args:
            **shapes: The shape of each array, and the value of each number and part. Those left out are empty or 0.

        Returns:
            The bundle. Its arrays take up memory only where they are written to.
        """
        values = dict(shapes)
        for name, field in cls._numba_type_.fields.items():
            if field.dimensions:
                values[name] = np.zeros(shapes.get(name, (0,) * field.dimensions), field.dtype)
            elif field.dtype.names:
                values[name] = np.zeros(1, field.dtype)
            else:
                values.setdefault(name, 0)
        return cls(**values)

    @classmethod
    def numba_type(cls) -> Any:
        """The type that stands for this class in the signature of a compiled function."""
        return cls._numba_type_

    def replace(self, **changes: Any) -> Self:
        """A bundle with some fields changed, which shares the other arrays with this one."""
        return type(self)(**(self._values | changes))

    @property
    def nbytes(self) -> int:
        """The size of its arrays."""
        return sum(getattr(value, "nbytes", 0) for value in self._values.values())

    def __setattr__(self, name: str, value: Any) -> None:
        # `bundle.field += 1` changes the array in place, and then assigns that same array.
        if value is not vars(self).get(name):
            raise AttributeError(f"Kernels would not see a new array in '{name}'. Use `replace`.")

    def __getstate__(self) -> dict[str, Any]:
        return self._values

    def __setstate__(self, values: dict[str, Any]) -> None:
        Bundle.__init__(self, **values)  # The addresses are different in another process.


def _attribute_type(bundle: _BundleType, name: str) -> Any:
    if name not in bundle.fields:
        return None
    field = bundle.fields[name]
    element = field.bundle or numba.from_dtype(field.dtype)
    return types.Array(element, field.dimensions, "C") if field.dimensions else element


def _load_attribute(context: Any, builder: Any, bundle: _BundleType, directory: Any, name: str) -> Any:
    """Emit the code that reads a field's entry in the directory, and makes a number, a record or an array of it."""
    field = bundle.fields[name]
    attribute_type = _attribute_type(bundle, name)
    word = context.get_value_type(types.intp)
    words = builder.bitcast(directory, word.as_pointer())
    first_word = _WORDS * list(bundle.fields).index(name)
    loaded = []
    for offset in range(1 + field.dimensions):
        value = builder.load(builder.gep(words, [word(first_word + offset)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # It may be hoisted out of loops.
        loaded.append(value)
    address, *shape = loaded
    if field.dimensions == 0:
        is_pointer = field.dtype.names or field.bundle
        return builder.inttoptr(address, context.get_value_type(attribute_type)) if is_pointer else address
    view = context.make_array(attribute_type)(context, builder)
    size = word(field.dtype.itemsize)
    strides = [builder.mul(shape[1], size), size] if field.dimensions == 2 else [size]
    data = builder.inttoptr(address, view.data.type)
    context.populate_array(view, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return view._getvalue()


@cache
def _overload_attribute(name: str) -> None:
    """Make a field readable through Numba's public interface, in every bundle that has one of this name."""

    def typed_read(_: Any, bundle: _BundleType) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return _load_attribute(context, builder, bundle, arguments[0], name)

        return _attribute_type(bundle, name)(bundle), emit

    read = extending.intrinsic(typed_read)

    def getter(bundle: Any) -> Any:
        return (lambda bundle: read(bundle)) if name in bundle.fields else None

    extending.overload_attribute(_BundleType, name, strict=False)(getter)


def _unbox(_: _BundleType, bundle: Any, unboxer: Any) -> Any:
    """Emit the code that takes the directory's address from a bundle that Python passes in."""
    address = unboxer.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return extending.NativeValue(pointer)


extending.register_model(_BundleType)(extending.models.OpaqueModel)
extending.unbox(_BundleType)(_unbox)
if shortcuts.ENABLED:
    shortcuts.register_attributes(_BundleType, _attribute_type, _load_attribute)
