"""Single instructions on words, for kernels only."""

from collections.abc import Callable
from typing import Any, SupportsIndex

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

_INT64, _ZERO_IS_ALLOWED = ir.IntType(64), ir.Constant(ir.IntType(1), 0)


def _counting(instruction: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Any:
    """A function from a word of any integer type to an int64."""

    def count(typing: Any, word: Any) -> Any:
        def build(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
            return builder.zext(instruction(builder, arguments[0]), _INT64)

        return numba.int64(word), build

    return intrinsic(count)


# A word of any integer type as an int64: Numba makes a float of signed and unsigned together.
as_int: Callable[[SupportsIndex], int] = np.int64  # type: ignore[assignment]

# The number of set bits.
popcount: Callable[[SupportsIndex], int] = _counting(lambda builder, word: builder.ctpop(word))

# The position of the lowest set bit; the word's width if there is none.
lowest_bit: Callable[[SupportsIndex], int] = _counting(
    lambda builder, word: builder.cttz(word, _ZERO_IS_ALLOWED)
)
