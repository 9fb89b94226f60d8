"""CP-SAT on the usual interval model. It runs in an environment of its own.

Reads a request as JSON on standard input, and writes the (seconds, makespan) of each solution.
"""

import json
import sys
from collections import defaultdict

from ortools.sat.python import cp_model


def build(routes: list[list[list[list[int]]]]) -> cp_model.CpModel:
    model = cp_model.CpModel()
    horizon = sum(max(ticks for _, ticks in step) for route in routes for step in route)
    makespan = model.new_int_var(0, horizon, "")
    on_machine = defaultdict(list)
    for route in routes:
        ready = 0
        for choices in route:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= ready)
            if len(choices) == 1:
                machine, ticks = choices[0]
                on_machine[machine].append(model.new_fixed_size_interval_var(start, ticks, ""))
                ready = start + ticks
                continue
            ready = model.new_int_var(0, horizon, "")
            sizes = cp_model.Domain.from_values([ticks for _, ticks in choices])
            size = model.new_int_var_from_domain(sizes, "")
            model.new_interval_var(start, size, ready, "")
            taken = [model.new_bool_var("") for _ in choices]
            model.add_exactly_one(taken)
            for (machine, ticks), present in zip(choices, taken, strict=True):
                interval = model.new_optional_fixed_size_interval_var(start, ticks, present, "")
                on_machine[machine].append(interval)
                model.add(size == ticks).only_enforce_if(present)
        model.add(makespan >= ready)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    return model


class Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, target: float) -> None:
        super().__init__()
        self.target = target
        self.curve: list[tuple[float, int]] = []

    def on_solution_callback(self) -> None:
        self.curve.append((self.wall_time, round(self.objective_value)))
        if self.objective_value <= self.target:
            self.stop_search()


if __name__ == "__main__":
    request = json.load(sys.stdin)
    solver, recorder = cp_model.CpSolver(), Recorder(request["target"] or 0)
    solver.parameters.max_time_in_seconds = request["seconds"]
    solver.parameters.num_workers = request["workers"]
    solver.parameters.random_seed = request["seed"]
    solver.solve(build(request["routes"]), recorder)
    print(json.dumps(recorder.curve))
