"""An island's members, kept in order of makespan."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, copy, inlined, kernel, unsigned

_DIGIT_BITS = 8
_DIGITS = 1 << _DIGIT_BITS


class Population(NamedTuple):
    """`row[place]` holds the genes of the member with `makespan[place]`, the best one first."""

    genes: Array
    row: Array
    makespan: Array
    sorting: Array
    tally: Array


def new_population(genes: Array, most_candidates: int) -> Population:
    members = len(genes)
    return Population(
        genes=genes,
        row=np.arange(members, dtype=np.uint32),
        makespan=np.zeros(members, np.int64),
        sorting=np.zeros((2, most_candidates), np.uint32),
        tally=np.zeros(_DIGITS + 1, np.uint32),
    )


@inlined
def _rank(population: Population, makespan: Array) -> None:
    """Put the indices in `sorting[0]`, best first. A radix sort, which needs no branches."""
    count, tally = len(makespan), population.tally
    ranked, spare = population.sorting[0], population.sorting[1]
    least = most = makespan[0]
    for index in range(count):
        ranked[index] = index
        least, most = min(least, makespan[index]), max(most, makespan[index])
    shift = 0
    while shift < 64 and (most - least) >> shift:
        digits = min(((most - least) >> shift) + 1, _DIGITS)
        tally[: digits + 1] = 0
        for index in range(count):
            tally[((makespan[index] - least) >> shift & _DIGITS - 1) + 1] += 1
        for digit in range(digits):
            tally[digit + 1] += tally[digit]
        for place in range(count):
            digit = (makespan[ranked[place]] - least) >> shift & _DIGITS - 1
            spare[tally[digit]] = ranked[place]
            tally[digit] += 1
        ranked, spare = spare, ranked
        shift += _DIGIT_BITS
    copy(ranked[:count], population.sorting[0])


@kernel
def replace_worst(population: Population, genes: Array, makespan: Array, count: int) -> None:
    """The best `count` of these candidates take the places of the worst members."""
    _rank(population, makespan)
    ranked, vacated = population.sorting[0], population.sorting[1]
    survivors = len(population.row) - count
    for index in range(count):
        vacated[index] = population.row[survivors + index]
        copy(genes[ranked[index]], population.genes[vacated[index]])
    # Merge from the back. A newcomer goes before its equals, so that a plateau can be crossed.
    survivor = survivors - 1
    for index in range(count - 1, -1, -1):
        value = makespan[ranked[index]]
        while survivor >= 0 and population.makespan[survivor] >= value:
            place = unsigned(survivor + index + 1)
            population.row[place] = population.row[survivor]
            population.makespan[place] = population.makespan[survivor]
            survivor -= 1
        population.row[survivor + index + 1] = vacated[index]
        population.makespan[survivor + index + 1] = value
