"""Vectors of 32 unsigned bytes, which numba lacks and LLVM has.

They work on any processor. With AVX2 each function here is a few instructions at most.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from orthoshop_solver.kernels.numba_internals import cgutils, cpu_target

WIDTH = 32
TABLE = 16
NATIVE = "+avx2" in cpu_target.target_context.codegen().magic_tuple()[2]

Vector = Any

_LANE, _INDEX = ir.IntType(8), ir.IntType(32)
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


def _address(builder: Any, data: Any, offset: Any, length: int = WIDTH) -> Any:
    kind = ir.VectorType(data.type.pointee, length)
    return builder.bitcast(builder.gep(data, [offset]), kind.as_pointer())


def _call(builder: Any, name: str, one: Any, other: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [one, other])


def _shuffle(builder: Any, one: Any, other: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_INDEX, WIDTH)(lanes))


@_operation(types.Array, types.intp)
def load(builder: Any, data: Any, offset: Any) -> Any:
    """The low bytes of whole numbers, from an offset into a contiguous array of any shape."""
    numbers = builder.load(_address(builder, data, offset), align=1)
    return numbers if numbers.type == _VECTOR else builder.trunc(numbers, _VECTOR)


@_operation(types.Array, types.intp, _vector, result=types.void)
def store(builder: Any, data: Any, offset: Any, vector: Any) -> None:
    builder.store(vector, _address(builder, data, offset), align=1)


@_operation(types.uint8)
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


@_operation(types.Array, types.intp, _vector)
def look_up(builder: Any, data: Any, offset: Any, indices: Any) -> Any:
    """`data[offset + indices]`, or 0 for an index of `TABLE` or more."""
    table = builder.load(_address(builder, data, offset, TABLE), align=1)
    if NATIVE:
        # The instruction gives 0 where an index has its top bit set.
        marked = _call(builder, "llvm.uadd.sat.v32i8", indices, _VECTOR([128 - TABLE] * WIDTH))
        twice = _shuffle(builder, table, table, list(range(WIDTH)))
        return _call(builder, "llvm.x86.avx2.pshuf.b", twice, marked)
    found = _VECTOR(None)
    for lane in map(_INDEX, range(WIDTH)):
        value = builder.extract_element(table, builder.extract_element(indices, lane))
        found = builder.insert_element(found, value, lane)
    inside = builder.icmp_unsigned("<", indices, _VECTOR([TABLE] * WIDTH))
    return builder.select(inside, found, _VECTOR(None))


@_operation(_vector, _vector)
def zip_fronts(builder: Any, one: Any, other: Any) -> Any:
    """The front halves of two vectors, in turns."""
    return _shuffle(builder, one, other, [n // 2 + n % 2 * WIDTH for n in range(WIDTH)])


@_operation(_vector, _vector)
def zip_backs(builder: Any, one: Any, other: Any) -> Any:
    return _shuffle(builder, one, other, [(n + WIDTH) // 2 + n % 2 * WIDTH for n in range(WIDTH)])
