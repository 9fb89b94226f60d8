"""A table as one float or, if no page holds it, as several with the same number."""

import math
from collections.abc import Sequence

from orthoshop_analysis.latex.fitting import (
    BOLD,
    NORMAL,
    Cells,
    Column,
    fit_across,
    fit_down,
    headings,
    lines_of,
)
from orthoshop_analysis.latex.text import FOREIGN, FOREIGN_DEFINITION, escape, width

# LaTeX can hold back only so many floats.
_FLOATS_BEFORE_A_PAGE_BREAK = 12
# A caption's lines are taller than those of small type.
_CAPTION_LINE = 1.3


def to_floats(cells: Cells, title: str, note: str, label: str) -> str:
    size, pieces = fit_across(cells)
    if len(pieces) > 1 and len({row[0] for row in cells.rows}) < len(cells.rows):
        return to_floats(_numbered(cells), title, note, label)
    caption = f"{title}. {note}".strip()
    lines = size.lines - _CAPTION_LINE * lines_of(f"Table 10: {caption}", NORMAL.line)
    parts = [(columns, rows) for columns in pieces for rows in fit_down(cells, columns, lines)]
    text = []
    for number, (columns, rows) in enumerate(parts):
        if number:
            head = [r"\addtocounter{table}{-1}", _caption(f"{title}, continued.")]
        else:
            head = [_caption(caption, listed_as=title), rf"\label{{tab:{label}}}"]
        body = [
            r"\centering\emergencystretch=3em",
            *head,
            *filter(None, [size.command]),
            *_tabular(cells, columns, rows),
        ]
        text += [r"\clearpage"] * (number > 0 and number % _FLOATS_BEFORE_A_PAGE_BREAK == 0)
        text += [r"\begin{table}", *(f"  {line}" for line in body), r"\end{table}"]
    definitions = FOREIGN_DEFINITION if any(FOREIGN in line for line in text) else []
    return "\n".join([*definitions, *text, ""])


def _numbered(cells: Cells) -> Cells:
    """So that a row can be followed from piece to piece."""
    return Cells(
        ["row", *cells.headers],
        [[str(number), *row] for number, row in enumerate(cells.rows, start=1)],
        [True, *cells.numeric],
        ["", *cells.groups],
        {(row, column + 1) for row, column in cells.bold},
        cells.footer,
        grouped=False,
    )


def _caption(text: str, listed_as: str = "") -> str:
    # The list of tables is read before `FOREIGN` is defined.
    short = "" if FOREIGN in (escaped := escape(listed_as)) or not escaped else f"{{{escaped}}}"
    return rf"\caption[{short}]{{{_wrapping(text, NORMAL.line / 2)}}}"


def _tabular(cells: Cells, columns: Sequence[Column], rows: range) -> list[str]:
    body = []
    for at in rows:
        texts = list(cells.rows[at])
        if cells.grouped and at == rows.start:
            texts[0] = next((row[0] for row in cells.rows[at::-1] if row[0]), "")
        body += [r"\midrule"] * (cells.footer and at == len(cells.rows) - 1)
        body.append(_row(cells, columns, texts, at))
    head = [*_headings(cells, columns), _row(cells, columns, cells.headers)]
    alignment = "".join("r" if cells.numeric[column.position] else "l" for column in columns)
    inside = [r"\toprule", *head, r"\midrule", *body, r"\bottomrule"]
    return [rf"\begin{{tabular}}{{{alignment}}}", *(f"  {x}" for x in inside), r"\end{tabular}"]


def _row(cells: Cells, columns: Sequence[Column], texts: Sequence[str], at: int = -1) -> str:
    shown = []
    for position, room, wraps in columns:
        text, side = texts[position], r"\raggedleft" if cells.numeric[position] else r"\raggedright"
        shown.append(_cell(text, room if wraps else math.inf, side, (at, position) in cells.bold))
    return " & ".join(shown) + r" \\"


def _headings(cells: Cells, columns: Sequence[Column]) -> list[str]:
    shown, rules, end = [], [], 0
    for text, count, room in headings(cells, columns):
        cell = _cell(text, room, r"\centering")
        shown.append(rf"\multicolumn{{{count}}}{{c}}{{{cell}}}")
        rules += [rf"\cmidrule(lr){{{end + 1}-{end + count}}}"] * bool(text)
        end += count
    return [" & ".join(shown) + r" \\", " ".join(rules)] if rules else []


def _cell(text: str, room: float, side: str, is_bold: bool = False) -> str:
    plain_room = room / BOLD if is_bold else room
    fits = width(text) <= plain_room
    cell = escape(text) if fits else _wrapping(text, plain_room)
    cell = rf"\textbf{{{cell}}}" if is_bold else cell
    return cell if fits else rf"\parbox[t]{{{room:.2f}em}}{{{side}\strut {cell}\strut}}"


def _wrapping(text: str, room: float) -> str:
    return " ".join(escape(word, breakable=width(word) > room) for word in text.split())
