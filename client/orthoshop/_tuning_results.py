"""What a tuning has found so far."""

import shlex
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from orthoshop._results import Results
from orthoshop_analysis.table import Table
from orthoshop_analysis.tuning.factors import Settings
from orthoshop_analysis.tuning.summary import TuningSummary
from orthoshop_orchestrator.commands.command import TRIAL_NAMES
from orthoshop_orchestrator.findings import failures_among
from orthoshop_orchestrator.status import Status
from orthoshop_orchestrator.tuning.record import TuningRecord
from orthoshop_solver.errors import InputError

if TYPE_CHECKING:
    from orthoshop_analysis.report import Section


class TuningResults(Results):
    """Results with the `best` settings. The `trials` are those of all rounds."""

    def __init__(
        self, status: Status, record: TuningRecord, sessions: pa.Table, response: str | None
    ) -> None:
        if response not in (None, record.definition.measured):
            raise InputError(
                f'study {status.study} tuned "{record.definition.measured}". '
                "For another response, open one of its rounds."
            )
        super().__init__(status, record.own, sessions, None)
        self._record = record

    @property
    def best(self) -> Settings | None:
        """A value for each factor that is in use, or None until the search has ended."""
        return self._summary.best

    @property
    def trials(self) -> pd.DataFrame:
        return self._trials

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | self._summary.to_json()

    @cached_property
    def _analysis(self) -> str:
        return "a tuning has none of its own. Each of its rounds has one."

    @cached_property
    def _trials(self) -> pd.DataFrame:
        return self._record.trials()

    @cached_property
    def _summary(self) -> TuningSummary:
        return self._record.summary()

    def _tables(self) -> list[Table]:
        return list(filter(None, [failures_among(self.trials), *self._summary.tables()]))

    def _paste(self) -> str:
        """The best settings for a study file, and as the command that runs them."""
        definition = self._record.definition
        if not self.best:
            return ""
        settings = definition.fixed | self.best
        if definition.command:
            unfilled = {name: name.upper() for name in TRIAL_NAMES}
            words = definition.command.arguments(settings | unfilled)
        else:
            words = ["orthoshop", "solve", "INSTANCE", "--algorithm", str(definition.algorithm)]
            words += [
                word for item in settings.items() for word in ("--set", "{}={}".format(*item))
            ]
        command = "".join(f"# {line}\n" for line in shlex.join(words).splitlines())
        return f"{self._summary.paste()}\n{command}".strip()

    def _sections(self) -> "list[Section]":
        from orthoshop._study_report import repeat_section
        from orthoshop_analysis.report import Section
        from orthoshop_analysis.tuning.charts import tuning_figures

        summary, tables = self._summary, self._tables()
        result = [table for table in tables if table.key in ("factors", "confirmation")]
        path = [table for table in tables if table not in result]
        verdicts = "\n\n".join(summary.verdicts()) or "The tuning has not reached its confirmation."
        return [
            Section("Best settings", verdicts, code=self._paste(), tables=result),
            Section("Path", self.status.summary(), tables=path, figures=tuning_figures(summary)),
            repeat_section(self._findings, self._sessions),
        ]

    def _html(self) -> str:
        from orthoshop_analysis.report import render_report

        title = f"Tuning {self.status.study}: {self.status.name}"
        return render_report(None, title=title, sections=self._sections())
