"""What a study has found so far."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from orthoshop._analyses.analyze import Analysis
from orthoshop._shown import Shown
from orthoshop._studies.report import study_sections
from orthoshop_analysis import stats
from orthoshop_analysis.design import Level
from orthoshop_analysis.reports import REPORT_SUFFIXES, Section, Table, export_files, render_report
from orthoshop_core.errors import InputError, RunError
from orthoshop_core.outputs import check_suffix, write_file
from orthoshop_core.tables import write_csv
from orthoshop_orchestrator.results import Findings, failures_among, with_penalties_failed
from orthoshop_orchestrator.studies import Definition, Status, check_response

if TYPE_CHECKING:
    from orthoshop_analysis.charts import Figure

TRIALS_SUFFIXES = (".csv", ".parquet")


class Results(Shown):
    """A study's `status`, its `trials`, and their `analysis` for one `response`."""

    # For each solver, what it took over from an earlier study, or why it took nothing.
    reused: Sequence[str] = ()

    def __init__(
        self,
        status: Status,
        findings: Findings,
        sessions: pa.Table,
        response: str | None,
        curves: pa.Table | None = None,
    ) -> None:
        self.status = status
        self.response = response or findings.definition.measured
        self._findings = findings
        self._sessions = sessions
        self._curves = curves
        if response:
            check_response(response, findings.responses)

    @property
    def answer(self) -> str:
        found = self._found()
        return f"There is no answer: {found}" if isinstance(found, str) else found.answer

    @property
    def definition(self) -> Definition:
        """The keys of the study file, as attributes."""
        return self._findings.definition

    @property
    def responses(self) -> tuple[str, ...]:
        """All that can be analysed."""
        return self._findings.responses

    @property
    def trials(self) -> pd.DataFrame:
        """A row a trial, those of the confirmation included."""
        return self._findings.trials

    @property
    def failures(self) -> Table | None:
        """The commonest errors of failed trials, if any failed."""
        return failures_among(with_penalties_failed(self.trials, self.definition))

    @cached_property
    def analysis(self) -> Analysis | None:
        """None while there are too few trials to analyse."""
        return None if isinstance(self._analysis, str) else Analysis(self._analysis)

    @property
    def why_no_analysis(self) -> str | None:
        return self._analysis if isinstance(self._analysis, str) else None

    def best_settings(self) -> dict[str, Level]:
        """The best levels with the fixed settings, for `solve`. Empty if there are none."""
        best = self._findings.settings_with(self._required_analysis().best)
        return {} if best.keys() == {"run"} else self.definition.fixed | best

    def to_frame(self) -> pd.DataFrame:
        """A row a trial."""
        return self.trials.copy()

    def tables(self) -> list[Table]:
        return [] if isinstance(found := self._found(), str) else found.tables()

    def figures(self, dark: bool = False) -> "list[Figure]":
        return [] if isinstance(found := self._found(), str) else found.figures(dark)

    def convergence(
        self, curves: pd.DataFrame, axis: str, by: str | None = None, dark: bool = False
    ) -> "Figure | None":
        """A curve for each level of the factor `by`, or else for each kind of run.

        `curves` are the rows of one instance from the query "curves" on that `axis`.
        """
        from orthoshop._studies.convergence import convergence_figure

        return convergence_figure(self._findings, curves, axis, by, dark)

    def sections(self) -> list[Section]:
        """What the report adds to the analysis. The last says how to repeat the study."""
        trials, *others = study_sections(self.status, self._findings, self._sessions)
        return [replace(trials, figures=self._anytime_figures()), *others]

    def to_json(self) -> dict[str, Any]:
        confirmation = None if isinstance(self._analysis, str) else self._analysis.confirmation
        return self.status.to_json() | {
            "response": self.response,
            "analysis": self.analysis.to_json() if self.analysis else None,
            "confirmation": confirmation.to_json() if confirmation else None,
            "reused": list(self.reused),
        }

    def to_csv(self) -> bytes:
        """The trials, as a file."""
        table = self._findings.exported(self.trials)
        cells = table.astype(object).where(table.notna(), None)
        return write_csv([list(cells.columns), *cells.to_numpy().tolist()])

    def to_parquet(self) -> bytes:
        """The trials, as a file."""
        table = self._findings.exported(self.trials)
        for name in self.definition.varied:
            # A Parquet column has one type, and a factor's levels need not.
            if pd.api.types.infer_dtype(table[name]) in ("mixed", "mixed-integer"):
                table[name] = table[name].map(str, na_action="ignore")
        return table.to_parquet(index=False)

    def to_html(self) -> str:
        """The report."""
        title = f"Study {self.status.study}: {self.status.name}"
        return render_report(self._required_analysis(), title=title, sections=self.sections())

    def export(self, path: str | Path) -> None:
        """Write the trials as .csv or .parquet."""
        write_file(path, self._trials_file(Path(path)))

    def report(self, path: str | Path) -> None:
        """Write one HTML file that opens offline."""
        check_suffix(Path(path), REPORT_SUFFIXES)
        write_file(path, self.to_html())

    def __repr__(self) -> str:
        status = self.status
        return f"<Results of study {status.study}: {status.state}, {status.trials} trials>"

    @cached_property
    def _analysis(self) -> stats.Analysis | str:
        """The analysis, or why there is none."""
        try:
            return self._findings.analyse(self.response)
        except InputError as error:
            return str(error)

    def _anytime_figures(self) -> "list[Figure]":
        """The first instance's curves, for the factor that matters most."""
        if not (self._curves and self.analysis and self.definition.levels):
            return []
        curves, ranks = self._curves.to_pandas(), self.analysis.ranks
        by = min(ranks, key=ranks.__getitem__)
        instance = curves["instance"].iloc[0]
        figure = self.convergence(curves[curves["instance"] == instance], "wall_seconds", by)
        title = f"Convergence on {instance}" if instance else "Convergence"
        return [replace(figure, title=title)] if figure else []

    def _found(self) -> Shown | str:
        """What gives the answer, or why nothing does."""
        return self.analysis or str(self.why_no_analysis)

    def _cautions(self) -> list[str]:
        found, status = self._found(), self.status
        unfinished = [status.summary()] * (status.state != "finished")
        return [*unfinished, *(() if isinstance(found, str) else found._cautions())]

    def _required_analysis(self) -> stats.Analysis:
        if isinstance(self._analysis, str):
            raise RunError(f"study {self.status.study} cannot be analysed: {self._analysis}")
        return self._analysis

    def _trials_file(self, path: Path) -> bytes:
        check_suffix(path, TRIALS_SUFFIXES)
        return self.to_csv() if path.suffix.lower() == ".csv" else self.to_parquet()

    def _export_files(self) -> dict[str, Callable[[], bytes | str]]:
        """The report's tables and figures, each as a file."""
        tables = self.analysis.tables() if self.analysis else []
        figures = self.analysis.figures() if self.analysis else []
        for section in self.sections():
            tables += section.tables
            figures += section.figures
        return export_files(tables, figures)
