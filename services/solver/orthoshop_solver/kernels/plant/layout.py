"""A shop and its rules as the arrays that the kernels read."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, record
from orthoshop_solver.kernels.plant.clock import Clocks, clocks_of
from orthoshop_solver.shops.calendar import NEVER
from orthoshop_solver.shops.network import network_of
from orthoshop_solver.shops.rules import ANY, FIRST
from orthoshop_solver.shops.shop import Shop

# `latest` is the working time by which a fixed operation has to end.
_STEP = record(i8="release latest", i4="choices before behind", u4="job later_fixed", b1="is_last")
# The changeover between two choices stands at the `row` of one plus the `column` of the next.
_CHOICE = record(i8="duration wait", u4="operation machine clock row column")
_JOB = record(i8="due", f8="weight", i4="lasts")
_MACHINE = record(i8="free work", i4="choices", u4="row first_fixed")


class Plant(NamedTuple):
    """A range in another array ends where that of the next record begins.

    So `steps`, `jobs` and `machines` have one record more. `order` is topological.
    """

    steps: Array
    choices: Array
    jobs: Array
    machines: Array
    before: Array
    behind: Array
    lasts: Array
    changeovers: Array
    order: Array
    clocks: Clocks


def plant_of(shop: Shop) -> Plant:
    network, rules = network_of(shop), shop.rules
    operations = range(shop.operations)
    steps = np.zeros(shop.operations + 1, _STEP)
    steps["choices"] = shop.choice_start
    steps["before"], before = _ranges(network.before)
    steps["behind"], behind = _ranges(network.behind)
    steps["job"][:-1] = network.job_of
    steps["release"][:-1] = list(map(network.release, operations))
    steps["is_last"][:-1] = list(map(network.is_last, operations))

    choices = np.zeros(len(shop.choice_ticks), _CHOICE)
    choices["operation"] = np.repeat(operations, np.diff(shop.choice_start))
    choices["machine"], choices["duration"] = shop.choice_machine, shop.choice_ticks
    choices["wait"][list(rules.wait)] = list(rules.wait.values())
    clocks, clock_of = clocks_of(list(map(rules.calendar, range(shop.machines))))
    choices["clock"] = clock_of[shop.choice_machine]

    jobs, lasts = np.zeros(shop.jobs + 1, _JOB), np.flatnonzero(steps["is_last"])
    jobs["lasts"] = np.searchsorted(lasts, shop.job_start)
    # Flow time is the tardiness of jobs that are due as they are released.
    dues, never = (rules.release, 0) if shop.objective == "flow_time" else (rules.due, NEVER)
    jobs["due"][:-1] = [max(min(dues.get(job, never), NEVER), -NEVER) for job in range(shop.jobs)]
    jobs["weight"][:-1] = list(map(rules.weight_of, range(shop.jobs)))

    machines = np.zeros(shop.machines + 1, _MACHINE)
    machines["choices"][1:] = np.bincount(shop.choice_machine, minlength=shop.machines).cumsum()
    changeovers = _changeovers(shop, choices, machines)
    _fix(shop, steps, choices, machines)
    lasts, order = lasts.astype(np.uint32), np.array(network.order, np.uint32)
    return Plant(steps, choices, jobs, machines, before, behind, lasts, changeovers, order, clocks)


def _ranges(lists: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    return np.cumsum([0, *map(len, lists)]), np.fromiter(chain(*lists), np.uint32)


def _changeovers(shop: Shop, choices: Array, machines: Array) -> Array:
    """A matrix for each machine. Row 0 is its state at first, and column 0 costs nothing."""
    rules, family = shop.rules, np.array(shop.rules.family)
    matrices, size = [np.zeros(1, np.int64)], 1
    for machine in sorted(frozenset().union(*(each.machines for each in rules.changeovers))):
        own = np.flatnonzero(shop.choice_machine == machine)
        families, places = np.unique(family[own], return_inverse=True)
        index: dict[int, int | slice] = {x: at for at, x in enumerate(families.tolist(), 1)}
        index |= {FIRST: 0, ANY: slice(1, None)}
        same = np.zeros(len(families) + 1, np.int64)
        matrix = np.diag(same)
        for table in (
            each.ticks for each in reversed(rules.changeovers) if machine in each.machines
        ):
            for old, new in sorted(table, key=lambda pair: (pair[0] != ANY, pair[1] != ANY)):
                if old in index and new in index:
                    matrix[index[old], index[new]] = table[old, new]
                    if old == new != ANY:
                        same[index[old]] = table[old, new]
        np.fill_diagonal(matrix, same)
        machines["row"][machine] = size
        choices["row"][own], choices["column"][own] = size + (places + 1) * len(matrix), places + 1
        matrices.append(matrix.ravel())
        size += matrix.size
    return np.concatenate(matrices)


def _fix(shop: Shop, steps: Array, choices: Array, machines: Array) -> None:
    """Chains each machine's fixed operations. It is free from the first, if that is running."""
    rules = shop.rules
    steps["latest"], machines["first_fixed"] = NEVER, shop.operations
    for operation in sorted(rules.fixed, key=rules.fixed.__getitem__, reverse=True):
        start, choice = rules.fixed[operation], choices[shop.choice_start[operation]]
        machine, calendar = machines[choice["machine"]], rules.calendar(choice["machine"])
        steps["latest"][operation] = calendar.work_at(start) + choice["duration"]
        steps["later_fixed"][operation], machine["first_fixed"] = machine["first_fixed"], operation
        if rules.is_running(operation):
            machine["free"], choice["column"] = start, 0
    machines["work"][:-1] = [
        rules.calendar(machine).work_at(free)
        for machine, free in enumerate(machines["free"][:-1].tolist())
    ]
