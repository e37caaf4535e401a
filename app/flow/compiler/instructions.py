"""What a processor can do and Python cannot say. Each is declared with `kernel.instruction`."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

Typed = tuple[Any, Callable[..., Any]]
"""A signature, and what generates its code."""


def prefetch(_typing: Any, array: Any, index: Any) -> Typed:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        word = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, into every cache

    return numba.void(array, index), generate


def highest_bit(_typing: Any, _number: Any) -> Typed:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], cgutils.true_bit)
        return builder.xor(zeros, zeros.type(63))

    return numba.int64(numba.int64), generate
