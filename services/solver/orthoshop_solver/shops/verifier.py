"""An independent check of a schedule. It shares no code with the searches."""

from collections import defaultdict
from itertools import pairwise

from orthoshop_core.errors import RunError
from orthoshop_solver.shops.schedule import Schedule
from orthoshop_solver.shops.shop import Shop


def verify(shop: Shop, schedule: Schedule) -> None:
    """Raise `RunError` with the first rule that the schedule breaks."""
    if fault := _first_fault(shop, schedule):
        raise RunError(f"The schedule for {shop.name} is not feasible: {fault}.")


def _first_fault(shop: Shop, schedule: Schedule) -> str | None:
    columns = schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist()
    if any(len(column) != shop.operations for column in columns):
        return f"it does not have {shop.operations} operations"
    slots = zip(*columns, strict=True)
    busy = defaultdict(list)
    for job, route in enumerate(shop.routes()):
        job_free = 0
        for step, choices in enumerate(route):
            machine, start, end = next(slots)
            if (machine, end - start) not in choices:
                return f"operation {step} of job {job} has a wrong machine or duration"
            if start < job_free:
                return f"operation {step} of job {job} starts before its job is ready"
            job_free = end
            busy[machine].append((start, end))
    for machine, spans in busy.items():
        for (_, end), (start, _) in pairwise(sorted(spans)):
            if start < end:
                return f"machine {shop.machine_labels[machine]} does two things at once"
    return None
