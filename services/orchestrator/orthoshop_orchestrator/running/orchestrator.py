"""The studies of one database: starting, stopping and resuming them, each on its own thread."""

import json
import threading
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from orthoshop_core.errors import (
    BusyError,
    ConflictError,
    InputError,
    RunError,
    UnavailableError,
)
from orthoshop_orchestrator.database.store import Copies, Store
from orthoshop_orchestrator.limits import MAX_RUNNING_STUDIES
from orthoshop_orchestrator.problems.job_shop import Shops
from orthoshop_orchestrator.results.stored import load_plan
from orthoshop_orchestrator.running.board import Board
from orthoshop_orchestrator.running.machine import describe_machine
from orthoshop_orchestrator.running.reuse import plan_reuse
from orthoshop_orchestrator.running.runner import Runner
from orthoshop_orchestrator.running.tuning_runner import TuningRunner
from orthoshop_orchestrator.running.versions import Versions, take_stock
from orthoshop_orchestrator.studies.checks import check_allowed
from orthoshop_orchestrator.studies.definition import Definition
from orthoshop_orchestrator.studies.instances import with_files
from orthoshop_orchestrator.studies.planning import Plan, check_trials, make_plan
from orthoshop_orchestrator.studies.solvers import check_installed
from orthoshop_orchestrator.studies.status import Status, is_settled
from orthoshop_orchestrator.studies.tuning import with_budget
from orthoshop_solver.engines import Engine


