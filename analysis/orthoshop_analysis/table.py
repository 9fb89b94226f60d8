"""A table of results, which the terminal, the pages, the report and the exports all show."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

import pandas as pd

from orthoshop_analysis.latex import Cells, to_floats
from orthoshop_analysis.wording import number
from orthoshop_core.tables import write_csv


@dataclass(frozen=True, eq=False)
class Table:
    # Names the files of an export.
    key: str
    title: str
    # Unrounded. A missing value is an undefined figure.
    frame: pd.DataFrame
    note: str = ""
    # For the columns that are not shown to four significant digits.
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    # Whether a name in the first column stands for the rows below it too.
    grouped: bool = False
    # For each column, "" or a heading that it shares with its neighbours. Its header starts so.
    groups: Sequence[str] = ()
    # Cells, by the positions of their row and column.
    bold: Collection[tuple[int, int]] = ()
    # Whether the last row sums up the others.
    footer: bool = False
    # Columns that say what a CSV file cannot show in bold.
    only_in_csv: Sequence[str] = ()
    # The positions of rows that say little, and are shown faintly.
    muted: Collection[int] = ()

    @property
    def headers(self) -> list[str]:
        """Without the heading of their group."""
        groups = self.groups or [""] * len(self._shown.columns)
        return [
            str(name).removeprefix(f"{group} ") if group else str(name)
            for name, group in zip(self._shown.columns, groups, strict=True)
        ]

    @property
    def spans(self) -> list[tuple[str, int]]:
        """The row above the headers: each heading with its number of columns."""
        return [(group, len(list(same))) for group, same in groupby(self.groups)]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether to align it right."""
        return [dtype.kind in "iuf" for dtype in self._shown.dtypes]

    def text_rows(self) -> list[list[str]]:
        """The cells, rounded for reading."""
        shows = [
            self.formats.get(name, number if dtype.kind == "f" else _plain)
            for name, dtype in self._shown.dtypes.items()
        ]
        rows = [
            [show(cell) for show, cell in zip(shows, row, strict=True)]
            for row in self._shown.itertuples(index=False, name=None)
        ]
        if self.grouped:
            for above, row in reversed(list(pairwise(rows))):
                row[0] = "" if row[0] == above[0] else row[0]
        return rows

    def to_csv(self) -> bytes:
        """As a file, with every digit."""
        rows = [self.frame.columns, *self.frame.itertuples(index=False, name=None)]
        return write_csv((map(_plain, row) for row in rows), line_end="\n")

    def to_latex(self) -> str:
        """A float for a paper, or several if no page holds it. It needs the booktabs package."""
        groups = self.groups or [""] * len(self.headers)
        looks = self.numeric, groups, set(self.bold), self.footer, self.grouped
        return to_floats(
            Cells(self.headers, self.text_rows(), *looks), self.title, self.note, self.key
        )

    def _repr_html_(self) -> str:
        frame = pd.DataFrame(self.text_rows(), columns=self._shown.columns)
        return frame.to_html(index=False, border=0, classes="tex2jax_ignore mathjax_ignore")

    @property
    def _shown(self) -> pd.DataFrame:
        return self.frame.drop(columns=list(self.only_in_csv)) if self.only_in_csv else self.frame


def _plain(cell: object) -> str:
    return "" if pd.isna(cell) else str(cell)
