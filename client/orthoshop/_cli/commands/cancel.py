"""`orthoshop cancel`."""

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, Step, print_json, print_next
from orthoshop._console import out


@app.command()
def cancel(
    study: options.StudyId,
    db: options.Database = None,
    server: options.Server = None,
    as_json: JsonFlag = False,
) -> None:
    """Stop a study. It keeps its finished trials, and can be resumed."""
    with options.connect(db, server) as client:
        status = client.cancel(study)
    if as_json:
        print_json(status.to_json())
    else:
        out.print(status.summary(), soft_wrap=True)
        place = options.Place(study, db, server)
        resume = [Step(place.command("resume"), "goes on from there")] * (
            status.state != "finished"
        )
        print_next(Step(place.command("show"), "gives the answer so far"), *resume)
