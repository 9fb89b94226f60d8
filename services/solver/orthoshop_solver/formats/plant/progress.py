"""The table `progress`, which finishes or fixes a step of one job, whatever routing that shares."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from orthoshop_core.phrases import quote
from orthoshop_solver.formats.plant.columns import use_column
from orthoshop_solver.formats.plant.machines import Machines
from orthoshop_solver.formats.plant.precedence import StepNames, UnknownStep
from orthoshop_solver.formats.plant.side_tables import Side
from orthoshop_solver.formats.plant.step_rules import read_status
from orthoshop_solver.formats.plant.timescale import Timescale
from orthoshop_solver.formats.plant.work import Order, Routing, Step
from orthoshop_solver.formats.vocabulary import heads

_ROLES = ("start", "status")


def read_progress(
    side: Side, orders: Sequence[Order], machines: Machines, scale: Timescale
) -> None:
    table = side.table
    names, count = StepNames(orders), len(table.body.rows)
    if not count:
        table.shared |= {
            at: x for at, name in enumerate(table.header) for x in _ROLES if heads(x, name)
        }
    finished = use_column(table, "status", read_status) or [False] * count
    starts = use_column(table, "start", partial(scale.moments, ends=False)) or [None] * count
    steps = zip(table.filled(table.roles["job"]), table.column(table.roles["step"]), strict=True)
    for row, ((job, step), on) in enumerate(zip(steps, machines.by_row(side), strict=True)):
        try:
            if not step and not finished[row]:
                raise UnknownStep("the step is missing.")
            places = names.steps_of(job, step)
        except UnknownStep as unknown:
            if finished[row] and not names.has_job(job):
                continue  # an order that is done may have left the jobs' table
            raise table.fault(row, None, str(unknown)) from None
        for order, position in ((orders[at], position) for at, position in places):
            order.routing = Routing(order.routing.label, list(order.routing.steps))
            own = order.routing.steps[position]
            if finished[row] or order.is_finished:
                own = replace(own, is_finished=True)
            elif starts[row] is not None and position == places[0][1]:
                own = _on_machines(own, set(on), machines)
                own.options = [replace(option, start=starts[row]) for option in own.options]
            if not own.options:
                cause = f"step {quote(step)} of job {quote(job)} cannot be done on that machine."
                raise table.fault(row, table.roles.get("machine"), cause)
            order.routing.steps[position] = own


def _on_machines(step: Step, allowed: set[int], machines: Machines) -> Step:
    options = [x for x in step.options if allowed.intersection(machines.units[x.machine])]
    return replace(step, options=options, only_on=allowed)
