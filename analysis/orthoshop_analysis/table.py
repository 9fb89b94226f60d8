"""A table of results, which the terminal, the pages, the report and the exports all show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pandas as pd

from orthoshop_analysis.wording import number
from orthoshop_core.tables import write_csv

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
        "<": "$<$",
        ">": "$>$",
        "[": "{[}",
        "*": "{*}",
        "–": "--",
        "×": r"$\times$",
        "∞": r"$\infty$",
        "χ": r"$\chi$",
        "²": "$^2$",
        "\n": " ",
    }
)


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

    @property
    def headers(self) -> list[str]:
        return [str(name) for name in self.frame.columns]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether to align it right."""
        return [dtype.kind in "iuf" for dtype in self.frame.dtypes]

    def text_rows(self) -> list[list[str]]:
        """The cells, rounded for reading."""
        shows = [
            self.formats.get(name, number if dtype.kind == "f" else _plain)
            for name, dtype in self.frame.dtypes.items()
        ]
        rows = [
            [show(cell) for show, cell in zip(shows, row, strict=True)]
            for row in self.frame.itertuples(index=False, name=None)
        ]
        if self.grouped:
            for above, row in reversed(list(pairwise(rows))):
                row[0] = "" if row[0] == above[0] else row[0]
        return rows

    def to_csv(self) -> bytes:
        """As a file, with every digit."""
        rows = [self.headers, *self.frame.itertuples(index=False, name=None)]
        return write_csv((map(_plain, row) for row in rows), line_end="\n")

    def to_latex(self) -> str:
        """A float for a paper. It needs the booktabs package."""

        def line(cells: list[str]) -> str:
            return "    " + " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"

        caption = f"{self.title}. {self.note}".strip().translate(_LATEX)
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        lines = [
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{caption}}}",
            rf"  \label{{tab:{self.key}}}",
            rf"  \begin{{tabular}}{{{alignment}}}",
            r"    \toprule",
            line(self.headers),
            r"    \midrule",
            *map(line, self.text_rows()),
            r"    \bottomrule",
            r"  \end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def _plain(cell: object) -> str:
    return "" if pd.isna(cell) else str(cell)
