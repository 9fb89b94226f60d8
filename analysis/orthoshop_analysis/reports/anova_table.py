"""The table of an analysis of variance."""

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.anova import Source
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import listing, number, p_value
from orthoshop_core.phrases import quote

_TERMS = (
    "df is the degrees of freedom, SS the sum of squares, MS the mean square, F a term's MS over "
    "the error's, and p the chance of so large an effect from noise alone."
)


def anova_table(analysis: Analysis) -> Table:
    table, parts, data = analysis.anova, analysis.error_parts, analysis.data
    *first, total = table.rows
    sources = [*first, *([parts.lack_of_fit, parts.pure_error] if parts else []), total]
    against = {source.against for source in table.terms.values()} - {None}
    notes = ["Terms are tested against the error."] if against == {"error"} else []
    if data.sampled:
        notes.append("Each term is tested against how its effect differs between the instances.")
    if "own spreads" in against:
        notes.append('"Own spreads" marks a test that does not take all levels as equally steady.')
    if parts:
        notes.append(
            "Lack of fit and pure error are parts of the error, tested against each other."
        )
    if data.blocks:
        notes.append(f"The levels of {listing(map(quote, data.blocks))} are blocks.")
    notes.append(_TERMS)
    return table_of_sources("anova", f"ANOVA of {analysis.label}", sources, " ".join(notes))


def table_of_sources(key: str, title: str, sources: list[Source], note: str) -> Table:
    figures = ["SS", "MS", "F", "p", "contribution (%)"]
    frame = pd.DataFrame(
        map(astuple, sources), columns=["term", "df", *figures, "against", "its df"]
    )
    frame = frame.astype(dict.fromkeys([*figures, "its df"], float))
    if set(frame["against"].dropna()) <= {"error", "pure error"}:
        frame = frame.drop(columns=["against", "its df"])
    formats: dict[str, Callable[[Any], str]] = {
        "SS": partial(number, digits=6),
        "MS": partial(number, digits=6),
        "p": p_value,
        "contribution (%)": lambda share: number(None) if np.isnan(share) else f"{share:.1f}",
        "its df": lambda df: "" if np.isnan(df) else f"{df:.1f}".removesuffix(".0"),
    }
    return Table(key, title, frame, note, formats)
