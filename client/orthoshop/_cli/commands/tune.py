"""`orthoshop tune`."""

from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag
from orthoshop._console import tell


@app.command()
def tune(
    context: typer.Context,
    source: Annotated[
        str, typer.Argument(metavar="STUDY", help="A study file, or irace's scenario.txt.")
    ],
    budget: Annotated[
        int | None,
        typer.Option(metavar="TRIALS", help="The most trials to run, confirmation included."),
    ] = None,
    seed: options.InPlace = None,
    response: options.Response = None,
    reuse: options.Reuse = None,
    engine: options.EngineChoice = options.Engine.ray,
    ray_address: options.RayAddress = None,
    workers: options.Workers = None,
    detach: options.Detach = False,
    db: options.Database = None,
    server: options.Server = None,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Search for the best settings round by round, and confirm them on fresh seeds."""
    from orthoshop._cli.following import follow
    from orthoshop._studies.tune import as_tuning

    changes = {"seed": seed, "response": response}
    study = as_tuning(
        source, budget, tell, **{k: to for k, to in changes.items() if to is not None}
    )
    for warning in study.warnings:
        tell(warning)
    chosen = options.engine_of(context, engine)
    client = options.connect(
        db, server, engine=chosen, ray_address=ray_address, workers=workers, detach=detach
    )
    follow(
        client,
        lambda: client.submit(study, reuse=reuse),
        db=db,
        server=server,
        detach=detach,
        as_json=as_json,
        details=details,
    )
