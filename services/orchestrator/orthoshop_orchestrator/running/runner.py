"""Running one study: feed the engine, store what comes back, then confirm."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any

from orthoshop_core.errors import InputError, RunError, SetUpError
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.running.control import Control, Controls, Precedents
from orthoshop_orchestrator.running.jobs import Target, target_of
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.status import State, Status
from orthoshop_orchestrator.studies.trials import Measurement, Run, Trial
from orthoshop_solver.engines import Engine

# A commit waits for the disk, so trials that end this close together share one.
COMMIT_SECONDS = 0.2
# If this many trials at the start all fail, the fault is the study's and not a setting's.
FIRST_TRIALS = 8
MAX_ERROR_LENGTH = 10_000


class _Ended(Exception):
    def __init__(self, state: State, error: str | None = None) -> None:
        self.state = state
        self.error = error


class Runner:
    """Runs the trials that a study lacks. Only `stop` may be called from another thread."""

    def __init__(
        self,
        store: Store,
        engine: Engine,
        plan: Plan,
        status: Status,
        publish: Callable[[Status], None],
        earlier_rounds: Precedents | None = None,
    ) -> None:
        self._store = store
        self._engine = engine
        self._plan = plan
        self._status = status
        self._publish = publish
        self._target = target_of(plan, engine)
        precedents = earlier_rounds or (lambda: [(status.study, plan)])
        self._controls = Controls(store, plan, precedents, sparing=bool(earlier_rounds))
        # Each records a job that has ended.
        self._arrivals: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._unsaved: list[tuple[Trial, Measurement]] = []
        self._on_probation: set[int] = set()
        self._stop_as: State | None = None
        self._clock_zero = time.monotonic() - status.wall_seconds
        self._commit_due = 0.0

    def stop(self, state: State) -> None:
        self._stop_as = self._stop_as or state
        self._arrivals.put(None)

    def run(self) -> Status:
        """Run to the end, whichever end that is, and return the last status."""
        try:
            try:
                self._run_trials(self._plan.design_runs)
                self._run_trials(self._confirmation_runs())
            finally:
                for group in self._status.study, self._controls:
                    self._engine.cancel(group)
                self._commit()
            end = _Ended("finished")
        except _Ended as ended:
            end = ended
        except SetUpError as error:
            never_worked = self._status.trials == self._status.failed and not self._engine.fault
            given_up = never_worked and self._status.round in (None, 1)
            end = _Ended("failed" if given_up else "interrupted", describe(error))
        except Exception as error:  # Whatever it is, the study must not be left as running.
            end = _Ended("interrupted", describe(error))
        return self._store.end(self._next_status(state=end.state, error=end.error, waiting=None))

    def _confirmation_runs(self) -> list[Run]:
        stored = [run for run in self._plan.runs if run.role != "design"]
        if self._status.confirmation_planned or not self._plan.definition.design.confirm:
            return stored
        runs = Findings.load(self._store, self._status.study).confirmation_runs()
        if stored and runs != stored:
            # Failed trials were run again, and other levels are the best now.
            self._saved(self._store.drop_confirmation(self._status))
        if runs:
            planned = len(runs) * self._plan.layout.trials_per_run
            status = self._next_status(confirmation_planned=planned)
            if runs == stored:
                self._store.save(status)
            else:
                self._store.add_runs(status, runs)
            self._saved(status)
        return runs

    def _run_trials(self, runs: Sequence[Run]) -> None:
        waiting = self._missing_trials(runs)
        running = 0
        while True:
            if self._stop_as:
                raise _Ended(self._stop_as)
            for trial in islice(waiting, max(self._engine.capacity - running, not running)):
                self._submit(self._target, trial, self._status.study, partial(self._record, trial))
                running += 1
            if not running or time.monotonic() >= self._commit_due:
                self._commit()
                running += self._start_controls(ending=not running)
            if not running:
                return
            self._tell_of_waiting()
            running -= self._collect()

    def _missing_trials(self, runs: Sequence[Run]) -> Iterator[Trial]:
        status = self._status
        total = max((run.number for run in runs), default=0) * self._plan.layout.trials_per_run
        stored = self._store.stored_trials(status.study, total)
        missing = (trial for trial in self._plan.layout.trials(runs) if not stored[trial.number])
        # A tuning may well start where everything fails, and decides for itself when to give up.
        if status.trials > status.failed or status.round:
            return missing
        first = list(islice(missing, FIRST_TRIALS))
        self._on_probation = {trial.number for trial in first}
        return chain(first, missing)

    def _submit(
        self, target: Target, trial: Trial, group: object, record: Callable[[Measurement], None]
    ) -> None:
        try:
            job, cores = target.job(trial), self._plan.definition.cores
            future = self._engine.submit(job, group, cores=cores)
        except InputError as error:
            # The best levels may be a combination that no run had, and too large for memory.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(
            lambda _: self._arrivals.put(lambda: record(_measure(target, trial, future)))
        )

    def _start_controls(self, ending: bool) -> int:
        controls = self._controls.due(ending)
        for control in controls:
            target = target_of(control.plan, self._engine)
            # A group of their own, or they would queue behind the trials that they are to judge.
            self._submit(target, control.trial, self._controls, partial(self._judge, control))
        return len(controls)

    def _judge(self, control: Control, again: Measurement) -> None:
        if self._controls.blames_the_set_up(control, again):
            self._commit()
            self._saved(self._store.drop_failed(self._status, control.streak.trials))
            raise SetUpError(f"A trial that worked before now fails too. {again.error}")

    def _tell_of_waiting(self) -> None:
        if (waiting := self._engine.waiting(self._plan.definition.cores)) != self._status.waiting:
            self._saved(replace(self._status, waiting=waiting))

    def _collect(self) -> int:
        """Wait for trials to end, at most until a commit is due, and return how many did."""
        # Even with nothing to commit, wake now and then: the cluster may have grown.
        wait = max(self._commit_due - time.monotonic(), 0) if self._unsaved else 1
        arrivals = []
        with suppress(Empty):
            arrivals.append(self._arrivals.get(timeout=wait))
            while True:
                arrivals.append(self._arrivals.get_nowait())
        faults = []
        for record in filter(None, arrivals):
            try:
                record()
            except SetUpError as fault:  # The other trials that have ended are still results.
                faults.append(fault)
        if faults:
            raise faults[0]
        return len(arrivals) - arrivals.count(None)

    def _record(self, trial: Trial, measurement: Measurement) -> None:
        self._controls.note(trial, measurement)
        self._unsaved.append((trial, measurement))
        if not measurement.failure:
            self._on_probation.clear()
        elif trial.number in self._on_probation:
            self._on_probation.remove(trial.number)
            if not self._on_probation:
                raise _Ended("failed", f"its first trials all failed. {measurement.error}")

    def _commit(self) -> None:
        if not self._unsaved:
            return
        finished, self._unsaved = self._unsaved, []
        design = [measured for trial, measured in finished if trial.run.role == "design"]
        before = self._status
        status = self._next_status(
            trials=before.trials + len(design),
            failed=before.failed + sum(each.failure is not None for each in design),
            missed=before.missed + sum(each.reached is False for each in design),
            confirmation_trials=before.confirmation_trials + len(finished) - len(design),
        )
        self._store.add_trials(status, finished)
        self._saved(status)
        self._commit_due = time.monotonic() + COMMIT_SECONDS

    def _next_status(self, **changes: Any) -> Status:
        return replace(self._status, wall_seconds=time.monotonic() - self._clock_zero, **changes)

    def _saved(self, status: Status) -> None:
        self._status = status
        self._publish(status)


def _measure(target: Target, trial: Trial, future: Future[Any]) -> Measurement:
    if future.cancelled():
        raise _Ended("interrupted", "the engine stopped.")
    try:
        return target.measure(trial, future.result())
    except SetUpError:
        raise
    except Exception as error:  # One trial's fault must not end the others.
        return Measurement(failure="error", error=describe(error))


def describe(error: Exception) -> str:
    expected = isinstance(error, InputError | RunError)
    return (str(error) if expected else f"{type(error).__name__}: {error}")[:MAX_ERROR_LENGTH]
