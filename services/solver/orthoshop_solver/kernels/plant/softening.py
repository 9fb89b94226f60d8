"""A plant as the weights of paths, for the sweeps.

A path of some length weighs exp(length / softness). Paths end in lanes: one for the makespan, one
for all fixed operations, and one for each job that can be late. The logarithm of the weight in a
lane is a soft lateness, to which nearly critical paths add too.

Weights know no calendar. They go by the clock of the busiest machine, and a machine with other
hours is taken to be so much faster or slower.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from orthoshop_solver.kernels.jit import Array, record, rounded
from orthoshop_solver.kernels.plant.floor import Floor
from orthoshop_solver.kernels.plant.lanes import WIDTH
from orthoshop_solver.kernels.plant.layout import Plant
from orthoshop_solver.shops.calendar import NEVER
from orthoshop_solver.shops.shop import Shop

MAKESPAN_LANE = 0
# A float holds the weight of a path of so many softnesses, with room for it to grow.
_WIDEST_RANGE = 450
_LONGEST = 300

# `ready` and `head` weigh the paths up to its start and its end.
# `waiting` counts the operations that it still waits for.
_NODE = record(f8="ready head weight", i4="waiting", u4="next machine row column")
_MACHINE = record(f8="head", u4="first row")
_STATE = record(f8="energy source", i8="totals spare noise passed")


class Stage(NamedTuple):
    """The weights at each softness, a row for each."""

    softness: Array
    source: Array
    release: Array
    choice: Array
    changeover: Array
    arc: Array


class Soft(NamedTuple):
    """`rows` holds rows of `width` floats, a float a lane.

    For each node there are two: the weight of the paths from its start, and from its end along
    its job. Then come a row for each lane that has a 1 in it, and two for the lanes' totals.
    `arcs` name rows. `lane_of` is by job, and `prices` by lane.
    """

    stages: Stage
    arc_start: Array
    arcs: Array
    lane_of: Array
    prices: Array
    factors: Array
    width: int
    rows: Array
    nodes: Array
    machines: Array
    passed: Array
    counts: Array
    noise: Array
    state: Array


def lane_count(shop: Shop) -> int:
    by_job = {"makespan": 0, "flow_time": shop.jobs}.get(shop.objective, len(shop.rules.due))
    return 1 + by_job + bool(shop.rules.fixed)


def soften(
    shop: Shop, plant: Plant, floor: Floor, softness: Sequence[float], random: np.random.Generator
) -> Soft:
    """`floor` has a plan, which tells how long the shop will work, and where."""
    count, end = shop.operations, max(int(floor.merit[0]["makespan"]), 1)
    calendars = list(map(shop.rules.calendar, range(shop.machines)))
    hours = np.array([max(each.work_at(end) - each.work_at(0), end / 100) for each in calendars])
    work = np.bincount(floor.nodes["machine"], floor.nodes["duration"])
    busiest = int((work / hours).argmax())
    clock, pace = calendars[busiest], hours[busiest] / hours

    def shown(time: int) -> int:
        return clock.work_at(max(min(time, 10 * end), 0)) - clock.work_at(0)

    durations = plant.choices["duration"] * pace[plant.choices["machine"]]
    for operation in (each for each in shop.rules.fixed if shop.rules.is_running(each)):
        node = floor.nodes[operation]
        durations[shop.choice_start[operation]] = min(node["duration"], shown(int(node["end"])))
    owners = np.flatnonzero(plant.machines["row"])
    table_pace = np.ones(len(plant.changeovers))
    for machine in owners:
        table_pace[plant.machines["row"][machine] :] = pace[machine]

    lanes, first_lane = lane_count(shop), 2 * len(floor.nodes)
    timed = (plant.jobs["due"][:-1] < NEVER) & (shop.objective != "makespan")
    lane_of = np.where(timed, timed.cumsum(), MAKESPAN_LANE)
    arcs: list[list[tuple[int, float]]] = []
    for operation, (step, following) in enumerate(zip(plant.steps, plant.steps[1:], strict=False)):
        choice, job = step["choices"], step["job"]
        wait = plant.choices["wait"][choice] * hours[busiest] / end
        arcs.append([(2 * x, wait) for x in plant.behind[step["behind"] : following["behind"]]])
        if step["is_last"]:
            arcs[-1].append((first_lane + MAKESPAN_LANE, 0))
        if step["is_last"] and timed[job]:
            arcs[-1].append((first_lane + lane_of[job], -shown(int(plant.jobs["due"][job]))))
        if operation in shop.rules.fixed:
            due = shown(shop.rules.fixed[operation]) + durations[choice]
            arcs[-1].append((first_lane + lanes - 1, -due))
    targets, lengths = zip(*chain(*arcs), strict=True)

    scales = np.maximum(softness, hours[busiest] / _WIDEST_RANGE)[:, None]
    source = np.exp(-hours[busiest] / scales / 2)
    releases = np.array(list(map(shown, plant.steps["release"][:-1].tolist())))
    stages = Stage(
        scales.ravel(),
        source.ravel(),
        source * np.exp(np.minimum(releases / scales, _WIDEST_RANGE)),
        *(
            np.exp(np.minimum(each / scales, _LONGEST)) * (each / scales > -1.2 * _WIDEST_RANGE)
            for each in (durations, plant.changeovers * table_pace, np.array(lengths))
        ),
    )
    width = -(-lanes // WIDTH) * WIDTH
    rows = np.zeros((first_lane + lanes + 2, width))
    rows[first_lane : first_lane + lanes] = np.eye(lanes, width)
    nodes = np.zeros(len(floor.nodes), _NODE)
    nodes["waiting"][count:] = 1
    return Soft(
        stages=Stage(*map(rounded, stages)),
        arc_start=np.cumsum([0, *map(len, arcs)]),
        arcs=np.array(targets, np.int64) * width,
        lane_of=lane_of,
        prices=np.zeros(width),
        factors=np.zeros(width),
        width=width,
        rows=rows.ravel(),
        nodes=nodes,
        machines=np.zeros(shop.machines, _MACHINE),
        passed=np.zeros(count, np.uint32),
        counts=np.zeros(count + 1, np.int64),
        noise=rounded(random.exponential(size=4096)),
        state=np.zeros(1, _STATE),
    )
