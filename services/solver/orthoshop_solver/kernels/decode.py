"""From a chromosome to its schedule: each operation starts once its job and machine are free.

A chromosome lists job numbers, the k-th appearance of a job being its k-th operation. In a
flexible shop a second layer follows: for each operation, which of its choices it takes. That layer
is in the order of the operations, so a choice stays with its operation when the first one changes.
"""

from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, inlined, kernel, unsigned
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.vectors import WIDTH
from orthoshop_solver.kernels.wide_decode import WideDecoder, evaluate_wide, new_wide_decoder

# One chromosome is a chain of dependent steps. Several, interleaved, keep the processor busy.
LANES = 4
# Chromosomes are read in groups, so this many valid ones must follow those that are wanted.
SPARE_ROWS = 2 * WIDTH


class Decoder(NamedTuple):
    """Scratch space, with `LANES` entries for each job or machine."""

    next_operation: Array
    job_free: Array
    machine_free: Array
    wide: WideDecoder


def new_decoder(shop: Routing) -> Decoder:
    jobs = len(shop.job_start) - 1
    return Decoder(
        next_operation=np.zeros(jobs * LANES, np.uint32),
        job_free=np.zeros(jobs * LANES, np.int64),
        machine_free=np.zeros(shop.machines * LANES, np.int64),
        wide=new_wide_decoder(shop),
    )


@inlined
def _reset(shop: Routing, decoder: Decoder) -> None:
    for job in range(len(shop.job_start) - 1):
        first = shop.job_start[job]
        for lane in range(LANES):
            decoder.next_operation[job * LANES + lane] = first
    decoder.job_free[:] = 0
    decoder.machine_free[:] = 0


@inlined
def _place(
    shop: Routing, decoder: Decoder, genes: Array, position: int, lane: int, flexible: bool
) -> tuple[int, int, int]:
    """Schedule one gene. Returns its operation, its choice and its end."""
    job = genes[unsigned(position)] * LANES + lane
    operation = choice = decoder.next_operation[job]
    decoder.next_operation[job] = operation + 1
    if flexible:
        choice = unsigned(shop.choice_start[operation] + genes[len(shop.job_of) + operation])
    machine = shop.machine[choice] * LANES + lane
    end = max(decoder.job_free[job], decoder.machine_free[machine]) + shop.duration[choice]
    decoder.job_free[job] = decoder.machine_free[machine] = end
    return operation, choice, end


@inlined
def _place_all(shop: Routing, decoder: Decoder, genes: Array, first: int, flexible: bool) -> None:
    for position in range(len(shop.job_of)):
        for lane in range(LANES):
            _place(shop, decoder, genes[unsigned(first + lane)], position, lane, flexible)


@kernel
def evaluate(shop: Routing, decoder: Decoder, genes: Array, count: int, makespan: Array) -> None:
    """The makespans of the first `count` rows."""
    done = 0
    while decoder.wide.suits and count - done > 3 * LANES:
        evaluate_wide(shop, decoder.wide, genes, done, makespan[done : min(done + WIDTH, count)])
        done += WIDTH
    for first in range(done, count, LANES):
        _reset(shop, decoder)
        # A constant argument lets the compiler drop the test from the inner loop.
        if shop.flexible:
            _place_all(shop, decoder, genes, first, True)
        else:
            _place_all(shop, decoder, genes, first, False)
        for lane in range(min(LANES, count - first)):
            latest = 0
            for machine in range(shop.machines):
                latest = max(latest, decoder.machine_free[unsigned(machine * LANES + lane)])
            makespan[first + lane] = latest


@kernel
def decode(shop: Routing, decoder: Decoder, genes: Array, choices: Array, ends: Array) -> None:
    """The choice and the end of each operation of one chromosome."""
    _reset(shop, decoder)
    for position in range(len(shop.job_of)):
        operation, choice, end = _place(shop, decoder, genes, position, 0, shop.flexible)
        choices[operation] = choice
        ends[operation] = end
