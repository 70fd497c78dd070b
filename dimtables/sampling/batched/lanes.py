"""A Numba type for one number in each of several replicates, held in vector registers.

With it a kernel reads like the textbook algorithm for one matrix, and runs on ``WIDTH`` of them in
step. LLVM splits a vector into whatever registers the processor has.
"""

import operator
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model

# Two AVX-512 registers: one alone waits for its own results, and four overflow the cache.
WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ALIGNMENT = 64
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
# Numba drops the first argument of an intrinsic, which its own annotations do not say.
_inlined: Callable[..., Any] = intrinsic


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the machine code if any folder can take it."""
    # Numba's cache watches only a function's own file, not those of the functions that it calls.
    function.__qualname__ += f"_{zlib.crc32(_SOURCES):08x}"
    options: dict[str, Any] = {"error_model": "numpy", "nogil": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors; a plain number goes into every lane."""
    found, first = [], ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
    for kind, value in zip(signature.args, arguments, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float64)
            one = builder.insert_element(ir.Constant(_VECTOR, None), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(one, one, first)
        found.append(value)
    return found


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    kind = ir.FunctionType(result, [_VECTOR] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, vectors)


def _of_one(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    def typed(typing: Any, x: Any) -> Any:
        return result(x), lambda *given: emit(given[1], *_vectors(*given))

    return intrinsic(typed)


def _of_two(emit: Callable[..., Any]) -> Any:
    def typed(typing: Any, x: Any, y: Any) -> Any:
        return _LANES(x, y), lambda *given: emit(given[1], *_vectors(*given))

    return intrinsic(typed)


def _define(instruction: str, *symbols: Any) -> None:
    # "contract" lets a product and a sum become one instruction, and allows nothing else.
    apply = _of_two(lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"]))

    def chosen(x, y):  # type: ignore[no-untyped-def]
        return (lambda x, y: apply(x, y)) if _LANES in (x, y) else None

    for symbol in symbols:
        overload(symbol)(chosen)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)

every = _of_one(lambda builder, x: x)
sqrt = _of_one(lambda builder, x: _call(builder, "sqrt", _VECTOR, x))
copysign = _of_two(lambda builder, x, y: _call(builder, "copysign", _VECTOR, x, y))
unless_zero = _of_two(
    lambda builder, x, other: builder.select(builder.fcmp_ordered("==", x, _VECTOR(None)), other, x)
)
largest = _of_one(
    lambda builder, x: _call(builder, "vector.reduce.fmax", ir.DoubleType(), x), types.float64
)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


@_inlined
def get(typing: Any, array: Any, index: Any) -> Any:
    """Row ``index`` of an array from `workspace`."""
    return _LANES(array, index), lambda *given: given[1].load(_address(*given), align=8)


@_inlined
def put(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Set row ``index`` of an array from `workspace`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(array, index, _LANES), emit


@compiled
def workspace(rows: int) -> Any:
    """Return zeros as (row, lane), starting on a cache line."""
    room = np.zeros(rows * WIDTH + _ALIGNMENT // 8)
    start = -np.int64(room.ctypes.data) % _ALIGNMENT // 8
    return room[start : start + rows * WIDTH].reshape(rows, WIDTH)
