"""The two ways in which a function is compiled, and the primitives that kernels share."""

import platform
from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

from orthoshop_solver.cache import kernel_cache
from orthoshop_solver.kernels.numba_internals import NO_RUNTIME, cgutils

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {**NO_RUNTIME, "error_model": "numpy", "no_cfunc_wrapper": True}

_CACHE_LINE = 64

# LLVM would turn many a `max` into a branch, which no processor can predict here.
if platform.machine().lower() in ("x86_64", "amd64"):
    llvmlite.binding.set_option("orthoshop", "-x86-cmov-converter=false")

# An unsigned index spares numba's test for a negative one.
unsigned: Callable[[int], int] = numba.uint32
signed: Callable[[int], int] = numba.int64


def record(**fields: str) -> np.dtype[np.void]:
    """The type of an array of records. Each keyword is a numpy type, with its fields' names."""
    named = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype(named, align=True)


def aligned(length: int, dtype: DTypeLike) -> Array:
    """Zeros from the start of a cache line. A vector or record that straddles two is slow."""
    size = length * np.dtype(dtype).itemsize
    room = np.zeros(size + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][:size].view(dtype)


def rounded(values: Array) -> Array:
    """Without the last bits, in which one processor's `exp` differs from another's."""
    return (values.view(np.int64) >> 29 << 29).view(float)


def kernel(function: Function) -> Function:
    """An entry point that Python calls."""
    # numba fixes a function's cache folder here, so the user's own setting can be put back.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kernel_cache())
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def of_fixed_types(function: Function) -> Function:
    """A kernel for callers whose arguments have the same types in every call.

    numba would work those out each time, which for nested tuples takes some microseconds.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or cast(Any, function).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def inlined(function: Function) -> Function:
    """A part of a kernel."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


@inlined
def bits_of(weight: float) -> int:
    """They have the float's sign, and grow with its logarithm."""
    return int(np.float64(weight).view(np.int64))


@intrinsic  # type: ignore[untyped-decorator]
def copy(context: Any, source: Any, target: Any) -> Any:
    """`copy(source, target)`, for contiguous arrays of one type, is C's `memmove`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        read, written = (context.make_array(source)(context, builder, each) for each in values)
        cgutils.raw_memmove(builder, written.data, read.data, read.nitems, read.itemsize)

    return (
        (numba.void(source, target), generate) if source == target and source.is_c_contig else None
    )


@intrinsic  # type: ignore[untyped-decorator]
def either(context: Any, condition: Any, this: Any, that: Any) -> Any:
    """`this if condition else that`, as the second one's type, and never as a branch."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = builder.select(values[0], context.cast(builder, values[1], this, that), values[2])
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return that(numba.boolean, this, that), generate


@intrinsic  # type: ignore[untyped-decorator]
def store_either(context: Any, target: Any, sign: Any, this: Any, that: Any) -> Any:
    """Set a record's first two floats to the pair `this` if `sign` is negative, or else to `that`.

    x86 chooses between single floats with a branch, and between vectors without one.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def vector(pair: list[Any]) -> Any:
            built = ir.VectorType(pair[0].type, 2)(None)
            for lane, value in enumerate(pair):
                built = builder.insert_element(built, value, ir.IntType(32)(lane))
            return built

        signs = vector([values[1]] * 2)
        pairs = (vector(cgutils.unpack_tuple(builder, pair)) for pair in values[2:])
        chosen = builder.select(builder.icmp_signed("<", signs, signs.type([0, 0])), *pairs)
        builder.store(chosen, builder.bitcast(values[0], chosen.type.as_pointer()), align=8)

    return numba.void(target, numba.int64, this, that), generate
