"""Blocks of neighbouring numbers that a kernel adds and compares at once, in the processor's vector registers.

Numba vectorises a loop only over memory, with checks that cost more than the work itself on rows as short as ours. A
block stays in registers from one step to the next. LLVM splits it to fit whatever vectors the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types

LANES = 16  # the numbers in a block

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ALIGNMENT = 8  # bytes: a block may start at any number


class _BlockType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Block")


class _BlockModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, block_type: _BlockType) -> None:
        super().__init__(manager, block_type, _VECTOR)


extending.register_model(_BlockType)(_BlockModel)
_BLOCK = _BlockType()


def _entry_address(context: Any, builder: Any, table_type: Any, table: Any, row: Any, column: Any) -> Any:
    view = context.make_array(table_type)(context, builder, table)
    width = builder.extract_value(view.shape, 1)
    return builder.gep(view.data, [builder.add(builder.mul(row, width), column)])


def _address(context: Any, builder: Any, table_type: Any, table: Any, row: Any, column: Any) -> Any:
    return builder.bitcast(_entry_address(context, builder, table_type, table, row, column), _VECTOR.as_pointer())


@extending.intrinsic  # type: ignore[untyped-decorator]
def at(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`at(table, row, column)` is `table[row, column]`, without the test for a negative index that slows a loop."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_entry_address(context, builder, table, *arguments))

    return table.dtype(table, types.intp, types.intp), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def put(_: Any, table: Any, row: Any, column: Any, number: Any) -> Any:
    """`put(table, row, column, number)` is the reverse of `at`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _entry_address(context, builder, table, *arguments[:3]))

    return types.none(table, types.intp, types.intp, table.dtype), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`load(table, row, column)` is the block that starts there, in a C-contiguous table of float64."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, table, *arguments), align=_ALIGNMENT)

    return _BLOCK(table, types.intp, types.intp), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, table: Any, row: Any, column: Any, block: Any) -> Any:
    """`store(table, row, column, block)` is the reverse of `load`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, table, *arguments[:3]), align=_ALIGNMENT)

    return types.none(table, types.intp, types.intp, _BLOCK), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def repeat(_: Any, number: Any) -> Any:
    """`repeat(number)` is a block with that number in every lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        index = ir.IntType(32)
        blank = ir.Constant(_VECTOR, ir.Undefined)
        in_first_lane = builder.insert_element(blank, arguments[0], index(0))
        return builder.shuffle_vector(in_first_lane, blank, ir.Constant(ir.VectorType(index, LANES), None))

    return _BLOCK(types.float64), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def add(_: Any, first: Any, second: Any) -> Any:
    """`add(first, second)` adds two blocks, lane by lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments)

    return _BLOCK(_BLOCK, _BLOCK), emit


@extending.intrinsic  # type: ignore[untyped-decorator]
def least(_: Any, first: Any, second: Any) -> Any:
    """`least(first, second)` is the lesser of two blocks, lane by lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)

    return _BLOCK(_BLOCK, _BLOCK), emit
