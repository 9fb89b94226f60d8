"""The estimate of a move: the longest path through the operations that it shifts.

This is the estimate of Balas and Vazacopoulos (1998). Four numbers sum up a stretch of operations,
and two stretches join in constant time, so all moves of a block cost one pass over it.
"""

from typing import NamedTuple

from orthoshop_solver.kernels.graph import Graph
from orthoshop_solver.kernels.jit import inlined


class Stretch(NamedTuple):
    """The longest paths across neighbours on a machine, by the arcs that enter and leave them."""

    machine_to_machine: int
    job_to_machine: int
    machine_to_job: int
    job_to_job: int


@inlined
def single(graph: Graph, operation: int) -> Stretch:
    duration = graph.duration[operation]
    ready = graph.finish[graph.job_prev[operation]]
    rest = graph.tail[graph.job_next[operation]]
    return Stretch(duration, ready + duration, duration + rest, ready + duration + rest)


@inlined
def join(front: Stretch, back: Stretch) -> Stretch:
    return Stretch(
        front.machine_to_machine + back.machine_to_machine,
        max(front.job_to_machine + back.machine_to_machine, back.job_to_machine),
        max(front.machine_to_job, front.machine_to_machine + back.machine_to_job),
        max(front.job_to_job, back.job_to_job, front.job_to_machine + back.machine_to_job),
    )


@inlined
def estimate_move(graph: Graph, prev: int, stretch: Stretch, next: int) -> int:
    """The longest path through a stretch that stands between two operations."""
    ready, rest = graph.finish[prev], graph.tail[next]
    return max(
        ready + stretch.machine_to_machine + rest,
        stretch.job_to_machine + rest,
        ready + stretch.machine_to_job,
        stretch.job_to_job,
    )
