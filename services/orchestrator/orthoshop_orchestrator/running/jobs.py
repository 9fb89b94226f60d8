"""What a trial runs. The rest of the orchestrator does not know one kind from another."""

from dataclasses import replace
from typing import Any, Protocol

from orthoshop_core.errors import InputError
from orthoshop_orchestrator.running.attempts import Attempts, measurement_of
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.trials import VALUE, Measurement, Run, Trial, curve_decimals
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.attempt import Ending
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.result import CommandResult
from orthoshop_orchestrator.targets.trial import CommandTrial
from orthoshop_solver.engines import Call, Engine
from orthoshop_solver.search import Outcome, Parameters, Search
from orthoshop_solver.shops import Shop, to_count, to_value, value_scale

# Only a search with a time limit stamps its improvements by the clock on the wall.
_FOREVER = 1e9


class Target(Protocol):
    def job(self, trial: Trial) -> Search | Call:
        """What to hand to the engine."""

    def measure(self, trial: Trial, result: Any) -> Measurement:
        """What to store of the job's result."""


def target_of(plan: Plan, engine: Engine) -> Target:
    allowance = Allowance.on(engine, plan.definition.cores)
    if plan.definition.solvers:
        return ComparisonTarget(plan, allowance)
    command = plan.definition.command
    return CommandTarget(plan, command, allowance) if command else SearchTarget(plan)


class SearchTarget:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._shops = [instance.shop for instance in plan.shops.values()]
        self._stops = plan.stops
        self._parameters: dict[int, Parameters] = {}

    def job(self, trial: Trial) -> Search:
        index = trial.instance - 1
        parameters = self._parameters_of(trial.run)
        return Search(self._shops[index], parameters, self._stops[index], trial.seed)

    def measure(self, trial: Trial, result: Outcome) -> Measurement:
        shop = self._shops[trial.instance - 1]
        return _for_storing(_measurement_of_search(result, shop), shop)

    def _parameters_of(self, run: Run) -> Parameters:
        if run.number not in self._parameters:
            self._parameters[run.number] = self._plan.parameters(run)
        return self._parameters[run.number]


class ComparisonTarget:
    def __init__(self, plan: Plan, allowance: Allowance) -> None:
        self._plan = plan
        self._shops, self._stops = [each.shop for each in plan.shops.values()], plan.stops
        self._searches, self._attempts = SearchTarget(plan), Attempts(plan, allowance)

    def job(self, trial: Trial) -> Search | Call:
        solver = self._plan.solver(trial.run)
        if solver and not solver.is_search:
            return Call(self._attempts.of(solver, trial))
        search = self._searches.job(trial)
        if search.stop.seconds is None:
            search.stop = replace(search.stop, seconds=_FOREVER)
        return search

    def measure(self, trial: Trial, result: Outcome | Ending) -> Measurement:
        shop, target = self._shops[trial.instance - 1], self._stops[trial.instance - 1].target
        if isinstance(result, Ending):
            measurement = measurement_of(result, shop, target)
        else:
            measurement = _measurement_of_search(result, shop)
        if measurement.failure:
            return measurement
        enough = max(measurement.curve[-1][3], 0 if target is None else to_count(shop, target))
        measures = {
            "found_seconds": next(when for *_, when, ticks in measurement.curve if ticks <= enough),
            "verified": int(measurement.schedule is not None),
            "stopped": int(isinstance(result, Ending) and result.stopped),
        }
        return _for_storing(replace(measurement, measures=measurement.measures | measures), shop)


class CommandTarget:
    def __init__(self, plan: Plan, command: Command, allowance: Allowance) -> None:
        self._allowance = allowance
        self._definition = plan.definition
        self._instances = plan.instance_names
        self._command = command
        self._run_numbers, self._instance_numbers = (
            dict(enumerate(numbers, start=1))
            for numbers in (plan.run_numbers, plan.instance_numbers)
        )

    def job(self, trial: Trial) -> Call:
        return Call(
            CommandTrial(
                self._command,
                self._definition.fixed | trial.run.settings,
                instance=self._instances[trial.instance - 1],
                instance_number=self._instance_numbers.get(trial.instance, trial.instance),
                run=self._run_numbers.get(trial.run.number, trial.run.number),
                seed=trial.seed,
                response=self._definition.measured,
                allowance=self._allowance,
            )
        )

    def measure(self, trial: Trial, result: CommandResult) -> Measurement:
        return Measurement(
            cpu_seconds=result.cpu_seconds,
            wall_seconds=result.wall_seconds,
            measures=result.measures,
            failure=result.failure,
            error=result.error or None,
        )


def _measurement_of_search(outcome: Outcome, shop: Shop) -> Measurement:
    clocks = Measurement(cpu_seconds=outcome.cpu_seconds, wall_seconds=outcome.wall_seconds)
    try:
        outcome.check(shop)
    except InputError as error:
        return replace(clocks, failure="infeasible", error=str(error))
    is_other = shop.objective != "makespan"
    return replace(
        clocks,
        makespan=shop.to_time(outcome.makespan),
        reached=outcome.reached,
        evaluations=outcome.evaluations,
        generations=outcome.generations,
        schedule=outcome.schedule,
        curve=outcome.curve,
        measures={VALUE: to_value(shop, outcome.schedule.value(shop))} if is_other else {},
    )


def _for_storing(measurement: Measurement, shop: Shop) -> Measurement:
    if (scale := 10 ** curve_decimals(shop)) == value_scale(shop):
        return measurement
    curve = [
        (a, b, c, round(count * scale / value_scale(shop))) for a, b, c, count in measurement.curve
    ]
    return replace(measurement, curve=curve)
