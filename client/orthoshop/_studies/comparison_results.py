"""What a comparison of solvers has found so far."""

from functools import cached_property
from typing import Any

from orthoshop._analyses.compare import Comparison
from orthoshop._studies.report import repeat_section
from orthoshop._studies.results import Results
from orthoshop_analysis.design import Level
from orthoshop_analysis.reports import Section, Table
from orthoshop_core.errors import InputError, RunError
from orthoshop_orchestrator.results import ComparisonRecord, failures_among
from orthoshop_orchestrator.studies import Status


class ComparisonResults(Results):
    """Results with a `comparison` of the study's solvers in place of an analysis."""

    def __init__(self, status: Status, record: ComparisonRecord, response: str | None) -> None:
        super().__init__(status, record.findings, record.sessions, response)
        self._record = record

    @property
    def comparison(self) -> Comparison | None:
        """None until every solver has met one instance, and some trial has given a result."""
        return None if isinstance(self._comparison, str) else self._comparison

    @property
    def why_no_comparison(self) -> str | None:
        return self._comparison if isinstance(self._comparison, str) else None

    @property
    def failures(self) -> Table | None:
        return failures_among(self.trials, by_solver=True)

    def best_settings(self) -> dict[str, Level]:
        return {}

    def sections(self) -> list[Section]:
        comparison = self.comparison
        return [*(comparison.sections() if comparison else []), *self._appendix()]

    def to_json(self) -> dict[str, Any]:
        comparison = self.comparison.to_json() if self.comparison else None
        return super().to_json() | {"comparison": comparison}

    def to_html(self) -> str:
        if isinstance(self._comparison, str):
            raise RunError(f"study {self.status.study} has no comparison: {self._comparison}")
        return self._comparison.to_html()

    @cached_property
    def _analysis(self) -> str:
        return "it compares solvers, and has no factors."

    @cached_property
    def _comparison(self) -> Comparison | str:
        """The comparison, or why there is none."""
        record = self._record
        try:
            scores = record.scores(self.response)
        except InputError as error:
            return str(error)
        return Comparison(
            scores,
            f"Comparison {self.status.study}: {self.status.name}",
            remarks=record.cautions(),
            conditions=record.conditions(),
            anytime=record.anytime() if scores.response == self.definition.aim else None,
            appendix=self._appendix(),
        )

    def _found(self) -> Comparison | str:
        return self._comparison

    def _appendix(self) -> list[Section]:
        text = "\n".join([self.status.summary(), *self.reused])
        trials = Section("Trials", text, tables=list(filter(None, [self.failures])))
        return [trials, repeat_section(self._findings, self._sessions)]
