"""Selection, crossover and mutation, as in Zhang et al. (2020)."""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.chance import CERTAIN, below, draw_pair, scaled
from orthoshop_solver.kernels.jit import Array, inlined, unsigned
from orthoshop_solver.kernels.routing import Routing, choice_count

_GUIDE_SHIFT = 22


class Rates(NamedTuple):
    """Chances out of `CERTAIN`.

    The gap between two mutated positions is geometric, so mutation jumps from one to the next.
    `gap_limit[k]` is the chance of a gap of at most k, and `gap_guide` says where to start looking
    for a draw in it (Chen and Asau 1974), which is cheaper than a logarithm.
    """

    crossover: int
    mutation: int
    per_position: bool
    gap_limit: Array
    gap_guide: Array


def new_rates(crossover: float, mutation: float, per_position: bool, operations: int) -> Rates:
    at_most = 1 - (1 - mutation) ** np.arange(1, operations + 1)
    limit = np.append(np.rint(at_most * CERTAIN), CERTAIN).astype(np.int64)
    guide = np.searchsorted(limit, np.arange(0, CERTAIN, 1 << _GUIDE_SHIFT), side="right")
    chances = round(crossover * CERTAIN), round(mutation * CERTAIN)
    return Rates(*chances, per_position, limit, guide.astype(np.uint32))


@inlined
def select(stream: Array, members: int) -> int:
    """A place in a ranking from the best, with a chance in proportion to `members - place`.

    The paper draws and rejects. Folding a rectangle onto a triangle gives the same law in one draw.
    """
    row, column = draw_pair(stream)
    row, column = scaled(row, members), scaled(column, members + 1)
    return members - 1 - row if column <= row else row


@inlined
def swap(genes: Array, one: int, other: int) -> None:
    one, other = unsigned(one), unsigned(other)
    genes[one], genes[other] = genes[other], genes[one]


@inlined
def reverse(genes: Array, first: int, last: int) -> None:
    for offset in range((last - first + 1) >> 1):
        swap(genes, first + offset, last - offset)


@inlined
def _gap(rates: Rates, draw: int) -> int:
    gap = rates.gap_guide[draw >> _GUIDE_SHIFT]
    while draw >= rates.gap_limit[gap]:
        gap = unsigned(gap + 1)
    return gap


@inlined
def cross(genes: Array, operations: int, rates: Rates, stream: Array) -> bool:
    """Perhaps reverse a stretch of the first layer. Says whether it did."""
    if draw_pair(stream)[0] >= rates.crossover:
        return False
    one, other = draw_pair(stream)
    one, other = scaled(one, operations), scaled(other, operations)
    reverse(genes, min(one, other), max(one, other))
    return one != other


@inlined
def _next_mutation(rates: Rates, stream: Array, position: int, operations: int) -> tuple[int, int]:
    """The position after this one that mutates, which may lie past the end, and a spare draw."""
    draw, spare = draw_pair(stream)
    if rates.per_position:
        return position + 1 + _gap(rates, draw), spare
    if position < 0 and draw < rates.mutation:
        return below(stream, operations), spare
    return operations, spare


@inlined
def mutate_order(genes: Array, operations: int, rates: Rates, stream: Array) -> bool:
    """Swap positions of the first layer with random ones. Says whether there was any."""
    position, draw = _next_mutation(rates, stream, -1, operations)
    mutated = position < operations
    while position < operations:
        swap(genes, position, scaled(draw, operations))
        position, draw = _next_mutation(rates, stream, position, operations)
    return mutated


@inlined
def mutate_machines(shop: Routing, genes: Array, rates: Rates, stream: Array) -> bool:
    """Draw operations' machines anew, at the same rate. Says whether there was any."""
    operations = len(shop.job_of)
    operation, draw = _next_mutation(rates, stream, -1, operations)
    mutated = operation < operations
    while operation < operations:
        genes[operations + operation] = scaled(draw, choice_count(shop, operation))
        operation, draw = _next_mutation(rates, stream, operation, operations)
    return mutated


@inlined
def randomise(shop: Routing, genes: Array, stream: Array) -> None:
    operations = len(shop.job_of)
    for position in range(operations):
        genes[position] = shop.job_of[position]
        swap(genes, position, below(stream, position + 1))
        if shop.flexible:
            genes[operations + position] = below(stream, choice_count(shop, position))
