"""Decoding 32 chromosomes at once, one in each lane of a vector.

Lanes cannot index memory on their own, so each step visits every job and machine and keeps what
matches. That pays for small classic shops, whose times fit in 16 bits. A time is a pair of vectors,
of its low and its high bytes, so that one comparison of bytes serves both.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, aligned, inlined
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.vectors import (
    NATIVE,
    TABLE,
    WIDTH,
    Vector,
    add,
    load,
    look_up,
    maximum,
    splat,
    store,
    where_equal,
    zip_backs,
    zip_fronts,
)

Times = tuple[Vector, Vector]

_MOST_JOBS_AND_MACHINES = 32
_MOST_OPERATIONS = 256
_TILE = WIDTH * WIDTH
# The vectors of a job's or a machine's row: its number, when it is free, and its next operation.
_NUMBER, _LOW, _HIGH, _NEXT, _ROW = range(0, 5 * WIDTH, WIDTH)


class WideDecoder(NamedTuple):
    """`operations` has a row of machines, and rows of the durations' low and high bytes."""

    suits: bool
    operations: Array
    jobs: Array
    machines: Array
    tiles: Array
    makespan: Array


def _suits(shop: Routing) -> bool:
    return (
        NATIVE
        and not shop.flexible
        and len(shop.job_start) - 1 + shop.machines <= _MOST_JOBS_AND_MACHINES
        and len(shop.job_of) <= _MOST_OPERATIONS
        and int(shop.duration.sum()) < 2**16
    )


def new_wide_decoder(shop: Routing) -> WideDecoder:
    operations = np.zeros((3, _MOST_OPERATIONS), np.uint8)
    if suits := _suits(shop):
        operations[:, : len(shop.job_of)] = shop.machine, shop.duration & 255, shop.duration >> 8
    jobs, machines = aligned(2 * _MOST_JOBS_AND_MACHINES * _ROW, np.uint8).reshape(2, -1)
    tiles, makespan = aligned(2 * _TILE, np.uint8), np.zeros((2, WIDTH), np.uint8)
    return WideDecoder(suits, operations, jobs, machines, tiles, makespan)


@inlined
def _transpose(genes: Array, row: int, position: int, tiles: Array) -> None:
    """Make the second tile hold a vector for each position: five perfect shuffles do that."""
    for lane in range(WIDTH):
        store(tiles, lane * WIDTH, load(genes, (row + lane) * genes.shape[1] + position))
    for shuffle in range(5):
        source = shuffle % 2 * _TILE
        for pair in range(WIDTH // 2):
            one = load(tiles, source + pair * WIDTH)
            other = load(tiles, source + pair * WIDTH + _TILE // 2)
            store(tiles, _TILE - source + 2 * pair * WIDTH, zip_fronts(one, other))
            store(tiles, _TILE - source + (2 * pair + 1) * WIDTH, zip_backs(one, other))


@inlined
def _if_equal(one: Vector, other: Vector, value: Vector) -> Vector:
    """Or else 0. Adding these up is quicker than choosing between two vectors each time."""
    return where_equal(one, other, value, splat(0))


@inlined
def _later(one: Times, other: Times) -> Times:
    high = maximum(one[1], other[1])
    return maximum(_if_equal(one[1], high, one[0]), _if_equal(other[1], high, other[0])), high


@inlined
def _sum(one: Times, other: Times) -> Times:
    low = add(one[0], other[0])
    carry = where_equal(maximum(low, one[0]), low, splat(0), splat(1))
    return low, add(add(one[1], other[1]), carry)


@inlined
def _reset(rows: Array, count: int) -> None:
    for row in range(count):
        store(rows, row * _ROW + _NUMBER, splat(row))
        store(rows, row * _ROW + _LOW, splat(0))
        store(rows, row * _ROW + _HIGH, splat(0))


@inlined
def _take_operation(jobs: Array, count: int, job: Vector) -> Vector:
    operation = splat(0)
    for row in range(0, count * _ROW, _ROW):
        number, upcoming = load(jobs, row + _NUMBER), load(jobs, row + _NEXT)
        operation = add(operation, _if_equal(job, number, upcoming))
        store(jobs, row + _NEXT, add(upcoming, _if_equal(job, number, splat(1))))
    return operation


@inlined
def _describe(operations: Array, count: int, operation: Vector) -> tuple[Vector, Times]:
    """Its machine and its duration."""
    machine = low = high = splat(0)
    for first in range(0, count, TABLE):
        machine = add(machine, look_up(operations, first, operation))
        low = add(low, look_up(operations, first + _MOST_OPERATIONS, operation))
        high = add(high, look_up(operations, first + 2 * _MOST_OPERATIONS, operation))
        operation = add(operation, splat(-TABLE))
    return machine, (low, high)


@inlined
def _exchange(rows: Array, count: int, last: Vector, end: Times, wanted: Vector) -> Times:
    """Keep the `last` row busy until `end`, and say when the `wanted` one is free."""
    free_low = free_high = splat(0)
    for row in range(0, count * _ROW, _ROW):
        number = load(rows, row + _NUMBER)
        low = where_equal(last, number, end[0], load(rows, row + _LOW))
        high = where_equal(last, number, end[1], load(rows, row + _HIGH))
        store(rows, row + _LOW, low)
        store(rows, row + _HIGH, high)
        free_low = add(free_low, _if_equal(wanted, number, low))
        free_high = add(free_high, _if_equal(wanted, number, high))
    return free_low, free_high


@inlined
def evaluate_wide(
    shop: Routing, wide: WideDecoder, genes: Array, first: int, makespans: Array
) -> None:
    """Fill `makespans`, for up to `WIDTH` rows from the `first`. Reads on past the rows' ends."""
    jobs, operations = len(shop.job_start) - 1, len(shop.job_of)
    _reset(wide.jobs, jobs)
    _reset(wide.machines, shop.machines)
    for row in range(jobs):
        store(wide.jobs, row * _ROW + _NEXT, splat(shop.job_start[row]))
    last_job = last_machine = splat(0)
    end = makespan = splat(0), splat(0)
    # Each step writes back the step before, so that one pass over the rows serves both.
    for position in range(operations):
        if position % WIDTH == 0:
            _transpose(genes, first, position, wide.tiles)
        job = load(wide.tiles, _TILE + position % WIDTH * WIDTH)
        operation = _take_operation(wide.jobs, jobs, job)
        machine, duration = _describe(wide.operations, operations, operation)
        job_free = _exchange(wide.jobs, jobs, last_job, end, job)
        machine_free = _exchange(wide.machines, shop.machines, last_machine, end, machine)
        end = _sum(_later(job_free, machine_free), duration)
        last_job, last_machine, makespan = job, machine, _later(makespan, end)
    store(wide.makespan, 0, makespan[0])
    store(wide.makespan, WIDTH, makespan[1])
    for lane in range(len(makespans)):
        makespans[lane] = wide.makespan[0, lane] + 256 * wide.makespan[1, lane]
