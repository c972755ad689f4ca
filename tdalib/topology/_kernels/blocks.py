"""Blocks of 256 bits as values inside a kernel, with &, |, ^, and ~.

A block is four words of a bit row in one vector register, or in two on processors with narrower ones. LLVM does not
find this by itself in loops as short as the sweep's, so the type is spelt out here.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WORDS = 4
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class _BlockType(types.Type):
    pass


_BLOCK = _BlockType("block")
register_model(_BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, rows: Any, arguments: Any) -> Any:
    array, place = context.make_array(rows)(context, builder, arguments[0]), arguments[1]
    word = cgutils.get_item_pointer(context, builder, rows, array, cgutils.unpack_tuple(builder, place))
    return builder.bitcast(word, _VECTOR.as_pointer())


def _load(_context: Any, rows: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, rows, arguments), typ=_VECTOR, align=8)

    return _BLOCK(rows, index), emit


def _store(_context: Any, rows: Any, index: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, rows, arguments), align=8)
        return context.get_dummy_value()

    return types.none(rows, index, _BLOCK), emit


block = cast(Callable[[Any, tuple[Any, ...]], Any], intrinsic(_load))
"""block(rows, (u, w)) is rows[u, w : w + 4], for a contiguous uint64 array and 64-bit indices. Nothing is checked."""

put = cast(Callable[[Any, tuple[Any, ...], Any], None], intrinsic(_store))
"""put(rows, (u, w), bits) writes a block where block() reads it."""


def any_bit(bits: Any) -> bool:
    """Inside a kernel: whether a block has a bit set."""
    raise TypeError("Blocks exist only inside a kernel.")


def _define(function: Callable[..., Any], arity: int, result: types.Type, emit: Callable[..., Any]) -> None:
    def one(a: Any) -> Any:
        return result if a == _BLOCK else None

    def two(a: Any, b: Any) -> Any:
        return result if a == b == _BLOCK else None

    type_callable(function)(lambda _context: one if arity == 1 else two)
    lower_builtin(function, *[_BLOCK] * arity)(lambda _context, builder, _signature, values: emit(builder, *values))


def _any_bit(builder: Any, value: Any) -> Any:
    whole = ir.IntType(64 * WORDS)
    return builder.icmp_unsigned("!=", builder.bitcast(value, whole), whole(0))


_define(operator.and_, 2, _BLOCK, ir.IRBuilder.and_)
_define(operator.or_, 2, _BLOCK, ir.IRBuilder.or_)
_define(operator.xor, 2, _BLOCK, ir.IRBuilder.xor)
_define(operator.invert, 1, _BLOCK, ir.IRBuilder.not_)
_define(any_bit, 1, types.boolean, _any_bit)
