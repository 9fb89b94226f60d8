"""`orthoshop analyze`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from orthoshop._cli.app import app
from orthoshop._cli.output import JsonFlag, print_json
from orthoshop._console import tell
from orthoshop_core.errors import InputError

if TYPE_CHECKING:
    from orthoshop._analyses.analyze import Analysis


def _column(purpose: str) -> Any:
    return typer.Option(metavar="COLUMN", help=purpose)


@app.command()
def analyze(
    table: Annotated[Path, typer.Argument(help="A CSV, Excel or Parquet file of results.")],
    response: Annotated[
        list[str] | None,
        _column("The results. Repeat it for replicates. Default: the last such columns."),
    ] = None,
    factor: Annotated[
        list[str] | None,
        _column("A factor. Repeat it. Default: the columns that look like settings."),
    ] = None,
    goal: Annotated[
        Literal["min", "max", "nominal"], typer.Option(help="What makes a result good.")
    ] = "min",
    target: Annotated[
        float | None, typer.Option(help="With --goal nominal: the value to aim at.")
    ] = None,
    interaction: Annotated[
        list[str] | None, typer.Option(metavar="A:B", help="An interaction to test. Repeat it.")
    ] = None,
    pool: Annotated[
        list[str] | None, typer.Option(metavar="TERM", help="A term to pool into the error.")
    ] = None,
    block: Annotated[str | None, _column("Instances, days or other blocks.")] = None,
    seed_column: Annotated[str | None, _column("The seeds that the runs share.")] = None,
    noise: Annotated[
        list[str] | None, _column("A factor of the outer array, which nobody sets. Repeat it.")
    ] = None,
    readings: Annotated[
        bool | None,
        typer.Option(help="Whether a run's responses are repeated readings of one specimen."),
    ] = None,
    gap: Annotated[
        bool, typer.Option("--gap", help="Analyse the percent gap to each block's best result.")
    ] = False,
    reached: Annotated[
        str | None, _column("For run times: false where the budget cut a trial off.")
    ] = None,
    cutoff: Annotated[
        float | None, typer.Option(help="For run times: the budget at which trials were cut off.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet to read.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write a report (.html).")] = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write tables (CSV, LaTeX) and figures (SVG, PNG)."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Analyse results that were measured elsewhere."""
    from orthoshop._analyses.analyze import analyze as analyze_table
    from orthoshop._cli.render import print_analysis

    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: a report's name must end in .html. For tables, use --export.")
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
    if export:
        _keep_input(table, export, results)
    if out:
        results.report(out)
        tell(f"Wrote {out}.")
    if export:
        tell(f"Wrote {len(results.export(export))} files to {export}.")
    if as_json:
        print_json(results.to_json())
    else:
        print_analysis(results)


def _keep_input(table: Path, folder: Path, analysis: "Analysis") -> None:
    written = [(folder / f"{each.key}.csv").resolve() for each in analysis.tables()]
    if table.resolve() in written:
        raise InputError(f"the export would replace {table}. Choose another folder.")
