"""`orthoshop compare`"""

from typing import Annotated, Literal

import typer

from orthoshop._cli import table_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag, print_json
from orthoshop._cli.saving import ForceFlag
from orthoshop._cli.table_options import column
from orthoshop._console import tell


@app.command()
def compare(
    table: options.TableFile,
    solver: Annotated[
        list[str] | None,
        column("The solver of each row. Or repeat it, for solvers that have a column each."),
    ] = None,
    instance: Annotated[str | None, column("The instance of each row.")] = None,
    response: Annotated[str | None, column("The results.")] = None,
    goal: Annotated[
        Literal["min", "max"] | None,
        typer.Option(
            metavar="AIM",
            help="What is good: min or max.",
            show_default="min, or max for accuracies",
        ),
    ] = None,
    best_known: Annotated[str | None, column("Each instance's best known value, for gaps.")] = None,
    sheet: options.Sheet = None,
    out: options.Report = None,
    export: options.Export = None,
    force: ForceFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Say which solver is better, from a table of results that were measured elsewhere."""
    from orthoshop._analyses.compare import compare as compare_table
    from orthoshop._cli.render import print_comparison

    options.check_report(out, table, force=force)
    comparison = compare_table(
        table,
        solver=solver or (),
        instance=instance,
        response=response,
        goal=goal,
        best_known=best_known,
        sheet=sheet,
    )
    options.write_files(comparison, out, export, force=force)
    if as_json:
        for warning in comparison.warnings:
            tell(warning)
        print_json(comparison.to_json())
    else:
        print_comparison(comparison, details)
        options.print_next_steps(details, out)
