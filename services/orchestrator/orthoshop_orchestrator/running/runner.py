"""Running one study: feed the engine, store what comes back, then confirm."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Self

from orthoshop_core.errors import InputError, RunError, SetUpError
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.results.findings import Findings
from orthoshop_orchestrator.running.control import Control, Controls, Precedents
from orthoshop_orchestrator.running.jobs import Jobs
from orthoshop_orchestrator.running.turns import Turns
from orthoshop_orchestrator.running.versions import Versions
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.status import State, Status
from orthoshop_orchestrator.studies.trials import Run, Trial
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_solver.engines import Engine

# A commit waits for the disk, so trials that end this close together share one.
COMMIT_SECONDS = 0.2
# The engine ends a cancelled trial well within this time.
CALL_BACK_SECONDS = 1.0
# If this many trials at the start all fail, the fault is the study's and not a setting's.
FIRST_TRIALS = 8
MAX_ERROR_LENGTH = 10_000


class _Ended(Exception):
    def __init__(self, state: State, error: str | None = None) -> None:
        self.state = state
        self.error = error


class Guards(NamedTuple):
    """What keeps trials apart, and to one version. The rounds of a tuning have these in common."""

    turns: Turns
    versions: Versions

    @classmethod
    @contextmanager
    def of(cls, store: Store, engine: Engine, plan: Plan, study: int) -> Iterator[Self]:
        with closing(Turns(plan, engine, store.path)) as turns:
            yield cls(turns, Versions(store, study, plan))


class Runner:
    """Runs the trials that a study lacks. Only `stop` may be called from another thread."""

    def __init__(
        self,
        store: Store,
        engine: Engine,
        plan: Plan,
        status: Status,
        publish: Callable[[Status], None],
        guards: Guards | None = None,
        earlier_rounds: Precedents | None = None,
    ) -> None:
        self._store = store
        self._engine = engine
        self._plan = plan
        self._status = status
        self._publish = publish
        self._given_guards = guards
        self._jobs = Jobs(plan, engine)
        precedents = earlier_rounds or (lambda: [(status.study, plan)])
        self._controls = Controls(store, plan, precedents, sparing=bool(earlier_rounds))
        # Each records a job that has ended.
        self._arrivals: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._unsaved: list[tuple[Trial, Measurement]] = []
        self._on_probation: set[int] = set()
        # The trials that the engine has, those that must run again, and those that were disturbed.
        self._submitted: dict[Future[Any], Trial] = {}
        self._again: deque[Trial] = deque()
        self._disturbed: set[int] = set()
        self._controls_running = 0
        self._stop_as: State | None = None
        self._clock_zero = time.monotonic() - status.wall_seconds
        self._commit_due = 0.0

    def stop(self, state: State) -> None:
        self._stop_as = self._stop_as or state
        self._arrivals.put(None)

    def run(self) -> Status:
        """Run to the end, whichever end that is, and return the last status."""
        work = self._store, self._engine, self._plan, self._status.study
        given = self._given_guards
        try:
            try:
                with nullcontext(given) if given else Guards.of(*work) as guards:
                    self._turns, self._versions = guards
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
        self._turns.forget()
        while True:
            if self._stop_as:
                raise _Ended(self._stop_as)
            room = self._turns.capacity - len(self._submitted) - self._controls_running
            for _ in range(room):
                # A disturbed trial goes last, when the disturbance may have passed.
                if not (trial := next(waiting, None) or (self._again and self._again.popleft())):
                    break
                future = self._submit(self._jobs, trial, self._status.study)
                self._submitted[future] = trial
                self._when_done(future, partial(self._arrive, future))
            if not self._submitted or time.monotonic() >= self._commit_due:
                self._commit()
                self._start_controls(ending=not (self._submitted or self._controls_running))
            if not (self._submitted or self._controls_running):
                return
            self._tell_of_waiting()
            self._collect()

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

    def _submit(self, jobs: Jobs, trial: Trial, group: object) -> Future[Any]:
        try:
            return self._engine.submit(jobs.of(trial), group, cores=self._plan.definition.cores)
        except InputError as error:
            # The best levels may be a combination that no run had, and too large for memory.
            future: Future[Any] = Future()
            future.set_exception(error)
            return future

    def _when_done(self, future: Future[Any], record: Callable[[], None]) -> None:
        future.add_done_callback(lambda _: self._arrivals.put(record))

    def _start_controls(self, ending: bool) -> None:
        for control in self._controls.due(ending):
            jobs = Jobs(control.plan, self._engine)
            # A group of their own, or they would queue behind the trials that they are to judge.
            future = self._submit(jobs, control.trial, self._controls)
            self._controls_running += 1
            self._when_done(future, partial(self._judge, control, jobs, future))

    def _judge(self, control: Control, jobs: Jobs, future: Future[Any]) -> None:
        self._controls_running -= 1
        again = _measure(jobs, control.trial, future)
        if self._controls.blames_the_set_up(control, again):
            self._commit()
            self._saved(self._store.drop_trials(self._status, control.streak.trials))
            raise SetUpError(f"A trial that worked before now fails too. {again.error}")

    def _tell_of_waiting(self) -> None:
        waiting = self._engine.waiting(self._plan.definition.cores) or self._turns.remark
        if waiting != self._status.waiting:
            self._saved(replace(self._status, waiting=waiting))

    def _collect(self) -> None:
        """Wait for trials to end, at most until a commit is due."""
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

    def _arrive(self, future: Future[Any]) -> None:
        if (trial := self._submitted.pop(future, None)) is None:
            return  # It was called back.
        measurement = _measure(self._jobs, trial, future)
        instance = self._plan.problem.labels[trial.instance - 1]
        self._versions.check(self._plan.solver(trial.run).name, instance)
        if (earlier := self._turns.spoilt_by(trial, measurement)) is not None:
            self._call_back([trial, *earlier])
        elif measurement.disturbed and trial.number not in self._disturbed:
            self._disturbed.add(trial.number)
            self._again.append(trial)
        else:
            self._record(trial, measurement)

    def _call_back(self, ended: list[Trial]) -> None:
        """These trials must run again, and so must all that the engine has."""
        again = {each.number: each for each in (*ended, *self._submitted.values(), *self._again)}
        self._again = deque(again.values())
        self._submitted.clear()
        self._engine.cancel(self._status.study)
        self._commit()
        self._saved(self._store.drop_trials(self._status, [each.number for each in ended]))
        time.sleep(CALL_BACK_SECONDS)

    def _record(self, trial: Trial, measurement: Measurement) -> None:
        self._controls.note(trial, measurement)
        self._unsaved.append((trial, measurement))
        is_censored = measurement.failure == "timeout" and self._plan.definition.measures_run_times
        if is_censored or not measurement.failure:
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
            disturbed=before.disturbed + sum(each.disturbed for each in design),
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


def _measure(jobs: Jobs, trial: Trial, future: Future[Any]) -> Measurement:
    if future.cancelled():
        raise _Ended("interrupted", "the engine stopped.")
    try:
        return jobs.measure(trial, future.result())
    except SetUpError:
        raise
    except Exception as error:  # One trial's fault must not end the others.
        return Measurement(failure="error", error=describe(error))


def describe(error: Exception) -> str:
    expected = isinstance(error, InputError | RunError)
    return (str(error) if expected else f"{type(error).__name__}: {error}")[:MAX_ERROR_LENGTH]
