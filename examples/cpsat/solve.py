"""CP-SAT on a job shop:  python solve.py SHOP [PARAMETER=VALUE ...]

The shop is in the OR-Library's layout. Each PARAMETER is one of CP-SAT's own.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

path, *settings = sys.argv[1:]
lines = [line for line in Path(path).read_text().splitlines() if line.strip() and line[0] != "#"]
rows = [list(map(int, line.split())) for line in lines[1:]]
jobs = [list(zip(row[::2], row[1::2], strict=True)) for row in rows]
horizon = sum(duration for job in jobs for _, duration in job)

model = cp_model.CpModel()
makespan = model.new_int_var(0, horizon, "makespan")
on_machine = defaultdict(list)
for job in jobs:
    ready = 0
    for machine, duration in job:
        start = model.new_int_var(0, horizon, "")
        model.add(start >= ready)
        on_machine[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
        ready = start + duration
    model.add(makespan >= ready)
for intervals in on_machine.values():
    model.add_no_overlap(intervals)
model.minimize(makespan)

solver = cp_model.CpSolver()
if not solver.parameters.merge_text_format(" ".join(each.replace("=", ":") for each in settings)):
    sys.exit(f"CP-SAT does not take {settings}.")
status = solver.solve(model)
if status == cp_model.MODEL_INVALID:
    sys.exit(solver.solution_info())

# CP-SAT's own count of its work is the same on any machine. Without a proof it counts twice.
proved = status == cp_model.OPTIMAL
measures = {"work": solver.deterministic_time * (1 if proved else 2), "proved": proved}
if proved or status == cp_model.FEASIBLE:
    measures["makespan"] = solver.objective_value
print(json.dumps(measures))
