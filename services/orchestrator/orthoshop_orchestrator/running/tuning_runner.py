"""Running a tuning: plan a round, run it as an ordinary study, and so on to the confirmation."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from threadpoolctl import threadpool_limits

from orthoshop_analysis import tuning
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.results.stored import load_notes, load_plan
from orthoshop_orchestrator.results.tuning_record import (
    measured_round,
    notes_of,
    response_of,
    stored_plans,
)
from orthoshop_orchestrator.running.board import Board
from orthoshop_orchestrator.running.reuse import plan_reuse
from orthoshop_orchestrator.running.runner import Guards, Runner, describe
from orthoshop_orchestrator.running.versions import fingerprints
from orthoshop_orchestrator.studies.planning import Plan, make_plan
from orthoshop_orchestrator.studies.status import State, Status
from orthoshop_orchestrator.studies.tuning import (
    instance_numbers,
    problem_of,
    round_definition,
    run_numbers,
)
from orthoshop_solver.engines import Engine

# So many trials may fail before the first one works.
PATIENCE = 100

# The limit on threads is the whole process's, so tunings take turns to plan.
_planning = threading.Lock()


class TuningRunner:
    """Runs the rounds that a tuning lacks. Only `stop` may be called from another thread."""

    def __init__(
        self,
        store: Store,
        engine: Engine,
        plan: Plan,
        status: Status,
        board: Board,
        *,
        create: Callable[..., Status],
        machine: dict[str, object],
    ) -> None:
        self._store = store
        self._engine = engine
        self._plan = plan
        self._status = status
        self._board = board
        self._create = create
        self._machine = machine
        self._clock_zero = time.monotonic() - status.wall_seconds
        self._round_studies: list[int] = []
        self._runner: Runner | None = None
        self._stop_as: State | None = None

    def stop(self, state: State) -> None:
        self._stop_as = self._stop_as or state
        if runner := self._runner:
            runner.stop(state)

    def run(self) -> Status:
        """Run to the end, whichever end that is, and return the last status."""
        try:
            with Guards.of(self._store, self._engine, self._plan, self._status.study) as guards:
                self._guards = guards
                state, error = self._run_rounds()
        except Exception as fault:  # Whatever it is, the tuning must not be left as running.
            state, error = "interrupted", describe(fault)
        return self._store.end(replace(self._totals(), state=state, error=error))

    def _run_rounds(self) -> tuple[State, str | None]:
        problem = problem_of(self._plan.definition)
        own, found = Findings.load(self._store, self._status.study), []
        stored = stored_plans(self._store, self._status.study)
        self._round_studies = list(stored)
        plans = list(stored.values())
        rounds: list[tuning.Round] = []
        while not self._stop_as:
            if len(rounds) == len(plans):
                # For matrices this small more threads are slower, and would change the rounding.
                with _planning, threadpool_limits(1):
                    plan = tuning.next_plan(problem, rounds)
                if plan is None:
                    return "finished", None
                if cause := self._reason_to_give_up(plan):
                    return self._give_up(cause)
                self._add_round(plan)
                plans.append(plan)
            study = self._round_studies[len(rounds)]
            status = self._finish_round(study, plans[: len(rounds) + 1])
            if status.state != "finished":
                return status.state, status.error
            found.append(Findings.load(self._store, study))
            rounds.append(measured_round(plans[len(rounds)], found[-1], response_of(own, found)))
        return self._stop_as, None

    def _reason_to_give_up(self, next_plan: tuning.Plan) -> str | None:
        """The first trial's error, if all have failed and the fault seems to be the set-up's."""
        totals = self._totals()
        if not 0 < totals.trials == totals.failed:
            return None
        if totals.trials < PATIENCE and not next_plan.confirms:
            return None
        return str(Findings.load(self._store, self._round_studies[0]).trials["error"].iloc[0])

    def _give_up(self, cause: str) -> tuple[State, str]:
        """Rounds that are marked as failed are run again when the tuning is resumed."""
        for study in self._round_studies:
            self._board.post(self._store.end(replace(self._board.get(study), state="failed")))
        return "failed", f"its first trials all failed. {cause}"

    def _add_round(self, plan: tuning.Plan) -> None:
        number = len(self._round_studies) + 1
        study = make_plan(round_definition(self._plan.definition, plan, number), self._plan.shops)
        tuning_notes, copies = load_notes(self._store, self._status.study), None
        digests = tuning_notes.get("inputs", {})
        instances = {name: digests[name] for name in study.problem.labels if name in digests}
        notes = notes_of(plan) | {"fingerprints": fingerprints(study), "inputs": instances}
        # With the same seed and results, a tuning takes the same path, round for round.
        reused = tuning_notes.get("reuse_of")
        for earlier in (
            list(stored_plans(self._store, reused))[number - 1 : number] if reused else ()
        ):
            copies = plan_reuse(self._store, earlier, study, notes).copies
        parent = self._status.study
        status = self._create(study, parent=parent, round=number, notes=notes, copies=copies)
        self._round_studies.append(status.study)

    def _finish_round(self, study: int, plans: list[tuning.Plan]) -> Status:
        """`plans` end with this round's."""
        status = self._board.get(study)
        if status.state == "finished":
            return status
        if status.state == "failed":
            status = self._store.drop_trials(status)

        def rounds_so_far() -> Iterator[tuple[int, Plan]]:
            for count in range(len(plans), 0, -1):
                yield self._round_studies[count - 1], self._plan_of_round(plans[:count])

        plan = self._plan_of_round(plans)
        status = replace(status, state="running", error=None, engine=self._status.engine)
        self._store.add_session(status, self._machine)
        self._board.post(status)
        self._runner = Runner(
            self._store, self._engine, plan, status, self._publish, self._guards, rounds_so_far
        )
        if self._stop_as:
            self._runner.stop(self._stop_as)
        status = self._runner.run()
        self._board.post(status)
        return status

    def _plan_of_round(self, plans: list[tuning.Plan]) -> Plan:
        return replace(
            load_plan(self._store, self._round_studies[len(plans) - 1]),
            run_numbers=run_numbers(self._plan.definition, plans)[-1],
            instance_numbers=instance_numbers(self._plan.definition, plans[-1]),
        )

    def _publish(self, round_status: Status) -> None:
        self._board.post(round_status)
        status = replace(self._totals(), waiting=round_status.waiting)
        self._store.save(status)
        self._board.post(status)

    def _totals(self) -> Status:
        rounds = [self._board.get(study) for study in self._round_studies]
        return replace(
            self._status,
            trials=sum(each.trials for each in rounds),
            failed=sum(each.failed for each in rounds),
            missed=sum(each.missed for each in rounds),
            disturbed=sum(each.disturbed for each in rounds),
            wall_seconds=time.monotonic() - self._clock_zero,
        )
