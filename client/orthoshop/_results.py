"""What a study has found so far."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from orthoshop_analysis import analysis as statistics
from orthoshop_analysis.errors import AnalysisError
from orthoshop_orchestrator.checks import check_response
from orthoshop_orchestrator.findings import Findings
from orthoshop_orchestrator.status import Status
from orthoshop_solver.errors import InputError, RunError
from orthoshop_solver.formats.spreadsheet import write_csv

if TYPE_CHECKING:
    from orthoshop._analyze import Analysis
    from orthoshop_analysis.report import Section


class Results:
    """A study's `status`, its `trials`, and their `analysis` for one `response`."""

    def __init__(
        self, status: Status, findings: Findings, sessions: pa.Table, response: str | None
    ) -> None:
        self.status = status
        self.response = response or findings.definition.measured
        self._findings = findings
        self._sessions = sessions
        if response:
            check_response(response, findings.responses)

    @property
    def trials(self) -> pd.DataFrame:
        """A row a trial, those of the confirmation included."""
        return self._findings.trials

    @property
    def analysis(self) -> "Analysis | None":
        """None while there are too few trials to analyse."""
        from orthoshop._analyze import Analysis

        return None if isinstance(self._analysis, str) else Analysis(self._analysis)

    def to_json(self) -> dict[str, Any]:
        analysis = None if isinstance(self._analysis, str) else self._analysis
        confirmation = analysis.confirmation if analysis else None
        return self.status.to_json() | {
            "response": self.response,
            "analysis": analysis.to_json() if analysis else None,
            "confirmation": confirmation.to_json() if confirmation else None,
        }

    def export(self, path: str | Path) -> None:
        """Write the trials as .csv or .parquet."""
        suffix = Path(path).suffix.lower()
        if suffix not in (".csv", ".parquet"):
            raise InputError(f"{path}: trials are written as .csv or .parquet.")
        Path(path).write_bytes(self._csv() if suffix == ".csv" else self._parquet())

    def report(self, path: str | Path) -> None:
        """Write one HTML file that opens offline."""
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: a report is written as .html.")
        Path(path).write_text(self._html(), encoding="utf-8")

    def __repr__(self) -> str:
        status = self.status
        return f"<Results of study {status.study}: {status.state}, {status.trials} trials>"

    @cached_property
    def _analysis(self) -> statistics.Analysis | str:
        """The analysis, or why there is none."""
        try:
            return self._findings.analyse(self.response)
        except AnalysisError as error:
            return str(error)

    def _required_analysis(self) -> statistics.Analysis:
        if isinstance(self._analysis, str):
            raise RunError(f"study {self.status.study} cannot be analysed: {self._analysis}")
        return self._analysis

    def _csv(self) -> bytes:
        cells = self.trials.astype(object).where(self.trials.notna(), None)
        return write_csv([list(cells.columns), *cells.to_numpy().tolist()])

    def _parquet(self) -> bytes:
        table = self.trials.copy()
        for name in self._findings.definition.varied:
            # A Parquet column has one type, and a factor's levels need not.
            if pd.api.types.infer_dtype(table[name]) in ("mixed", "mixed-integer"):
                table[name] = table[name].map(str, na_action="ignore")
        return table.to_parquet(index=False)

    def _sections(self) -> "list[Section]":
        from orthoshop._study_report import study_sections

        return study_sections(self.status, self._findings, self._sessions)

    def _html(self) -> str:
        from orthoshop_analysis.report import render_report

        title = f"Study {self.status.study}: {self.status.name}"
        return render_report(self._required_analysis(), title=title, sections=self._sections())
