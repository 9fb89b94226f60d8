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

from orthoshop_core.errors import InputError, RunError
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.running.jobs import target_of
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
    ) -> None:
        self._store = store
        self._engine = engine
        self._plan = plan
        self._status = status
        self._publish = publish
        self._target = target_of(plan)
        self._arrivals: SimpleQueue[tuple[Trial, Future[Any]] | None] = SimpleQueue()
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
                self._engine.cancel(self._status.study)
                self._commit()
            end = _Ended("finished")
        except _Ended as ended:
            end = ended
        except Exception as error:  # Whatever it is, the study must not be left as running.
            end = _Ended("interrupted", describe(error))
        return self._store.end(self._next_status(state=end.state, error=end.error))

    def _confirmation_runs(self) -> list[Run]:
        if self._status.confirmation_planned or not self._plan.definition.design.confirm:
            return [run for run in self._plan.runs if run.role != "design"]
        runs = Findings.load(self._store, self._status.study).confirmation_runs()
        if runs:
            planned = len(runs) * self._plan.layout.trials_per_run
            status = self._next_status(confirmation_planned=planned)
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
                self._submit(trial)
                running += 1
            if not running:
                return self._commit()
            if time.monotonic() >= self._commit_due:
                self._commit()
            running -= self._collect()

    def _missing_trials(self, runs: Sequence[Run]) -> Iterator[Trial]:
        status = self._status
        stored = self._store.stored_trials(
            status.study, status.planned + status.confirmation_planned
        )
        missing = (trial for trial in self._plan.layout.trials(runs) if not stored[trial.number])
        # A tuning may well start where everything fails, and decides for itself when to give up.
        if status.trials > status.failed or status.round:
            return missing
        first = list(islice(missing, FIRST_TRIALS))
        self._on_probation = {trial.number for trial in first}
        return chain(first, missing)

    def _submit(self, trial: Trial) -> None:
        try:
            job, cores = self._target.job(trial), self._plan.definition.cores
            future = self._engine.submit(job, self._status.study, cores=cores)
        except InputError as error:
            # The best levels may be a combination that no run had, and too large for memory.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(partial(self._arrive, trial))

    def _arrive(self, trial: Trial, future: Future[Any]) -> None:
        self._arrivals.put((trial, future))

    def _collect(self) -> int:
        """Wait for trials to end, at most until a commit is due, and return how many did."""
        # Even with nothing to commit, wake now and then: the cluster may have grown.
        wait = max(self._commit_due - time.monotonic(), 0) if self._unsaved else 1
        arrivals = []
        with suppress(Empty):
            arrivals.append(self._arrivals.get(timeout=wait))
            while True:
                arrivals.append(self._arrivals.get_nowait())
        for trial, future in filter(None, arrivals):
            if future.cancelled():
                raise _Ended("interrupted", "the engine stopped.")
            self._record(trial, future)
        return len(arrivals) - arrivals.count(None)

    def _record(self, trial: Trial, future: Future[Any]) -> None:
        try:
            measurement = self._target.measure(trial, future.result())
        except Exception as error:  # One trial's fault must not end the others.
            measurement = Measurement(failure="error", error=describe(error))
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


def describe(error: Exception) -> str:
    expected = isinstance(error, InputError | RunError)
    return (str(error) if expected else f"{type(error).__name__}: {error}")[:MAX_ERROR_LENGTH]
