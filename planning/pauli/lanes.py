"""Vectors of 64 bytes as values in kernels, with + - * & | ^ << >> lane by lane.

These are LLVM's own vectors, tied to no processor. One is a register under AVX-512; elsewhere LLVM
splits it into the registers that there are, or into scalars, with the same results. Integer lanes
wrap round. A scalar on the right of an operator stands for itself in every lane, and a mask is an
integer with a bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, SupportsFloat, SupportsIndex

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_BITS = 512


class Lanes(Protocol):
    def __add__(self, other: "Operand", /) -> "Lanes": ...
    def __sub__(self, other: "Operand", /) -> "Lanes": ...
    def __mul__(self, other: "Operand", /) -> "Lanes": ...
    def __and__(self, other: "Operand", /) -> "Lanes": ...
    def __or__(self, other: "Operand", /) -> "Lanes": ...
    def __xor__(self, other: "Operand", /) -> "Lanes": ...
    def __lshift__(self, other: "Operand", /) -> "Lanes": ...
    def __rshift__(self, other: "Operand", /) -> "Lanes": ...


Operand = Lanes | SupportsFloat


class _LanesType(numba.types.Type):
    def __init__(self, element: Any, count: int = 0) -> None:
        self.element, self.count = element, count or _BITS // element.bitwidth
        super().__init__(f"Lanes({element}, {self.count})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _is_float(lanes: _LanesType) -> bool:
    return isinstance(lanes.element, numba.types.Float)


def _picked(builder: ir.IRBuilder, vector: ir.Value, lanes: list[int]) -> ir.Value:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(lanes))(lanes))


def _spread(context: Any, builder: ir.IRBuilder, value: Any, given: Any, lanes: Any) -> ir.Value:
    if isinstance(given, _LanesType):
        return value
    scalar = context.cast(builder, value, given, lanes.element)
    first = builder.insert_element(context.get_value_type(lanes)(ir.Undefined), scalar, _I32(0))
    return _picked(builder, first, [0] * lanes.count)


def _address(context: Any, builder: ir.IRBuilder, types: Any, values: Any, target: Any) -> Any:
    """Of the entry that the first two arguments name: a contiguous array, and a flat index."""
    data = context.make_array(types[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], types[1], numba.int64)
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


def _define(symbol: Callable[..., Any], on_integers: str, on_floats: str = "") -> None:
    @type_callable(symbol)
    def typed(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, _LanesType) else None

    @lower_builtin(symbol, _LanesType, numba.types.Any)
    def lowered(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        lanes, right = signature.args
        instruction = getattr(builder, on_floats if _is_float(lanes) else on_integers)
        return instruction(values[0], _spread(context, builder, values[1], right, lanes))


_define(operator.add, "add", "fadd")
_define(operator.iadd, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.mul, "mul", "fmul")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.ixor, "xor")
_define(operator.lshift, "shl")
_define(operator.rshift, "lshr")


def _load(typing: Any, array: Any, index: Any) -> Any:
    lanes = _LanesType(array.dtype)

    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        address = _address(context, builder, signature.args, values, context.get_value_type(lanes))
        return builder.load(address, align=1)

    return lanes(array, index), build


def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    lanes = value if isinstance(value, _LanesType) else _LanesType(array.dtype)

    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        vector = _spread(context, builder, values[2], value, lanes)
        builder.store(vector, _address(context, builder, signature.args, values, vector.type), 1)

    return numba.void(array, index, value), build


def _choose(typing: Any, mask: Any, if_set: Any, if_clear: Any) -> Any:
    lanes = if_set if isinstance(if_set, _LanesType) else _LanesType(if_set)

    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        word = context.cast(builder, values[0], mask, numba.int64)
        bits = builder.trunc(word, ir.IntType(lanes.count))
        return builder.select(
            builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes.count)),
            _spread(context, builder, values[1], if_set, lanes),
            _spread(context, builder, values[2], if_clear, lanes),
        )

    return lanes(mask, if_set, if_clear), build


def _below(typing: Any, lanes: Any, limit: Any) -> Any:
    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        if _is_float(lanes):
            compare = builder.fcmp_ordered
        else:
            compare = builder.icmp_signed if lanes.element.signed else builder.icmp_unsigned
        truths = compare("<", values[0], _spread(context, builder, values[1], limit, lanes))
        return builder.zext(builder.bitcast(truths, ir.IntType(lanes.count)), _I64)

    return numba.int64(lanes, limit), build


def _lane(typing: Any, lanes: Any, index: Any) -> Any:
    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return builder.extract_element(*values)

    return lanes.element(lanes, index), build


def _count_bits(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        vector, name = values[0].type, f"llvm.ctpop.v{lanes.count}i{lanes.element.bitwidth}"
        declared = builder.module.globals.get(name)
        function = declared or ir.Function(builder.module, ir.FunctionType(vector, [vector]), name)
        return builder.call(function, values)

    return lanes(lanes), build


def _load_square(typing: Any, array: Any, index: Any, stride: Any) -> Any:
    lanes = _LanesType(array.dtype, 16)

    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        row = ir.VectorType(context.get_value_type(array.dtype), 4)
        step = context.cast(builder, values[2], stride, numba.int64)
        index_of = context.cast(builder, values[1], index, numba.int64)
        rows = []
        for _ in range(4):
            address = _address(context, builder, (array, numba.int64), (values[0], index_of), row)
            rows.append(builder.load(address, align=1))
            index_of = builder.add(index_of, step)
        while len(rows) > 1:
            both = ir.VectorType(_I32, 2 * rows[0].type.count)(list(range(2 * rows[0].type.count)))
            rows = [*rows[2:], builder.shuffle_vector(rows[0], rows[1], both)]
        return rows[0]

    return lanes(array, index, stride), build


def _transposed(typing: Any, square: Any) -> Any:
    def build(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        return _picked(builder, values[0], [at % 4 * 4 + at // 4 for at in range(16)])

    return square(square), build


Index = SupportsIndex
# The 64 bytes from a flat index into a contiguous array. Nothing checks its bounds.
load: Callable[[np.ndarray, Index], Lanes] = intrinsic(_load)
store: Callable[[np.ndarray, Index, Operand], None] = intrinsic(_store)
# Each lane from the second argument where the mask has its bit, and else from the third.
choose: Callable[[Index, Operand, Operand], Lanes] = intrinsic(_choose)
# The mask of the lanes that are less than the second argument's.
below: Callable[[Lanes, Operand], int] = intrinsic(_below)
lane: Callable[[Lanes, Index], Any] = intrinsic(_lane)
count_bits: Callable[[Lanes], Lanes] = intrinsic(_count_bits)
# Sixteen lanes: four rows of four entries, from a flat index and a stride between the rows.
load_square: Callable[[np.ndarray, Index, Index], Lanes] = intrinsic(_load_square)
transposed: Callable[[Lanes], Lanes] = intrinsic(_transposed)
