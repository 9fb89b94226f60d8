"""The ready-made solver `cpsat`: CP-SAT of OR-Tools on the usual interval model.

It runs as a user's function would, in a process of its own, and nothing else imports it. It lies
outside `job_shop`, so that this process need not load the orchestrator.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

# For each job and each of its operations, the choices of (machine, ticks).
Routes = list[list[list[list[int]]]]


class _Operation(NamedTuple):
    job: int
    step: int
    start: Any
    end: Any
    # Each machine, with whether it is the chosen one.
    machines: Mapping[int, Any]


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Callable[[float], None], unit: int, target: float) -> None:
        super().__init__()
        self._report, self._unit, self._target = report, unit, target

    def on_solution_callback(self) -> None:
        # Reading out each schedule would take time from the search.
        self._report(makespan := round(self.objective_value) / self._unit)
        if makespan <= self._target:
            self.stop_search()


def solve(
    routes: Routes,
    unit: int,
    parameters: str,
    seed: int,
    seconds: float,
    cores: int,
    report: Callable[[float], None],
    target: float = 0,
) -> dict[str, Any] | None:
    """`unit` is the ticks in the file's unit, and `parameters` are in protobuf's text form."""
    deadline = time.monotonic() + seconds
    model, operations = _model(routes)
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(parameters)
    solver.parameters.random_seed = seed
    solver.parameters.num_workers = cores
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0)
    status = solver.solve(model, _Reporter(report, unit, target))
    if status == cp_model.MODEL_INVALID:
        raise ValueError(solver.solution_info())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    slots = [
        {
            "job": each.job,
            "operation": each.step,
            "machine": next(
                machine for machine, chosen in each.machines.items() if solver.value(chosen)
            ),
            "start": solver.value(each.start) / unit,
            "end": solver.value(each.end) / unit,
        }
        for each in operations
    ]
    return {"schedule": slots}


def _model(routes: Routes) -> tuple[cp_model.CpModel, list[_Operation]]:
    model = cp_model.CpModel()
    horizon = sum(max(ticks for _, ticks in step) for route in routes for step in route)
    makespan = model.new_int_var(0, horizon, "")
    on_machine = defaultdict(list)
    operations = []
    for job, route in enumerate(routes):
        end: Any = 0
        for step, choices in enumerate(route):
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            machines: dict[int, Any] = {}
            if len(choices) == 1:
                [(machine, ticks)] = choices
                on_machine[machine].append(model.new_fixed_size_interval_var(start, ticks, ""))
                end, machines[machine] = start + ticks, 1
            else:
                end = model.new_int_var(0, horizon, "")
                sizes = cp_model.Domain.from_values([ticks for _, ticks in choices])
                size = model.new_int_var_from_domain(sizes, "")
                model.new_interval_var(start, size, end, "")
                for machine, ticks in choices:
                    chosen = machines[machine] = model.new_bool_var("")
                    interval = model.new_optional_fixed_size_interval_var(start, ticks, chosen, "")
                    on_machine[machine].append(interval)
                    model.add(size == ticks).only_enforce_if(chosen)
                model.add_exactly_one(machines.values())
            operations.append(_Operation(job, step, start, end, machines))
        model.add(makespan >= end)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    return model, operations
