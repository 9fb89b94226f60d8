"""What a program, a function or CP-SAT gets for a trial of a comparison, and what is kept of it."""

import math
import re
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from orthoshop_orchestrator.studies.definition import SolverTable
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.solvers import not_taken
from orthoshop_orchestrator.studies.trials import VALUE, Measurement, Trial
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.attempt import Attempt, Ending
from orthoshop_orchestrator.targets.ready_made import cpsat_command, cpsat_parameters
from orthoshop_solver.formats import write_shop
from orthoshop_solver.shops import Rules, Shop, to_count


class _File(NamedTuple):
    """A path or, with its content, a name. `shop` calls the machines as that file does."""

    name: str
    content: bytes | None
    shop: Shop


class Attempts:
    def __init__(self, plan: Plan, allowance: Allowance) -> None:
        self._allowance = allowance
        self._definition = plan.definition
        self._shops = [(name, instance.shop) for name, instance in plan.shops.items()]
        self._stops = plan.stops
        self._file = cache(self._make_file)

    def of(self, solver: SolverTable, trial: Trial) -> Attempt:
        index, cores = trial.instance - 1, self._definition.cores or 1
        budgets = {name: _plain(x) for name, x in vars(self._stops[index]).items() if x is not None}
        offered: dict[str, Any] = {"seed": trial.seed, "cores": cores, "report": None, **budgets}
        if command := solver.command:
            offered["instance"], content, shop = self._file(index)
            own: dict[str, Any] = solver.settings
        else:
            command, content, shop = cpsat_command(), None, _numbered(self._shops[index][1], 0)
            shop = replace(shop, rules=Rules())  # It numbers only the operations that it gets.
            parameters = cpsat_parameters(solver.settings)
            own = {"routes": shop.routes(), "unit": shop.scale, "parameters": parameters}
        unwanted = not_taken(command, list(offered))
        values = {name: x for name, x in offered.items() if name not in unwanted} | own
        return Attempt(
            command,
            values,
            shop,
            content if "instance" in values else None,
            self._allowance,
            self._definition.stop.seconds or math.inf,
            self._definition.stop.seconds_of_grace,
        )

    def _make_file(self, index: int) -> _File:
        name, shop = self._shops[index]
        if path := self._definition.paths.get(name):
            return _File(path, None, shop)
        stem = re.sub(r"[^\w-]+", "_", shop.name)[:50]
        if not shop.is_classic or shop.parts > 1 or shop.rules.step_numbers:
            return _File(f"{stem}.json", write_shop(shop, "json"), shop)
        layout, suffix, first = ("flexible", "fjs", 1) if shop.flexible else ("standard", "txt", 0)
        # Other programs choke on the comment that tells our own reader an unusual layout.
        content = write_shop(shop, layout).removeprefix(f"# layout: {layout}\n".encode())
        return _File(f"{stem}.{suffix}", content, _numbered(shop, first))


def measurement_of(ending: Ending, shop: Shop, target: float | None) -> Measurement:
    clocks = Measurement(cpu_seconds=ending.cpu_seconds, wall_seconds=ending.wall_seconds)
    if (claim := ending.claim) is None:
        return replace(clocks, failure=ending.failure, error=ending.error)
    is_other = shop.objective != "makespan"
    makespan = shop.to_time(claim.schedule.makespan) if claim.schedule else None
    return replace(
        clocks,
        makespan=makespan if is_other else claim.value,
        measures={VALUE: claim.value} if is_other else {},
        reached=None if target is None else claim.value <= target,
        schedule=claim.schedule,
        curve=[(None, None, step.seconds, to_count(shop, step.value)) for step in claim.steps],
    )


def _numbered(shop: Shop, first: int) -> Shop:
    return replace(shop, machine_labels=tuple(range(first, first + shop.machines)))


def _plain(number: float) -> float:
    """Many programs read 10, and not 10.0."""
    return int(number) if number == int(number) else number
