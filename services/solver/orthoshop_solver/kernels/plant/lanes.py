"""Four floats that one instruction works on.

numba's own vectorising costs more than it saves on rows of a few dozen numbers. It would also add
them up in an order that depends on the processor.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from orthoshop_solver.kernels.numba_internals import cgutils

WIDTH = 4
# `logs` gives this for each doubling.
OCTAVE = 2.0**40

_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)


class _Quad(numba.types.Type):  # type: ignore[misc]
    pass


_QUAD = _Quad("quad")
register_model(_Quad)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _spread(builder: Any, value: Any) -> Any:
    """A float stands for four of itself."""
    if value.type == _FLOATS:
        return value
    first = builder.insert_element(_FLOATS(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(
        cgutils.gep_inbounds(builder, array.data, values[1]), _FLOATS.as_pointer()
    )


def _on_quads(operate: Callable[..., Any]) -> Callable[..., Any]:
    return lambda _, builder, __, values: operate(builder, *(_spread(builder, x) for x in values))


@intrinsic  # type: ignore[untyped-decorator]
def read(context: Any, array: Any, at: Any) -> Any:
    return _QUAD(array, numba.int64), lambda *call: call[1].load(_address(*call), align=8)


@intrinsic  # type: ignore[untyped-decorator]
def write(context: Any, array: Any, at: Any, quad: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return numba.void(array, numba.int64, quad), generate


@intrinsic  # type: ignore[untyped-decorator]
def times(context: Any, one: Any, other: Any) -> Any:
    return _QUAD(one, other), _on_quads(lambda builder, a, b: builder.fmul(a, b))


@intrinsic  # type: ignore[untyped-decorator]
def plus(context: Any, one: Any, other: Any) -> Any:
    return _QUAD(one, other), _on_quads(lambda builder, a, b: builder.fadd(a, b))


@intrinsic  # type: ignore[untyped-decorator]
def larger(context: Any, one: Any, other: Any) -> Any:
    def select(builder: Any, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", one, other), one, other)

    return _QUAD(one, other), _on_quads(select)


@intrinsic  # type: ignore[untyped-decorator]
def logs(context: Any, quad: Any) -> Any:
    """A float's bits are its logarithm, but for a constant and a ripple."""

    def convert(builder: Any, quad: Any) -> Any:
        bits = builder.lshr(builder.bitcast(quad, _INTEGERS), _INTEGERS([12] * WIDTH))
        offset = _FLOATS([2.0**52] * WIDTH)
        padded = builder.or_(bits, builder.bitcast(offset, _INTEGERS))
        return builder.fsub(builder.bitcast(padded, _FLOATS), offset)

    return _QUAD(quad), _on_quads(convert)


@intrinsic  # type: ignore[untyped-decorator]
def total(context: Any, quad: Any) -> Any:
    def add(builder: Any, quad: Any) -> Any:
        a, b, c, d = (builder.extract_element(quad, ir.IntType(32)(at)) for at in range(WIDTH))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return numba.float64(quad), _on_quads(add)
