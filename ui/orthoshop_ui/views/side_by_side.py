"""Two studies side by side."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from orthoshop.analyses import Analysis
from orthoshop.exhibits import Table
from orthoshop.studies import Results, Status
from orthoshop_ui import backend
from orthoshop_ui.parts import states
from orthoshop_ui.parts.exhibits import show_table
from orthoshop_ui.parts.findings import show_plot
from orthoshop_ui.parts.text import notice, paragraphs, remark, section


def show_side_by_side(results: Results, studies: Sequence[Status]) -> None:
    others = {each.study: each for each in studies if each.study != results.status.study}
    if not others:
        remark("There is no other study to compare with.")
        return
    chosen = st.selectbox(
        "Compare with", others, format_func=lambda study: states.label(others[study]), width=360
    )
    other = backend.results(others[chosen], None)
    if other.analysis and other.response != results.response:
        if results.response in other.responses:
            other = backend.results(others[chosen], results.response)
        else:
            notice(f"Study {chosen} has no {results.response}, so its own response is shown.")
    analyses = {}
    for each, place in zip((results, other), st.columns(2, gap="large"), strict=True):
        with place:
            partial = "Partial: " * (each.status.state != "finished")
            section(states.label(each.status), partial + states.counts(each.status), level=3)
            if each.analysis is None:
                notice(f"There is nothing to compare: {each.why_no_analysis}")
            else:
                paragraphs(each.analysis.answer.split("\n"))
                analyses[each.status.study] = each.analysis
    if len(analyses) == 2:
        show_table(_factors(analyses))
        for study, analysis in analyses.items():
            title = f"Main effects in study {study}"
            show_plot(analysis, key=f"main-effects-{study}", title=title)


def _factors(analyses: dict[int, Analysis]) -> Table:
    ranges = {study: _range_analysis(analysis) for study, analysis in analyses.items()}
    columns = {
        f"{figure} in {study}": cells[figure]
        for figure in ("best", "rank", "range")
        for study, cells in ranges.items()
    }
    frame = pd.concat(columns, axis="columns", sort=False).fillna("–").reset_index()
    return Table("comparison", "Factors in both studies", frame, "A dash: not varied there.")


def _range_analysis(analysis: Analysis) -> pd.DataFrame:
    table = next(table for table in analysis.tables() if table.key == "ranges")
    return pd.DataFrame(table.text_rows(), columns=table.headers).set_index("factor")
