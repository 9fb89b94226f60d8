"""Running studies and reading their results."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self
from uuid import uuid4

from orthoshop._shops.timetable import Timetable
from orthoshop._studies import DEFAULT_DATABASE, DEFAULT_ENGINE
from orthoshop._studies.comparison_results import ComparisonResults
from orthoshop._studies.results import Results
from orthoshop._studies.study import Study
from orthoshop._studies.tuning_results import TuningResults
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.hosting import FileSite, ServerSite, Startup, Studies
from orthoshop_orchestrator.results import (
    ComparisonRecord,
    Findings,
    TuningRecord,
    load_definition,
    load_notes,
    load_plan,
    load_schedule,
)
from orthoshop_orchestrator.studies import (
    Definition,
    Status,
    check_allowed,
    check_installed,
    is_settled,
    with_budget,
)

if TYPE_CHECKING:
    import pandas as pd


class Client:
    """The studies in the database file `db`, or those of the `server` at HOST:PORT.

    Reading starts nothing. To run a study on a file, the client joins the orchestrator that holds
    it, or else starts one with `engine`, `workers` and `ray_address`. That one lives in this
    process until the client is closed, or with `detach` in a process of its own until it is idle.
    If no engine is named and Ray cannot run, the local engine stands in.

    For a server, `token`, `ca` (a file of certificates to trust) and `no_tls` default to
    ORTHOSHOP_TOKEN, ORTHOSHOP_CA and ORTHOSHOP_NO_TLS. `announce` is told what is going on.
    """

    def __init__(
        self,
        db: str | Path | None = None,
        *,
        server: str | None = None,
        engine: Literal["ray", "local"] = DEFAULT_ENGINE,
        workers: int | None = None,
        ray_address: str | None = None,
        detach: bool = False,
        allow_commands: bool = True,
        token: str | None = None,
        ca: str | Path | None = None,
        no_tls: bool = False,
        announce: Callable[[str], None] = lambda remark: None,
    ) -> None:
        self._allow_commands = allow_commands
        self._site: FileSite | ServerSite
        if server is None:
            path = str(Path(db or DEFAULT_DATABASE).resolve())
            chosen = engine, workers, ray_address, allow_commands
            startup = Startup(path, *chosen, fall_back=engine is DEFAULT_ENGINE)
            self._site = FileSite(startup, detach, announce)
        elif db is not None:
            raise InputError("give either a database or a server, not both.")
        elif workers or ray_address:
            raise InputError("a server has its own workers and Ray address. Set them on `serve`.")
        else:
            self._site = ServerSite(server, token, ca, no_tls)

    def run(
        self,
        study: Study,
        on_progress: Callable[[Status], None] | None = None,
        *,
        reuse: int | None = None,
    ) -> Results:
        """Submit a study, wait for it and return its results. Ctrl-C cancels it."""
        number = self.submit(study, reuse=reuse)
        try:
            self.wait(number, on_progress)
        except KeyboardInterrupt:
            self.cancel(number)
            raise
        return self.results(number)

    def check(self, study: Study) -> None:
        """Refuse a study that this client may not submit."""
        self._check(study.definition)

    def submit(
        self, study: Study, request_id: str | None = None, *, reuse: int | None = None
    ) -> int:
        """Start a study and return its id. The same `request_id` never starts a second one.

        It takes over from the study with the id `reuse` the trials that it would repeat.
        """
        definition, shops = study._plan.definition, study._shops
        self.check(study)
        request = request_id or uuid4().hex
        self.studies()  # A file that cannot be used is refused before an engine starts.
        if reuse is not None:
            self.status(reuse)
        return self._site.start(
            lambda remote: remote.submit(definition, shops, request, reuse), definition.algorithms
        ).study

    def resume(
        self, study: int, *, budget: int | None = None, retry_failed: bool = False
    ) -> Status:
        """Start the trials that a study lacks, from its stored definition and instances.

        A tuning goes on to a larger `budget`, which counts the trials that it has made too.
        With `retry_failed`, the trials that failed are run again.
        """
        status = self.status(study)
        retry_failed = retry_failed and self._has_failures(status)
        if is_settled(status, budget) and not retry_failed:
            return status
        definition = self._site.read(lambda source: load_definition(source, study))
        self._check(definition)
        if budget is not None and budget != status.planned:
            with_budget(definition, budget)  # A wrong one is refused before an engine starts.
        return self._site.start(
            lambda remote: remote.resume(study, budget, retry_failed), definition.algorithms
        )

    def cancel(self, study: int) -> Status:
        """Stop a study. It keeps its finished trials, and can be resumed."""
        return self._site.cancel(study)

    def watch(self, study: int) -> Iterator[Status]:
        """The study's status, now and as it changes, until it is no longer running."""
        return self._site.watch(study)

    def wait(self, study: int, on_progress: Callable[[Status], None] | None = None) -> Status:
        for status in self.watch(study):
            if on_progress:
                on_progress(status)
        return status

    def studies(self) -> list[Status]:
        return self._site.read(lambda source: source.statuses())

    def status(self, study: int) -> Status:
        return self._site.read(lambda source: source.status(study))

    def study(self, study: int) -> Study:
        """A stored study, ready to be submitted again."""
        plan = self._site.read(lambda source: load_plan(source, study))
        return Study._of(plan.definition, plan.shops)

    def results(self, study: int, response: str | None = None) -> Results:
        """The trials so far and their analysis, for the study's own response or another."""

        def read(source: Studies) -> Results:
            results = of_its_kind(source)
            results.reused = load_notes(source, study).get("reuse", [])
            return results

        def of_its_kind(source: Studies) -> Results:
            status, findings = source.status(study), Findings.load(source, study)
            sessions = source.query("sessions", study=study)
            if findings.definition.budget:
                return TuningResults(status, TuningRecord.load(source, study), sessions, response)
            if findings.definition.solvers:
                record = ComparisonRecord.load(source, study, findings, sessions)
                return ComparisonResults(status, record, response)
            curves = None
            if findings.definition.command and findings.definition.stop.seconds:
                curves = source.query("curves", study=study, axis="wall_seconds")
            return Results(status, findings, sessions, response, curves)

        return self._site.read(read)

    def timetable(self, study: int, trial: int) -> Timetable:
        """The best schedule of a trial."""
        return Timetable(*self._site.read(lambda source: load_schedule(source, study, trial)))

    def query(self, name: str, **parameters: int | str) -> "pd.DataFrame":
        """One of the named queries, such as `query("curves", study=1, axis="evaluations")`."""
        return self._site.read(lambda source: source.query(name, **parameters)).to_pandas()

    def close(self) -> None:
        """Let go of the database, after any studies that run in this process have ended."""
        self._site.close(wait=True)

    def _has_failures(self, status: Status) -> bool:
        if status.failed or not status.confirmation_trials:
            return bool(status.failed)
        return bool(self.query("trials", study=status.study)["failure"].notna().any())

    def _check(self, definition: Definition) -> None:
        check_allowed(definition, self._allow_commands)
        # A server has its own programs, and checks them itself.
        if isinstance(self._site, FileSite):
            check_installed(definition)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._site.close(wait=kind is None)
