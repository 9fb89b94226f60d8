"""Following a study from a terminal: the progress bar and Ctrl-C."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer
from rich import progress

from orthoshop._cli.output import print_json
from orthoshop._cli.results_output import print_results
from orthoshop._cli.study_options import Place
from orthoshop._console import err, tell
from orthoshop._studies.client import Client
from orthoshop._studies.results import Results
from orthoshop_core.errors import RunError, UnavailableError
from orthoshop_orchestrator.results import machine_cautions
from orthoshop_orchestrator.studies import Status

# In a log file, progress is a line this often.
_LOG_SECONDS = 10


def follow(
    client: Client,
    start: Callable[[], int],
    *,
    db: Path | None,
    server: str | None,
    detach: bool,
    as_json: bool,
    details: bool,
) -> None:
    """Start a study with `start`, see it to its end, print its results and close the client."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with client:
        study = start()
        place = Place(study, db, server)
        show, resume = map(place.command, ("show", "resume"))
        if detach:
            if as_json:
                print_json(client.results(study).to_json())
            else:
                print(study)
            tell(f"Study {study} is {client.status(study).state}. See it with: {show}")
            return
        try:
            with progress_bar() as update:
                status = client.wait(study, _telling_of_waits(update))
        except KeyboardInterrupt:
            status = client.cancel(study)
            kept = f"{status.trials:,} of {status.planned:,} trials"
            tell(f"Stopped study {study}, and kept {kept}. Continue with: {resume}")
            raise typer.Exit(130) from None
        except UnavailableError as error:
            raise RunError(
                f"{error}\nThe trials so far are kept. Continue with: {resume}"
            ) from None
        if as_json or status.state == "finished":
            print_results(client.results(study), place, as_json=as_json, details=details)
            # Closing may wait for studies that have joined, and the results need not.
            sys.stdout.flush()
        if status.state != "finished":
            tell(f"{status.summary()}\nContinue with: {resume}")
            if status.error:
                tell("That uses the study as it was stored. If you change its file, run that anew.")
        elif status.failed and as_json:
            tell(f"To run the failed trials again: {resume} --retry-failed")
    if status.state != "finished":
        raise typer.Exit(1)


def _telling_of_waits(update: Callable[[Status], None]) -> Callable[[Status], None]:
    told = None

    def follow(status: Status) -> None:
        nonlocal told
        if status.waiting and status.waiting != told:
            tell(status.waiting)
        told = status.waiting
        update(status)

    return follow


def tell_reuse(results: Results) -> None:
    """Before the new trials run, so that there is time to stop them."""
    for remark in (*results.reused, *machine_cautions(results._sessions)):
        tell(remark)


@contextmanager
def progress_bar() -> Iterator[Callable[[Status], None]]:
    if not err.is_terminal:
        yield _progress_log()
        return
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=err,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=None)

    def update(status: Status) -> None:
        phase, done, total = _phase(status)
        bar.update(task, description=phase, completed=done, total=total)

    with bar:
        yield update


def _progress_log() -> Callable[[Status], None]:
    due = 0.0

    def update(status: Status) -> None:
        nonlocal due
        if time.monotonic() >= due and status.state == "running":
            tell("{}: {:,} of {:,} trials".format(*_phase(status)))
            due = time.monotonic() + _LOG_SECONDS

    return update


def _phase(status: Status) -> tuple[str, int, int]:
    name = f"Study {status.study}"
    if status.confirmation_planned:
        return f"{name}, confirmation", status.confirmation_trials, status.confirmation_planned
    return (
        name + f" ({status.failed:,} failed)" * bool(status.failed),
        status.trials,
        status.planned,
    )
