"""What every result has: a short answer, which shows itself in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from orthoshop_analysis.charts import Figure
    from orthoshop_analysis.reports import Table


class Shown(ABC):
    @property
    @abstractmethod
    def answer(self) -> str:
        """The answer in the first line, and how sure it is in the next."""

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame": ...

    @abstractmethod
    def tables(self) -> "list[Table]":
        """The first is the one that the answer rests on."""

    @abstractmethod
    def figures(self, dark: bool = False) -> "list[Figure]":
        """The first is the one that the answer rests on."""

    def _cautions(self) -> Sequence[str]:
        return ()

    def _main_figures(self) -> "list[Figure]":
        return self.figures()[:1]

    def _repr_html_(self) -> str:
        from orthoshop_analysis.reports import Section, render_card

        opening = Section("", self.answer, tables=self.tables()[:1], figures=self._main_figures())
        return render_card(opening, self._cautions())
