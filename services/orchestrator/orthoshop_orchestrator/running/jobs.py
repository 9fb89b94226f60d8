"""A trial as a job for an engine, and what is stored of the job's result."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from orthoshop_analysis.stats import tolerated_delay
from orthoshop_orchestrator.studies.planning import Plan, Solver
from orthoshop_orchestrator.studies.solvers import offered
from orthoshop_orchestrator.studies.trials import Trial
from orthoshop_orchestrator.targets.allowance import Allowance
from orthoshop_orchestrator.targets.attempt import Attempt, Limits
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.measurement import OWN_MEASURES, Measurement
from orthoshop_orchestrator.targets.supervisor import Supervisor
from orthoshop_solver.engines import Call, Engine, Job


class Jobs:
    """The jobs of one study."""

    def __init__(self, plan: Plan, engine: Engine) -> None:
        self._plan, self._definition, self._problem = plan, plan.definition, plan.problem
        definition, stop = self._definition, self._definition.stop
        self.allowance = Allowance.on(engine, definition.cores, definition.is_against_the_clock)
        self._sign = -1 if definition.goal == "max" else 1
        # Where a solver has a budget or a rival, it may report each improvement.
        self._anytime = bool(stop.seconds or stop.evaluations or definition.solvers)
        self._anytime |= stop.target is not None
        self._common = Attempt(
            Command(),
            {},
            response=definition.measured if definition.needs_result else None,
            sign=self._sign,
            anytime=self._anytime,
            is_compared=bool(definition.solvers),
            allowance=self.allowance,
            checker=definition.checker,
        )

    def of(self, trial: Trial) -> Job:
        solver, index = self._plan.solver(trial.run), trial.instance - 1
        attempt = replace(
            self._common, values=self._offers(trial), limits=self._limits(solver), seed=trial.seed
        )
        job = (
            self._of_command(solver.command, solver, index, attempt)
            if solver.command
            else self._problem.job(str(solver.algorithm), solver.settings, index, attempt)
        )
        return Call(partial(Supervisor, job)) if isinstance(job, Attempt) else job

    def measure(self, trial: Trial, result: Any) -> Measurement:
        index = trial.instance - 1
        measured = (
            result if isinstance(result, Measurement) else self._problem.measure(index, result)
        )
        if self._is_disturbed(measured):
            measured = replace(measured, disturbed=True)
        if measured.failure:
            return measured
        target, notes = self._problem.target(index), {}
        if target is not None and measured.reached is None and measured.value is not None:
            measured = replace(measured, reached=self._sign * (measured.value - target) <= 0)
        if (self._anytime and not self._definition.algorithm) or self._common.checker:
            notes = {"verified": int(measured.verified), "stopped": int(measured.stopped)}
        if notes and measured.curve:
            enough = max(self._sign * x for x in (measured.curve[-1][3], target) if x is not None)
            times = (when for *_, when, value in measured.curve if self._sign * value <= enough)
            notes = {"found_seconds": next(times), **notes}  # type: ignore[dict-item]
        return replace(measured, measures={**measured.measures, **notes}) if notes else measured

    def _of_command(self, command: Command, solver: Solver, index: int, given: Attempt) -> Attempt:
        instance, content, judge = self._problem.hand_over(index)
        offers = {**given.values, "instance": instance}
        wanted = filter(command.takes, offered(self._definition, command))
        values = {name: offers[name] for name in wanted if name in offers}
        if command.function and not self._definition.solvers:
            # A factor whose condition does not hold is None, unless it has a default of its own.
            unset = {*self._definition.varied, *self._definition.design.unset}
            values = dict.fromkeys(unset.intersection(command.function.needs)) | values
        return replace(
            given,
            command=command,
            values=values | solver.settings,
            judge=judge,
            anytime=given.anytime or bool(command.pattern),
            instance=instance,
            content=content if "instance" in values else None,
        )

    def _offers(self, trial: Trial) -> dict[str, Any]:
        plan, stop = self._plan, self._definition.stop
        run, instance = trial.run.number, trial.instance
        offers = {
            "seed": trial.seed,
            "cores": self._definition.cores,
            "seconds": stop.seconds,
            "evaluations": stop.evaluations,
            "target": self._problem.target(instance - 1),
            "run": plan.run_numbers[run - 1] if plan.run_numbers else run,
            "instance_number": (plan.instance_numbers[instance - 1 :] or [instance])[0],
        }
        # Many programs read 10, and not 10.0. A factor that is unset stays so.
        unset = (*self._definition.varied, *self._definition.design.unset)
        given = {name: x for name, x in offers.items() if x is not None and name not in unset}
        return {name: int(x) if x == int(x) else x for name, x in given.items()}

    def _limits(self, solver: Solver) -> Limits:
        definition, stop = self._definition, self._definition.stop
        if definition.measures_run_times:
            limit = definition.time_limit_of(solver.command)
            return Limits(timeout=limit or math.inf, memory=stop.memory_bytes)
        timeout = solver.command.timeout if solver.command else None
        budget = stop.seconds or math.inf
        return Limits(budget, stop.seconds_of_grace, timeout or math.inf, stop.memory_bytes)

    def _is_disturbed(self, measured: Measurement) -> bool:
        definition, seconds = self._definition, measured.wall_seconds or 0
        is_timed = definition.is_against_the_clock and not measured.failure
        if not (is_timed or measured.failure == "timeout"):
            return False
        if definition.measured not in OWN_MEASURES:
            # A solver that ended early has lost only so much of its budget.
            seconds = max(seconds, definition.stop.seconds or 0)
        return (measured.delay_seconds or 0) > tolerated_delay(seconds)
