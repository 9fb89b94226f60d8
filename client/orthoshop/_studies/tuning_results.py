"""What a tuning has found so far."""

import shlex
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from orthoshop._studies.report import repeat_section
from orthoshop._studies.results import Results
from orthoshop_analysis.reports import Section, Table, render_report
from orthoshop_analysis.tuning import Settings, TuningSummary
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.results import TuningRecord
from orthoshop_orchestrator.studies import TRIAL_NAMES, Status

if TYPE_CHECKING:
    from orthoshop_analysis.charts import Figure

_OTHER_NAMES = ("solution", "scratch", "seconds", "evaluations", "target", "cores")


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
    def answer(self) -> str:
        return "\n".join(self._summary.answer())

    @property
    def best(self) -> Settings | None:
        """A value for each factor in use. None until the search has ended, or if all fail."""
        return self._summary.best

    @property
    def responses(self) -> tuple[str, ...]:
        return (self.response,)

    @property
    def trials(self) -> pd.DataFrame:
        return self._trials

    @property
    def rounds(self) -> list[int]:
        """The id of each round's study."""
        return list(self._record.plans)

    @property
    def verdicts(self) -> list[str]:
        """What the confirmation showed, in paragraphs. There are none before it."""
        return self._summary.verdicts()

    def best_settings(self) -> Settings:
        return self.definition.fixed | self.best if self.best else {}

    def tables(self) -> list[Table]:
        return list(filter(None, [*self._summary.tables(), self.failures]))

    def figures(self, dark: bool = False) -> "list[Figure]":
        from orthoshop_analysis.charts import tuning_figures

        return tuning_figures(self._summary, dark)

    def sections(self, dark: bool = False) -> list[Section]:
        """The answer, the path that led there, and how to repeat the tuning."""
        tables, figures = self.tables(), self.figures(dark)
        result = [table for table in tables if table.key in ("factors", "confirmation")]
        path = [table for table in tables if table not in result]
        return [
            Section("Answer", self.answer, self.to_paste(), result, figures[:1]),
            Section("Path", self.status.summary(), tables=path, figures=figures[1:]),
            repeat_section(self._findings, self._sessions),
        ]

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | self._summary.to_json()

    def to_html(self) -> str:
        title = f"Tuning {self.status.study}: {self.status.name}"
        opening, *sections = self.sections()
        return render_report(None, title, sections, opening=opening)

    def to_paste(self) -> str:
        """The best settings for a study file, and as the command that runs them."""
        definition, settings = self.definition, self.best_settings()
        if not settings:
            return ""
        if definition.command:
            unfilled = {name: name.upper() for name in (*TRIAL_NAMES, *_OTHER_NAMES)}
            words = definition.command.arguments(unfilled | settings)
        else:
            words = ["orthoshop", "solve", "INSTANCE", "--algorithm", str(definition.algorithm)]
            words += [
                word for item in settings.items() for word in ("--set", "{}={}".format(*item))
            ]
        command = "".join(f"# {line}\n" for line in shlex.join(words).splitlines())
        return f"{self._summary.paste()}\n{command}".strip()

    @cached_property
    def _analysis(self) -> str:
        return "a tuning has none of its own. Its first round has one."

    @cached_property
    def _trials(self) -> pd.DataFrame:
        return self._record.trials()

    @cached_property
    def _summary(self) -> TuningSummary:
        return self._record.summary()
