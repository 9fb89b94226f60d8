"""`orthoshop resume`."""

from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag


@app.command()
def resume(
    context: typer.Context,
    study: options.StudyId,
    budget: Annotated[
        int | None,
        typer.Option(metavar="TRIALS", help="For a tuning: a larger total, to search on."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run the trials that failed again.")
    ] = False,
    engine: options.EngineChoice = options.Engine.ray,
    ray_address: options.RayAddress = None,
    workers: options.Workers = None,
    detach: options.Detach = False,
    db: options.Database = None,
    server: options.Server = None,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Run the trials that a study lacks, or follow one that is running."""
    from orthoshop._cli.following import follow

    chosen = options.engine_of(context, engine)
    client = options.connect(
        db, server, engine=chosen, ray_address=ray_address, workers=workers, detach=detach
    )
    follow(
        client,
        lambda: client.resume(study, budget=budget, retry_failed=retry_failed).study,
        db=db,
        server=server,
        detach=detach,
        as_json=as_json,
        details=details,
    )
