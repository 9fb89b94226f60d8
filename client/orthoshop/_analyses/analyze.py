"""Statistics of results that were measured elsewhere."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from orthoshop._shown import Shown
from orthoshop_analysis import reports, stats
from orthoshop_analysis.design import Level, term_name
from orthoshop_analysis.reading import Export, Reading, Roles, read_table, spelled, spelled_term
from orthoshop_analysis.reports import Section, Table
from orthoshop_core.outputs import write_file, write_folder
from orthoshop_core.phrases import as_argument

if TYPE_CHECKING:
    from orthoshop_analysis.charts import Figure


class Analysis(Shown):
    """What an experiment showed. `to_json` has every figure, under the keys of `--json`."""

    def __init__(
        self, analysis: stats.Analysis, source: str = "", remarks: Sequence[str] = ()
    ) -> None:
        self._analysis = analysis
        self._source = source
        self._remarks = list(remarks)

    @property
    def answer(self) -> str:
        return "\n".join(reports.answer_of(self._analysis))

    @property
    def conclusion(self) -> str:
        return "\n".join(reports.conclusion_of(self._analysis))

    @property
    def warnings(self) -> list[str]:
        return [*self._remarks, *reports.cautions_of(self._analysis)]

    @property
    def remarks(self) -> list[str]:
        """The first of the warnings: what was assumed or left out in reading the table."""
        return list(self._remarks)

    @property
    def meanings(self) -> dict[str, str]:
        """What the factors are, for those of a built-in algorithm."""
        return dict(self._analysis.meanings)

    @property
    def has_best(self) -> bool:
        """False if no trial reached its target or all levels tie. Then `best` says nothing."""
        return self._analysis.has_best

    @property
    def best(self) -> dict[str, Level]:
        return self._analysis.best

    @property
    def columns(self) -> dict[str, str | None]:
        """The role of each column, or None for one that is not used."""
        return self._analysis.columns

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
        rows = pd.DataFrame(self._analysis.anova.rows).set_index("term")
        return rows.drop(columns=["against", "error_df"])

    def to_frame(self) -> pd.DataFrame:
        """A row a level, with the quantity that the answer rests on and its 95% interval."""
        return reports.levels_frame(self._analysis)

    def tables(self) -> list[Table]:
        return reports.result_tables(self._analysis)

    def figures(self, dark: bool = False) -> "list[Figure]":
        from orthoshop_analysis.charts import result_figures

        return result_figures(self._analysis, dark)

    def sections(self, dark: bool = False) -> list[Section]:
        """The words, tables and figures by topic, the answer first."""
        return reports.result_sections(self._analysis, dark)

    def to_json(self) -> dict[str, Any]:
        return reports.to_json(self._analysis)

    def to_html(self) -> str:
        """The report."""
        name = Path(self._source).name
        repeat = Section(
            "Repeat this analysis",
            text="\n".join(self._remarks),
            code=_command(self._analysis, name or "TABLE"),
        )
        return reports.render_report(
            self._analysis, f"Analysis of {name or self._analysis.response}", [repeat]
        )

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes one HTML file that opens offline."""
        write_file(path, self.to_html())

    def export(self, folder: str | os.PathLike[str], *, force: bool = False) -> list[Path]:
        """Writes each table as CSV and LaTeX, and each figure as SVG and PNG.

        Only with `force` does it replace a file that is the user's own, and never its own input.
        """
        files = reports.export_files(self.tables(), self.figures())
        return write_folder(Path(folder), files, [Path(self._source)], force=force)

    def __repr__(self) -> str:
        return self.conclusion

    def _cautions(self) -> list[str]:
        return self.warnings


def analyze(
    table: pd.DataFrame | str | os.PathLike[str],
    response: str | Sequence[str] = (),
    *,
    factors: Sequence[str] | None = None,
    goal: Literal["min", "max", "nominal"] | None = None,
    interactions: Sequence[str] = (),
    pool: Sequence[str] = (),
    block: str | None = None,
    gap: bool = False,
    reached: str | None = None,
    cutoff: float | None = None,
    sheet: str | None = None,
    noise: Sequence[str] = (),
    seed_column: str | None = None,
    target: float | None = None,
    readings: bool | None = None,
) -> Analysis:
    """Analyse a table, or a CSV, Excel or Parquet file, with a row a run or a trial.

    `response` is the column of results, or several that are replicates or conditions. It and the
    `factors` are by default found from the columns. `interactions` are written "A:B", and terms in
    `pool` join the error. `block` names a column of instances, and with `gap` each result becomes
    its percent gap to the best of its block. For run times, give `reached`, a column that is false
    where the budget cut a trial off, or `cutoff`, the budget itself.

    The `goal` is "min", unless the table is the export of a study that had "max".

    `noise` names the factors of an outer array, `seed_column` the seeds that runs share, and
    `target` the aim of the goal "nominal". `readings` says whether a run's responses are repeated
    readings of one specimen.
    """
    if not isinstance(table, pd.DataFrame):
        table = read_table(table, sheet=sheet)
    frame: pd.DataFrame = table.rename(columns=str)

    def columns(names: str | Sequence[str]) -> list[str]:
        return [spelled(frame, name) for name in _listed(names)]

    said = Roles(
        responses=columns(response),
        factors=columns(factors or ()),
        interactions=[spelled_term(frame, term) for term in _listed(interactions)],
        noise=columns(noise),
        block=block and spelled(frame, block),
        seed=seed_column and spelled(frame, seed_column),
        reached=reached and spelled(frame, reached),
        readings=readings,
    )
    export = Export.of(frame)
    is_own = export and said.responses in ([], [export.response])
    goal = goal or ("max" if export and is_own and export.goal == "max" else "min")
    reading = Reading(frame, said, goal, cutoff)
    reading.check()
    roles = reading.roles
    analysis = stats.analyze(
        reading.table,
        roles.responses,
        roles.factors,
        goal=goal,
        target=target,
        interactions=roles.interactions,
        pool=reading.known_terms([spelled_term(frame, term) for term in _listed(pool)]),
        block=roles.block,
        seed=roles.seed,
        noise=roles.noise,
        readings=roles.readings,
        specimen=roles.specimen,
        references={} if gap else None,
        reached=roles.reached,
        cutoff=reading.cutoff,
    )
    if export:
        analysis = replace(analysis, withheld=stats.disturbance(export.trials, roles.responses[0]))
    remarks = [*frame.attrs.get("warnings", ()), *reading.remarks]
    return Analysis(
        replace(analysis, reasons=reading.reasons), frame.attrs.get("source", ""), remarks
    )


def usual_roles(table: pd.DataFrame, responses: Sequence[str] = ()) -> Roles:
    """What `analyze` would take the columns for, if it were told no more than the responses."""
    return Reading(table, Roles(responses=list(responses))).roles


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _command(analysis: stats.Analysis, filename: str) -> str:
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
        "--cutoff": [layout.cutoff],
        "--noise": layout.noise,
        "--seed-column": [layout.seed],
        "--target": [analysis.target],
    }
    words = ["orthoshop", "analyze", as_argument(filename)]
    for flag, values in options.items():
        words += [word for value in values if value is not None for word in (flag, str(value))]
    words += ["--gap"] * (analysis.references is not None)
    if layout.readings is not None:
        words.append("--readings" if layout.readings else "--no-readings")
    return shlex.join(words)
