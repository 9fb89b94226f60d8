"""`orthoshop show`."""

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag


@app.command()
def show(
    study: options.StudyId,
    response: options.Response = None,
    db: options.Database = None,
    server: options.Server = None,
    as_json: JsonFlag = False,
) -> None:
    """Analyse the trials that a study has so far."""
    from orthoshop._cli.following import print_results

    with options.connect(db, server) as client:
        print_results(client.results(study, response), as_json)
