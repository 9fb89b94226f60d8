"""The generator of É. Taillard, "Benchmarks for basic scheduling problems", EJOR 64 (1993)."""

from orthoshop_core.errors import InputError
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.taillard_seeds import TAILLARD
from orthoshop_solver.shops.shop import Shop

_MULTIPLIER = 16807
_MODULUS = 2**31 - 1
_LONGEST = 99


class _Lehmer:
    def __init__(self, seed: int, name: str) -> None:
        if not 0 < seed < _MODULUS:
            raise InputError(f"The {name} seed must be from 1 to {_MODULUS - 1}, not {seed}.")
        self._state = seed

    def between(self, low: int, high: int) -> int:
        self._state = self._state * _MULTIPLIER % _MODULUS
        return low + self._state * (high - low + 1) // _MODULUS


def generate(jobs: int, machines: int, time_seed: int, machine_seed: int) -> Shop:
    """A shop whose jobs visit every machine once, in random order, for 1 to 99 units of time."""
    if min(jobs, machines) < 1:
        raise InputError("A shop needs at least one job and one machine.")
    check_operations(jobs * machines, f"{jobs} jobs on {machines} machines")
    times, swaps = _Lehmer(time_seed, "time"), _Lehmer(machine_seed, "machine")
    routes = []
    for _ in range(jobs):
        order = list(range(machines))
        for step in range(machines):
            other = swaps.between(step, machines - 1)
            order[step], order[other] = order[other], order[step]
        routes.append([[(machine, times.between(1, _LONGEST))] for machine in order])
    return Shop.from_routes(f"taillard_{jobs}x{machines}", routes, machines)


def published_names(jobs: int, machines: int, time_seed: int) -> list[str]:
    """The usual names, such as ta01 to ta10, in the published file that starts with this header."""
    names = list(TAILLARD)
    for first in range(0, len(names), 10):
        if TAILLARD[names[first]][:3] == (jobs, machines, time_seed):
            return names[first : first + 10]
    return []
