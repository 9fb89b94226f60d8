"""Statistics of results that were measured elsewhere."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from orthoshop._result_columns import assign_roles, spelled, spelled_term
from orthoshop_analysis import analysis as statistics
from orthoshop_analysis.conclusion import conclusion
from orthoshop_analysis.terms import Level, term_name


class Analysis:
    """What an experiment showed. `to_json` has every figure, under the keys of `--json`."""

    def __init__(
        self, analysis: statistics.Analysis, source: str = "", remarks: Sequence[str] = ()
    ) -> None:
        self._analysis = analysis
        self._source = source
        self._remarks = list(remarks)

    @property
    def conclusion(self) -> str:
        return "\n".join(conclusion(self._analysis))

    @property
    def warnings(self) -> list[str]:
        return [*self._remarks, *self._analysis.warnings]

    @property
    def best(self) -> dict[str, Level]:
        return self._analysis.best

    @property
    def level_means(self) -> dict[str, dict[Level, float]]:
        levels = self._analysis.data.levels
        return {
            factor: dict(zip(levels[factor], means.values.tolist(), strict=True))
            for factor, means in self._analysis.means.items()
        }

    @property
    def ranges(self) -> dict[str, float]:
        return {factor: means.range for factor, means in self._analysis.means.items()}

    @property
    def ranks(self) -> dict[str, int]:
        return dict(self._analysis.ranks)

    @property
    def anova(self) -> pd.DataFrame:
        """Indexed by term, with the columns df, ss, ms, f, p and contribution."""
        return pd.DataFrame(self.to_json()["anova"]).set_index("term")

    def to_json(self) -> dict[str, Any]:
        return self._analysis.to_json()

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes one HTML file that opens offline."""
        Path(path).write_text(self._html(), encoding="utf-8")

    def export(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes each table as CSV and LaTeX, and each figure as SVG and PNG."""
        from orthoshop_analysis.export import export_results

        return export_results(self._analysis, folder)

    def __repr__(self) -> str:
        return self.conclusion

    def _html(self) -> str:
        from orthoshop_analysis.report import Section, render_report

        name = Path(self._source).name
        repeat = Section(
            "Repeat this analysis",
            text="\n".join(self._remarks),
            code=_command(self._analysis, name or "TABLE"),
        )
        return render_report(
            self._analysis, f"Analysis of {name or self._analysis.response}", [repeat]
        )


def analyze(
    table: pd.DataFrame | str | os.PathLike[str],
    response: str | Sequence[str] = (),
    *,
    factors: Sequence[str] | None = None,
    goal: Literal["min", "max", "nominal"] = "min",
    interactions: Sequence[str] = (),
    pool: Sequence[str] = (),
    block: str | None = None,
    gap: bool = False,
    reached: str | None = None,
    cutoff: float | None = None,
    sheet: str | None = None,
) -> Analysis:
    """Analyse a table, or a CSV, Excel or Parquet file, with a row a run or a trial.

    `response` is the column of results, or several that are replicates; by default the last one.
    `factors` are by default the other columns. `interactions` are written "A:B", and the terms in
    `pool` join the error. `block` names a column of instances, and with `gap` each result becomes
    its percent gap to the best of its block. For run times, give `reached`, a column that is false
    where the budget cut a trial off, or `cutoff`, the budget itself.
    """
    if not isinstance(table, pd.DataFrame):
        from orthoshop._tables import read_table

        table = read_table(table, sheet=sheet)
    frame: pd.DataFrame = table.rename(columns=str)
    remarks = list(frame.attrs.get("warnings", ()))
    responses = [spelled(frame, name) for name in _listed(response)]
    if not responses and len(frame.columns):
        responses = [frame.columns[-1]]
        remarks.append(f'The last column, "{responses[0]}", is taken as the response.')
    roles = assign_roles(
        frame,
        responses,
        [spelled(frame, name) for name in _listed(factors or ())],
        block and spelled(frame, block),
        reached and spelled(frame, reached),
    )
    analysis = statistics.analyze(
        roles.table,
        responses,
        roles.factors,
        goal=goal,
        interactions=[spelled_term(frame, term) for term in _listed(interactions)],
        pool=[spelled_term(frame, term) for term in _listed(pool)],
        block=roles.block,
        references={} if gap else None,
        reached=roles.reached,
        cutoff=cutoff,
    )
    return Analysis(analysis, frame.attrs.get("source", ""), remarks + roles.remarks)


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _command(analysis: statistics.Analysis, filename: str) -> str:
    """The command line that gives this analysis, with nothing left to a default."""
    layout = analysis.layout
    options: dict[str, Sequence[object]] = {
        "--response": layout.responses,
        "--factor": analysis.data.factors,
        "--goal": [analysis.goal],
        "--interaction": list(map(term_name, analysis.pair_means)),
        "--pool": list(map(term_name, analysis.pooled)),
        "--block": [layout.block],
        "--reached": [layout.reached],
        "--cutoff": [analysis.cutoff],
    }
    words = ["orthoshop", "analyze", filename]
    for flag, values in options.items():
        words += [word for value in values if value is not None for word in (flag, str(value))]
    return shlex.join(words + ["--gap"] * (analysis.references is not None))
