"""Which solver is better, from results that were measured here or elsewhere."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from orthoshop._shown import Shown
from orthoshop_analysis import comparing
from orthoshop_analysis.reading import SolverTable, read_solver_table, read_table
from orthoshop_analysis.reports import Section, Table, export_files, render_report
from orthoshop_core.errors import InputError
from orthoshop_core.outputs import write_file, write_folder
from orthoshop_core.phrases import as_argument
from orthoshop_core.tables import with_columns_only

if TYPE_CHECKING:
    from orthoshop_analysis.charts import Figure


class Comparison(Shown):
    """Solvers ranked over instances. `to_json` has every figure, under the keys of `--json`."""

    def __init__(
        self,
        scores: comparing.Scores,
        title: str,
        *,
        source: str = "",
        remarks: Sequence[str] = (),
        conditions: str = "",
        anytime: pd.DataFrame | None = None,
        appendix: Sequence[Section] = (),
    ) -> None:
        self._comparison = comparing.compare(scores)
        self._title, self._remarks, self._conditions = title, list(remarks), conditions
        self._source, self._anytime, self._appendix = source, anytime, appendix

    @property
    def answer(self) -> str:
        return "\n".join(comparing.answer_of(self._comparison))

    @property
    def conclusion(self) -> str:
        """One paragraph: who is best, who cannot be told from it, and on what evidence."""
        return comparing.verdict_of(self._comparison, self._conditions)

    @property
    def warnings(self) -> list[str]:
        return [*self._remarks, *comparing.cautions_of(self._comparison)]

    @property
    def best(self) -> str | None:
        """The solver that ranks first, or None if the machine was disturbed.

        The conclusion says if its lead may be chance.
        """
        return None if self._comparison.scores.withheld else self._comparison.best

    def to_frame(self) -> pd.DataFrame:
        """A row a solver, the best first."""
        return self.tables()[0].frame

    def tables(self) -> list[Table]:
        """The solvers, the results by instance, and the pairs."""
        return comparing.comparison_tables(self._comparison)

    def figures(self, dark: bool = False) -> "list[Figure]":
        from orthoshop_analysis.charts import comparison_figures

        return comparison_figures(self._comparison, self._anytime, dark)

    def sections(self, dark: bool = False) -> list[Section]:
        """The words, tables and figures by topic, the answer first."""
        tables, figures = self.tables(), self.figures(dark)
        return [
            Section("Answer", self.answer, tables=tables[:1], figures=figures[:1]),
            Section("Conclusion", self.conclusion),
            Section("Tables", tables=tables[1:]),
            Section("Pictures", figures=figures[1:]),
        ]

    def to_json(self) -> dict[str, Any]:
        words = {"conclusion": self.conclusion, "warnings": self.warnings}
        return self._comparison.to_json() | words

    def to_html(self) -> str:
        """The report."""
        opening, *sections = *self.sections(), *self._appendix
        return render_report(None, self._title, sections, opening=opening, warnings=self.warnings)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes one HTML file that opens offline."""
        write_file(path, self.to_html())

    def export(self, folder: str | os.PathLike[str], *, force: bool = False) -> list[Path]:
        """Writes each table as CSV and LaTeX, and each figure as SVG and PNG.

        Only with `force` does it replace a file that is the user's own, and never its own input.
        """
        files = export_files(self.tables(), self.figures())
        return write_folder(Path(folder), files, [Path(self._source)], force=force)

    def __repr__(self) -> str:
        return self.conclusion

    def _cautions(self) -> list[str]:
        return self.warnings


def compare(
    table: pd.DataFrame | str | os.PathLike[str],
    *,
    solver: str | Sequence[str] = (),
    instance: str | None = None,
    response: str | None = None,
    goal: Literal["min", "max"] | None = None,
    best_known: str | None = None,
    sheet: str | None = None,
) -> Comparison:
    """Compare solvers in a table, or in a CSV, Excel or Parquet file.

    It has a column a solver, or a row a result. `solver`, `instance`, `response` and `best_known`
    name columns, which are by default found from the table. Several `solver` columns are each a
    solver's results. The `goal` is "min", unless the results are headed as accuracies or profits.
    """
    if goal not in (None, "min", "max"):
        raise InputError(f'the goal must be "min" or "max", not "{goal}".')
    if not isinstance(table, pd.DataFrame):
        table = read_table(table, sheet=sheet)
    frame = with_columns_only(table)
    solvers = [solver] if isinstance(solver, str) else list(solver or ())
    read = read_solver_table(frame, solvers, instance, response, best_known, goal)
    source = table.attrs.get("source", "")
    name = Path(source).name
    repeat = Section("Repeat this comparison", code=_command(read, name or "TABLE", sheet))
    return Comparison(
        read.scores,
        f"Comparison of {name or 'solvers'}",
        source=source,
        remarks=[*table.attrs.get("warnings", ()), *read.remarks],
        appendix=[repeat],
    )


def _command(read: SolverTable, filename: str, sheet: str | None) -> str:
    """The command line that gives this comparison."""
    columns = read.columns
    is_long = columns.solver and columns.instance and len(columns.results) == 1
    options: dict[str, Sequence[str | None]] = {
        "--solver": [columns.solver] if columns.solver else list(columns.results),
        "--instance": [columns.instance],
        "--response": list(columns.results) if is_long else [],
        "--best-known": [read.best_known],
        "--goal": [read.scores.goal],
        "--sheet": [sheet],
    }
    words = [word for flag, values in options.items() for x in values if x for word in (flag, x)]
    return shlex.join(["orthoshop", "compare", as_argument(filename), *words])
