"""A stand-in for your own solver: it reads a job shop, and prints each makespan that is better.

It starts the operations in random orders until its time is up.
"""

import random
import sys
import time
from pathlib import Path

Route = list[tuple[int, int]]


def read_routes(path: str) -> list[Route]:
    """After a line with the shop's size, each line is a job: machine, duration, machine, ..."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    _, *jobs = [list(map(int, line)) for line in lines if line and line[0].isdecimal()]
    return [list(zip(job[::2], job[1::2], strict=True)) for job in jobs]


def makespan(routes: list[Route], order: list[int]) -> int:
    steps, job_free = [iter(route) for route in routes], [0] * len(routes)
    machine_free: dict[int, int] = {}
    for job in order:
        machine, duration = next(steps[job])
        start = max(job_free[job], machine_free.get(machine, 0))
        job_free[job] = machine_free[machine] = start + duration
    return max(job_free)


def main() -> None:
    path, seed, seconds = sys.argv[1:]
    deadline, chance = time.monotonic() + float(seconds), random.Random(int(seed))
    routes, best = read_routes(path), None
    order = [job for job, route in enumerate(routes) for _ in route]
    while best is None or time.monotonic() < deadline:
        chance.shuffle(order)
        found = makespan(routes, order)
        if best is None or found < best:
            best = found
            print(best, flush=True)


if __name__ == "__main__":
    main()
