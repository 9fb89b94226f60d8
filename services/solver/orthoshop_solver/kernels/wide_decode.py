"""Decoding 32 chromosomes at once, one in each lane of a vector.

Lanes cannot index memory on their own, so each step visits every job and machine and keeps what
matches. That pays for small classic shops, whose times fit in 16 bits.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, aligned, inlined
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.vectors import (
    NATIVE,
    WIDTH,
    Vector,
    add,
    load,
    look_up,
    maximum,
    splat,
    store,
    where_below,
    where_equal,
    zip_backs,
    zip_fronts,
)

_MOST_JOBS_AND_MACHINES = 32
_MOST_OPERATIONS = 256
_TILE = WIDTH * WIDTH
_NUMBERS = np.arange(_MOST_JOBS_AND_MACHINES, dtype=np.uint16).repeat(WIDTH)


class WideDecoder(NamedTuple):
    """Two tables by operation; a row of lanes for each job or machine; two tiles of genes."""

    suits: bool
    machine: Array
    duration: Array
    next_operation: Array
    job_free: Array
    machine_free: Array
    makespan: Array
    tiles: Array


def _suits(shop: Routing) -> bool:
    return (
        NATIVE
        and not shop.flexible
        and len(shop.job_start) - 1 + shop.machines <= _MOST_JOBS_AND_MACHINES
        and len(shop.job_of) <= _MOST_OPERATIONS
        and int(shop.duration.sum()) < 2**16
    )


def new_wide_decoder(shop: Routing) -> WideDecoder:
    tables = np.zeros((2, _MOST_OPERATIONS), np.uint16)
    if suits := _suits(shop):
        tables[:, : len(shop.job_of)] = shop.machine, shop.duration
    rows = aligned(4 * _MOST_JOBS_AND_MACHINES * WIDTH, np.uint16).reshape(4, -1)
    return WideDecoder(
        suits,
        tables[0],
        tables[1],
        rows[0],
        rows[1],
        rows[2],
        rows[3],
        aligned(2 * _TILE, np.uint16),
    )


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
def _look_up(table: Array, length: int, indices: Vector) -> Vector:
    found = look_up(load(table, 0), indices)
    for start in range(WIDTH, length, WIDTH):
        found = where_below(indices, splat(start), found, look_up(load(table, start), indices))
    return found


@inlined
def _exchange(rows: Array, row: int, written: Vector, value: Vector) -> Vector:
    """Put a value into those lanes of a row that name it in `written`, and return the row."""
    vector = where_equal(written, load(_NUMBERS, row * WIDTH), value, load(rows, row * WIDTH))
    store(rows, row * WIDTH, vector)
    return vector


@inlined
def evaluate_wide(shop: Routing, wide: WideDecoder, genes: Array, first: int) -> None:
    """Leave the makespans of `WIDTH` rows in `wide.makespan`. Reads on past the rows' ends."""
    jobs, operations = len(shop.job_start) - 1, len(shop.job_of)
    last_job = last_machine = following = end = makespan = zero = splat(0)
    for row in range(jobs):
        store(wide.next_operation, row * WIDTH, splat(shop.job_start[row]))
        store(wide.job_free, row * WIDTH, zero)
    for row in range(shop.machines):
        store(wide.machine_free, row * WIDTH, zero)
    # Each step writes back the step before, so that one pass over the rows serves both.
    for position in range(operations):
        if position % WIDTH == 0:
            _transpose(genes, first, position, wide.tiles)
        job = load(wide.tiles, _TILE + position % WIDTH * WIDTH)
        operation = job_free = machine_free = zero
        for row in range(jobs):
            upcoming = _exchange(wide.next_operation, row, last_job, following)
            free = _exchange(wide.job_free, row, last_job, end)
            operation = where_equal(job, load(_NUMBERS, row * WIDTH), upcoming, operation)
            job_free = where_equal(job, load(_NUMBERS, row * WIDTH), free, job_free)
        machine = _look_up(wide.machine, operations, operation)
        for row in range(shop.machines):
            free = _exchange(wide.machine_free, row, last_machine, end)
            machine_free = where_equal(machine, load(_NUMBERS, row * WIDTH), free, machine_free)
        end = add(maximum(job_free, machine_free), _look_up(wide.duration, operations, operation))
        last_job, last_machine, following = job, machine, add(operation, splat(1))
        makespan = maximum(makespan, end)
    store(wide.makespan, 0, makespan)
