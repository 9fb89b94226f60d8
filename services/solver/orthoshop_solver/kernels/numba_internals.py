"""All that the kernels use of numba's private parts. pyproject.toml bounds its version for them."""

from orthoshop_core.internals import internal

cgutils = internal("numba.core:cgutils")
cpu_target = internal("numba.core.registry:cpu_target")
trailing_zeros = internal("numba.cpython.unsafe.numbers:trailing_zeros")

# Without numba's runtime, handing on a tuple of arrays costs no atomic reference counts.
internal("numba.core.options:DefaultOptions._nrt")
NO_RUNTIME = {"_nrt": False}
