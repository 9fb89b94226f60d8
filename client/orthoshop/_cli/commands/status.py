"""`orthoshop status`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, again_with, print_json, print_next, print_prose

if TYPE_CHECKING:
    from orthoshop_orchestrator.hosting import Situation

_HOLDERS = {
    "embedded": "inside another command",
    "background": "in the background, until it is idle",
    "server": "started by `orthoshop serve`",
}


@app.command()
def status(
    db: options.Database = None, server: options.Server = None, as_json: JsonFlag = False
) -> None:
    """Say which database, server, engine and cores are in use, and what is running."""
    with options.connect(db, server) as client:
        studies = [each for each in client.studies() if each.parent is None]
        situation = client._site.situation()
    running = [each for each in studies if each.state == "running"]
    if as_json:
        activity = {"studies": len(studies), "running": [each.to_json() for each in running]}
        return print_json(asdict(situation) | activity)
    count = f"It holds {len(studies):,} stud{'y' if len(studies) == 1 else 'ies'}."
    if not (server or Path(situation.database).exists()):
        count = "The first study will create it."
    print_prose(f"The database is {situation.database}. {count}", wrap=False)
    if situation.starting:
        print_prose("Another command has taken it, and is starting its engine for a study.")
        return print_next(Step(again_with(), "says more in a few seconds"))
    print_prose(_about_the_server(situation))
    for text in [each.summary() for each in running] or ["Nothing is running."]:
        print_prose(text)
    if studies:
        newest = options.Place((running or studies)[-1].study, db, server)
        if running:
            return print_next(Step(newest.command("show"), "gives its answer so far"))
        return print_next(Step(newest.command("show"), "gives the newest study's answer"))
    return print_next(options.FIRST_STEP)


def _about_the_server(situation: "Situation") -> str:
    cores = f"{situation.cores} core{'s' * (situation.cores != 1)}"
    if situation.server is None:
        return (
            f"No server is in use. A study starts its own, on this machine's {cores}, and runs "
            "its trials with the engine ray (the Ray framework), or local where Ray cannot run."
        )
    whose = f" (process {situation.pid}, {_HOLDERS[situation.kind]})" if situation.kind else ""
    return (
        f"The server is at {situation.server}{whose}. "
        f"It runs trials with the engine {situation.engine}, on {cores}."
    )
