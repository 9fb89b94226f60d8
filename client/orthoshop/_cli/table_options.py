"""What the commands on a table of results share: their options, and the files that they write."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orthoshop._cli.output import Step, again_with, free_name, print_next
from orthoshop._cli.saving import save
from orthoshop._console import tell
from orthoshop_core.errors import InputError
from orthoshop_core.outputs import check_outputs

if TYPE_CHECKING:
    from orthoshop._analyses.analyze import Analysis
    from orthoshop._analyses.compare import Comparison

TableFile = Annotated[
    Path, typer.Argument(metavar="TABLE", help="A CSV, Excel or Parquet file of results.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet to read.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report (.html).")]
Export = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Write tables (CSV, LaTeX) and figures (SVG, PNG)."),
]


def column(purpose: str) -> Any:
    return typer.Option(metavar="COLUMN", help=purpose)


def check_report(out: Path | None, table: Path, *, force: bool) -> None:
    from orthoshop_analysis.reports import REPORT_SUFFIXES

    if out and out.suffix.lower() not in REPORT_SUFFIXES:
        raise InputError(f"{out}: a report's name must end in .html. For tables, use --export.")
    check_outputs([out], [table], force=force)


def write_files(
    results: "Analysis | Comparison", out: Path | None, export: Path | None, *, force: bool
) -> None:
    """The export goes first: if it is refused, nothing has been written."""
    report = {out: results.to_html()} if out else {}
    if export:
        tell(f"Wrote {len(results.export(export, force=force))} files to {export}.")
    save(report, force=force)


def print_next_steps(details: bool, out: Path | None, first: Sequence[Step] = ()) -> None:
    steps = [*first] if details else [*first, Step(again_with("--details"), "prints the tables")]
    if out is None:
        steps.append(
            Step(again_with("--out", free_name("report.html")), "writes the plots and tables")
        )
    print_next(
        *steps or [Step(again_with("--export", free_name("paper")), "writes them for a paper")]
    )
