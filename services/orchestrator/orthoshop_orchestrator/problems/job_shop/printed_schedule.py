"""A schedule in the form that `solve --json` prints, from a program that is not believed."""

import math
from typing import Any

import numpy as np

from orthoshop_core.errors import RunError
from orthoshop_core.phrases import quote
from orthoshop_solver.shops import Schedule, Shop, verify

_KEYS = ("job", "operation", "machine", "start", "end")
# Solvers that compute in floating point give 12.0000001 for 12.
_SLACK_TICKS = 1e-4
_MOST_TICKS = 2**62


def read_schedule(shop: Shop, slots: Any) -> Schedule:
    """The verified schedule, or `RunError` with what is wrong with it."""
    if not isinstance(slots, list):
        raise RunError(f"The schedule is not a list of objects with {', '.join(_KEYS)}.")
    machines = {str(name): position for position, name in enumerate(shop.machine_labels)}
    places = {tuple(key): at for at, key in enumerate(np.column_stack(shop.positions).tolist())}
    rows: dict[int, tuple[int, int, int]] = {}
    for slot in slots:
        if not (
            isinstance(slot, dict)
            and all(isinstance(slot.get(key), int | float | str) for key in _KEYS)
        ):
            raise RunError(f"The schedule's entry {quote(slot)} lacks one of {', '.join(_KEYS)}.")
        job, step, machine, start, end = (slot[key] for key in _KEYS)
        if (at := places.get((job, step))) is None:
            raise RunError(
                f"The schedule has operation {quote(step)} of job {quote(job)}, which "
                f"{shop.name} has not. Both are numbers that count from 0."
            )
        if at in rows:
            raise RunError(f"The schedule has operation {step} of job {job} twice.")
        if (
            position := machines.get(str(machine).removesuffix(".0"), machines.get(machine))
        ) is None:
            raise RunError(
                f"The schedule has a machine {quote(machine)}, which {shop.name} has not. "
                "Call the machines as the file does."
            )
        rows[at] = position, _ticks(shop, start), _ticks(shop, end)
    for (job, step), at in places.items():
        if at not in rows:
            raise RunError(f"The schedule lacks operation {step} of job {job}.")
    schedule = Schedule(*np.array([rows[at] for at in range(len(rows))], np.int64).T.copy())
    verify(shop, schedule)
    return schedule


def _ticks(shop: Shop, time: float | str) -> int:
    ticks = math.nan if isinstance(time, str) else time * shop.scale
    if not abs(ticks) < _MOST_TICKS or abs(ticks - round(ticks)) > _SLACK_TICKS:
        raise RunError(
            f"The schedule has the time {quote(time)}, which is not a multiple of "
            f"{shop.to_time(1)}, as the shop's times are."
        )
    return round(ticks)