class Orchestrator:
    """Safe to share between threads."""

    def __init__(self, store: Store, engine: Engine, *, allow_commands: bool) -> None:
        self.store = store
        self.engine = engine
        self._allow_commands = allow_commands
        with store.reader() as reader:
            self.board = Board(reader.statuses())
        self._running: dict[int, Runner | TuningRunner] = {}
        self._closed = False
        # Guards the two above and every change of state that no runner makes.
        self._lock = threading.Condition()

    def submit(
        self,
        definition: Definition,
        shops: Shops,
        request_id: str = "",
        reuse: int | None = None,
    ) -> Status:
        check_allowed(definition, self._allow_commands)
        plan = make_plan(with_files(definition), shops)
        check_trials(plan)
        self._check_set_up(plan)
        notes, copies = self._take_stock(plan, reuse)
        with self._lock:
            if request_id and (earlier := self.store.find_request(request_id)):
                study, fingerprint = earlier
                if not self._is_study(plan.fingerprint(), study, fingerprint):
                    raise ConflictError(f"that request id was used for another study, {study}.")
                return self.board.get(study)
            self._check_room()
            status = self.create(plan, request_id=request_id or None, notes=notes, copies=copies)
            return self._start(plan, status)

    def _is_study(self, fingerprint: str, study: int, as_submitted: str) -> bool:
        """Whether a fingerprint is that of a stored study, as it was submitted or as it is now."""
        if fingerprint == as_submitted:
            return True
        with self.store.reader() as reader:
            return fingerprint == load_plan(reader, study).fingerprint()

    def create(
        self,
        plan: Plan,
        *,
        request_id: str | None = None,
        parent: int | None = None,
        round: int | None = None,
        notes: Mapping[str, Any] | None = None,
        copies: Copies | None = None,
    ) -> Status:
        """Store a study without starting it."""
        with self._lock:
            status = Status(
                study=max((each.study for each in self.board.all()), default=0) + 1,
                name=plan.definition.name,
                state="interrupted",
                created=datetime.now(UTC).replace(microsecond=0),
                planned=plan.planned,
                parent=parent,
                round=round,
            )
            if copies:
                status = replace(
                    status, trials=len(copies.pairs), failed=copies.failed, missed=copies.missed
                )
            self.store.add_study(status, plan, request_id, json.dumps(notes or {}), copies)
            self.board.post(status)
            return status

    def resume(self, study: int, budget: int | None = None, retry_failed: bool = False) -> Status:
        """Even a finished study goes on with `retry_failed`, and a tuning with a larger budget."""
        asked = self.board.get(study)
        study = (asked.parent or study) if retry_failed or asked.disturbed else self._whole(study)
        with self._lock:
            status = self.board.get(study)
            if is_settled(status, budget) and not retry_failed:
                return status
            if status.state == "running":
                raise InputError(f"study {study} is running. Let it end, or cancel it first.")
            self._check_room()
            plan = load_plan(self.store, study)
            check_allowed(plan.definition, self._allow_commands)
            self._check_set_up(plan)
            self._check_versions(plan, status, retry_failed)
            if budget is not None and budget != status.planned:
                plan = replace(plan, definition=with_budget(plan.definition, budget))
                status = replace(status, state="interrupted", planned=plan.planned)
                self.store.redefine(status, plan)
            status = self._without_spoilt_trials(status, retry_failed)
            self.board.post(status)
            return self._start(plan, status)

    def resume_interrupted(self) -> list[str]:
        """Resume what an earlier orchestrator left, and say what became of each study."""
        remarks = []
        for status in self.board.all():
            if status.state == "interrupted" and status.parent is None:
                try:
                    self.resume(status.study)
                    remarks.append(f"Resumed study {status.study}.")
                except (InputError, RunError) as error:
                    remarks.append(f"Study {status.study} stays interrupted: {error}")
        return remarks

    def cancel(self, study: int) -> Status:
        study = self._whole(study)
        with self._lock:
            if runner := self._running.get(study):
                runner.stop("cancelled")
                self._lock.wait_for(lambda: self._running.get(study) is not runner)
            status = self.store.cancel(self.board.get(study))
            self.board.post(status)
            return status

    def running(self) -> list[int]:
        with self._lock:
            return list(self._running)

    def close_if_idle(self, timeout: float) -> bool:
        """Wait for the studies to end, and then take no more. False if they took too long."""
        with self._lock:
            self._closed |= self._lock.wait_for(lambda: not self._running, timeout)
            return self._closed

    def close(self) -> None:
        """Interrupt the running studies, which keep their finished trials."""
        with self._lock:
            self._closed = True
            for runner in self._running.values():
                runner.stop("interrupted")
            self._lock.wait_for(lambda: not self._running)

    def _check_versions(self, plan: Plan, status: Status, retrying: bool) -> None:
        keeps_failed = not (retrying or status.state == "failed")
        if plan.definition.budget:
            kept = status.trials - (0 if keeps_failed else status.failed)
            solvers = {""} if kept > 0 else set()
        else:
            runs = self.store.runs_with_trials(status.study, keeps_failed)
            solvers = {plan.solver(run).name for run in plan.runs if run.number in runs}
        Versions(self.store, status.study, plan).check_before_resuming(solvers)

    def _without_spoilt_trials(self, status: Status, retrying: bool) -> Status:
        """Without the disturbed trials, and the failed ones if those are to run again."""
        rounds = [each for each in self.board.all() if each.parent == status.study]
        for at, each in enumerate(rounds):
            if each.disturbed or (retrying and each.failed):
                rounds[at] = self.store.drop_trials(each, failed=retrying)
                self.board.post(rounds[at])
        # Whoever resumes a study that failed has mended it.
        failed = retrying or status.state == "failed"
        if not (failed or status.disturbed):
            return status
        status = self.store.drop_trials(status, failed=failed)
        if not rounds:
            return status
        failures = 0 if failed else sum(each.failed for each in rounds)
        trials = sum(each.trials - (each.failed if failed else 0) for each in rounds)
        return replace(status, trials=trials, failed=failures, disturbed=0)

    def _check_set_up(self, plan: Plan) -> None:
        """A fault of the set-up must not pass for a solver's."""
        check_installed(plan.definition)
        if plan.definition.runs_code:
            plan.problem.check_files()
        cores, most = plan.definition.cores or 1, self.engine.largest_pool
        if cores > most > 0:
            advice = " With --engine local it can have all." * (self.engine.name == "ray")
            raise InputError(f"cores is {cores}, but a trial can have at most {most} here.{advice}")

    def _take_stock(self, plan: Plan, reuse: int | None) -> tuple[dict[str, Any], Copies | None]:
        """The notes of a new study, and the trials that it takes over."""
        notes = take_stock(plan)
        if reuse is None:
            return notes, None
        reused = plan_reuse(self.store, reuse, plan, notes)
        taken = {"reuse": reused.remarks, "reused_trials": len(reused.copies.pairs)}
        return notes | taken | {"reuse_of": reuse}, reused.copies

    def _start(self, plan: Plan, status: Status) -> Status:
        status = replace(status, state="running", error=None, engine=self.engine.name)
        machine = {"engine": self.engine.name, "cores": self.engine.cores, **describe_machine()}
        work = (self.store, self.engine, plan, status)
        runner = (
            TuningRunner(*work, self.board, create=self.create, machine=machine)
            if plan.definition.budget
            else Runner(*work, self.board.post)
        )
        self.store.add_session(status, machine)
        self.board.post(status)
        self._running[status.study] = runner
        threading.Thread(target=self._run, args=[runner], name="study", daemon=True).start()
        return status

    def _run(self, runner: Runner | TuningRunner) -> None:
        status = runner.run()
        with self._lock:
            del self._running[status.study]
            self.board.post(status)
            self._lock.notify_all()

    def _whole(self, study: int) -> int:
        """An unfinished round is stopped and resumed with its tuning."""
        status = self.board.get(study)
        return status.parent if status.parent and status.state != "finished" else study

    def _check_room(self) -> None:
        if self._closed or self.engine.fault:
            raise UnavailableError("the orchestrator is shutting down.")
        if len(self._running) >= MAX_RUNNING_STUDIES:
            raise BusyError(f"{MAX_RUNNING_STUDIES} studies are running. Wait for one to end.")
