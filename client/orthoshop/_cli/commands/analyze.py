"""`orthoshop analyze`"""

from typing import Annotated, Literal

import typer

from orthoshop._cli import table_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import DetailsFlag, JsonFlag, Step, again_with, print_json
from orthoshop._cli.saving import ForceFlag
from orthoshop._cli.table_options import column
from orthoshop._console import tell


@app.command()
def analyze(
    table: options.TableFile,
    response: Annotated[
        list[str] | None,
        column("The results. Repeat it for replicates. Default: the last such columns."),
    ] = None,
    factor: Annotated[
        list[str] | None,
        column("A factor. Repeat it. Default: the columns that look like settings."),
    ] = None,
    goal: Annotated[
        Literal["min", "max", "nominal"] | None,
        typer.Option(
            metavar="AIM",
            help="What is good: min, max, or nominal for a mean on target.",
            show_default="min, or that of an exported study",
        ),
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="VALUE", help="With --goal nominal: the value to aim at."),
    ] = None,
    interaction: Annotated[
        list[str] | None, typer.Option(metavar="A:B", help="An interaction to test. Repeat it.")
    ] = None,
    pool: Annotated[
        list[str] | None, typer.Option(metavar="TERM", help="A term to pool into the error.")
    ] = None,
    block: Annotated[str | None, column("Instances, days or other blocks.")] = None,
    seed_column: Annotated[str | None, column("The seeds that the runs share.")] = None,
    noise: Annotated[
        list[str] | None, column("A factor of the outer array, which nobody sets. Repeat it.")
    ] = None,
    readings: Annotated[
        bool | None,
        typer.Option(help="Whether a run's responses are repeated readings of one specimen."),
    ] = None,
    gap: Annotated[
        bool, typer.Option("--gap", help="Analyse the percent gap to each block's best result.")
    ] = False,
    reached: Annotated[
        str | None, column("For run times: false where the budget cut a trial off.")
    ] = None,
    cutoff: Annotated[
        float | None,
        typer.Option(
            metavar="TIME", help="For run times: the budget at which trials were cut off."
        ),
    ] = None,
    sheet: options.Sheet = None,
    out: options.Report = None,
    export: options.Export = None,
    force: ForceFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the best settings in a table of results that were measured elsewhere."""
    from orthoshop._analyses.analyze import analyze as analyze_table
    from orthoshop._cli.render import print_analysis

    options.check_report(out, table, force=force)
    results = analyze_table(
        table,
        response or (),
        factors=factor,
        goal=goal,
        interactions=interaction or (),
        pool=pool or (),
        block=block,
        gap=gap,
        reached=reached,
        cutoff=cutoff,
        sheet=sheet,
        noise=noise or (),
        seed_column=seed_column,
        target=target,
        readings=readings,
    )
    for remark in results.remarks:
        tell(remark)
    options.write_files(results, out, export, force=force)
    if as_json:
        print_json(results.to_json())
    else:
        print_analysis(results, details)
        # The direction is the likeliest thing to be wrong, and only the user knows it.
        assumed = goal is None and results._analysis.goal == "min"
        turn = Step(again_with("--goal", "max"), "if a larger result is better")
        options.print_next_steps(details, out, [turn] * (assumed and not (reached or cutoff)))
