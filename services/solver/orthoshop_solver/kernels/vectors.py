"""Vectors of 32 unsigned 16-bit numbers, which numba lacks and LLVM has.

They work on any processor. With AVX-512 each function here is one or two instructions.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, register_model

WIDTH = 32
NATIVE = "+avx512bw" in cpu_target.target_context.codegen().magic_tuple()[2]

Vector = Any

_LANE, _INDEX = ir.IntType(16), ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("orthoshop_vector")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: _VectorType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_vector = _VectorType()
_Emit = Callable[..., Any]


def _operation(*parameters: Any, result: Any = _vector) -> Callable[[_Emit], _Emit]:
    """Turn a function that emits LLVM instructions into one that kernels can call."""

    def define(emit: _Emit) -> _Emit:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            kinds, values = signature.args[0], cgutils.unpack_tuple(builder, packed[0])
            arguments = [
                context.make_array(given)(context, builder, value).data
                if wanted is types.Array
                else context.cast(builder, value, given, wanted)
                for value, given, wanted in zip(values, kinds, parameters, strict=True)
            ]
            return emit(builder, *arguments)

        def typed(context: Any, *given: Any) -> Any:
            return result(types.StarArgTuple.from_types(given)), generate

        return intrinsic(typed)

    return define


def _address(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _shuffle(builder: Any, one: Any, other: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, WIDTH)(lanes))


@_operation(types.Array, types.intp)
def load(builder: Any, data: Any, offset: Any) -> Any:
    """From an offset into a contiguous array of any shape."""
    return builder.load(_address(builder, data, offset), align=2)


@_operation(types.Array, types.intp, _vector, result=types.void)
def store(builder: Any, data: Any, offset: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, data, offset), align=2)


@_operation(types.uint16)
def splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


@_operation(_vector, _vector)
def add(builder: Any, one: Any, other: Any) -> Any:
    return builder.add(one, other)


@_operation(_vector, _vector)
def maximum(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.icmp_unsigned(">", one, other), one, other)


@_operation(_vector, _vector, _vector, _vector)
def where_equal(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_unsigned("==", one, other), then, otherwise)


@_operation(_vector, _vector, _vector, _vector)
def where_below(builder: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.icmp_unsigned("<", one, other), then, otherwise)


@_operation(_vector, _vector)
def look_up(builder: Any, table: Any, indices: Any) -> Any:
    """`table[indices % WIDTH]`."""
    if NATIVE:
        kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
        name = "llvm.x86.avx512.permvar.hi.512"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, name), [table, indices]
        )
    indices, found = builder.and_(indices, _VECTOR([WIDTH - 1] * WIDTH)), _VECTOR(None)
    for lane in map(_INDEX, range(WIDTH)):
        value = builder.extract_element(table, builder.extract_element(indices, lane))
        found = builder.insert_element(found, value, lane)
    return found


@_operation(_vector, _vector)
def zip_fronts(builder: Any, one: Any, other: Any) -> Any:
    """The front halves of two vectors, in turns."""
    return _shuffle(builder, one, other, [n // 2 + n % 2 * WIDTH for n in range(WIDTH)])


@_operation(_vector, _vector)
def zip_backs(builder: Any, one: Any, other: Any) -> Any:
    return _shuffle(builder, one, other, [(n + WIDTH) // 2 + n % 2 * WIDTH for n in range(WIDTH)])
