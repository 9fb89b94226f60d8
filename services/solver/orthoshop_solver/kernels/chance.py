"""Random numbers from a state that the island owns: SplitMix64 (Steele, Lea and Flood 2014)."""

import numpy as np
from numba import int64, uint64

from orthoshop_solver.kernels.jit import Array, inlined

# Chances are compared with 32 random bits.
CERTAIN = 2**32


def new_stream(seed: int, island: int) -> Array:
    return np.random.SeedSequence([seed, island]).generate_state(1, np.uint64)


@inlined
def draw_pair(stream: Array) -> tuple[int, int]:
    """Two numbers below `CERTAIN`."""
    bits = stream[0] + uint64(0x9E3779B97F4A7C15)
    stream[0] = bits
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    bits ^= bits >> uint64(31)
    return int64(bits >> uint64(32)), int64(bits & uint64(CERTAIN - 1))


@inlined
def scaled(draw: int, limit: int) -> int:
    """A draw as a number below `limit`, without a division (Lemire 2019)."""
    return (draw * limit) >> 32


@inlined
def below(stream: Array, limit: int) -> int:
    return scaled(draw_pair(stream)[0], limit)


@inlined
def uniform(stream: Array) -> float:
    """Between 0 and 1, and neither."""
    return (draw_pair(stream)[0] + 0.5) / CERTAIN
