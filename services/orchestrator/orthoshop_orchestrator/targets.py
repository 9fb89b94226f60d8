"""What a trial runs. The rest of the orchestrator does not know one kind from another."""

from typing import Any, Protocol

from orthoshop_orchestrator.checks import stop_for
from orthoshop_orchestrator.commands.command import Command
from orthoshop_orchestrator.commands.result import CommandResult
from orthoshop_orchestrator.commands.trial import CommandTrial
from orthoshop_orchestrator.planning import Plan
from orthoshop_orchestrator.trials import Measurement, Run, Trial
from orthoshop_solver.engines.call import Call
from orthoshop_solver.errors import InputError
from orthoshop_solver.outcome import Outcome
from orthoshop_solver.parameters import Parameters, make_parameters
from orthoshop_solver.search import Search
from orthoshop_solver.verify import verify


class Target(Protocol):
    def check(self) -> None:
        """Raise InputError if this machine could not run the plan."""

    def job(self, trial: Trial) -> Search | Call:
        """What to hand to the engine."""

    def measure(self, trial: Trial, result: Any) -> Measurement:
        """What to store of the job's result."""


def target_of(plan: Plan) -> Target:
    command = plan.definition.command
    return CommandTarget(plan, command) if command else SearchTarget(plan)


class SearchTarget:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._shops = [instance.shop for instance in plan.shops.values()]
        self._stops = [
            stop_for(plan.definition.stop, name, instance.best_known)
            for name, instance in plan.shops.items()
        ]
        self._parameters: dict[int, Parameters] = {}

    def check(self) -> None:
        largest = max(self._shops, key=lambda shop: shop.operations)
        for run in self._plan.runs:
            try:
                Search(largest, self._parameters_of(run), self._stops[0], seed=0)
            except InputError as error:
                raise InputError(f"run {run.number}: {error}") from None

    def job(self, trial: Trial) -> Search:
        index = trial.instance - 1
        parameters = self._parameters_of(trial.run)
        return Search(self._shops[index], parameters, self._stops[index], trial.seed)

    def measure(self, trial: Trial, result: Outcome) -> Measurement:
        shop = self._shops[trial.instance - 1]
        verify(shop, result.schedule)
        return Measurement(
            makespan=shop.to_time(result.makespan),
            reached=result.reached,
            evaluations=result.evaluations,
            generations=result.generations,
            cpu_seconds=result.cpu_seconds,
            wall_seconds=result.wall_seconds,
            schedule=result.schedule,
            curve=result.curve,
        )

    def _parameters_of(self, run: Run) -> Parameters:
        if run.number not in self._parameters:
            definition = self._plan.definition
            settings = definition.fixed | run.settings
            self._parameters[run.number] = make_parameters(str(definition.algorithm), settings)
        return self._parameters[run.number]


class CommandTarget:
    def __init__(self, plan: Plan, command: Command) -> None:
        self._definition = plan.definition
        self._instances = plan.instance_names
        self._command = command

    def check(self) -> None:
        """The program may exist on the cluster's nodes only, so the first trials are the check."""

    def job(self, trial: Trial) -> Call:
        return Call(
            CommandTrial(
                self._command,
                self._definition.fixed | trial.run.settings,
                instance=self._instances[trial.instance - 1],
                instance_number=trial.instance,
                run=trial.run.number,
                seed=trial.seed,
                response=self._definition.measured,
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
