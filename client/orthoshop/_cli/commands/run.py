"""`orthoshop run`."""

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag
from orthoshop._console import tell


@app.command()
def run(
    context: typer.Context,
    source: options.StudySource,
    seed: options.InPlace = None,
    replicates: options.InPlace = None,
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
    """Run a study, and say which levels of its factors, or which of its solvers, are best."""
    from orthoshop._studies.study import Study

    changes = {"seed": seed, "replicates": replicates, "response": response}
    study = Study.load(source, **{key: each for key, each in changes.items() if each is not None})
    for warning in study.warnings:
        tell(warning)

    from orthoshop._cli.following import follow, tell_reuse

    chosen = options.engine_of(context, engine)
    client = options.connect(
        db, server, engine=chosen, ray_address=ray_address, workers=workers, detach=detach
    )

    def start() -> int:
        number = client.submit(study, reuse=reuse)
        if reuse is not None:
            tell_reuse(client.results(number))
        return number

    follow(client, start, db=db, server=server, detach=detach, as_json=as_json, details=details)
