"""`orthoshop show`."""

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag


@app.command()
def show(
    study: options.StudyId,
    response: options.Response = None,
    db: options.Database = None,
    server: options.Server = None,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Give a study's answer, from the trials that it has so far."""
    from orthoshop._cli.results_output import print_results

    with options.connect(db, server) as client:
        results = client.results(study, response)
    print_results(results, options.Place(study, db, server), as_json=as_json, details=details)
