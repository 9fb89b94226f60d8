"""Two studies side by side."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from orthoshop._results import Results
from orthoshop_analysis.conclusion import conclusion
from orthoshop_analysis.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import UNDEFINED, number
from orthoshop_orchestrator.status import Status
from orthoshop_ui import backend
from orthoshop_ui.parts import states
from orthoshop_ui.parts.exhibits import show_table
from orthoshop_ui.parts.findings import show_plot
from orthoshop_ui.parts.text import notice, paragraphs, remark, section


def show_comparison(results: Results, studies: Sequence[Status]) -> None:
    others = {each.study: each for each in studies if each.study != results.status.study}
    if not others:
        remark("There is no other study to compare with.")
        return
    chosen = st.selectbox(
        "Compare with", others, format_func=lambda study: states.label(others[study]), width=360
    )
    other = backend.results(others[chosen], None)
    if not isinstance(other._analysis, str) and other.response != results.response:
        if results.response in other._findings.responses:
            other = backend.results(others[chosen], results.response)
        else:
            notice(f"Study {chosen} has no {results.response}, so its own response is shown.")
    analyses = {}
    for each, place in zip((results, other), st.columns(2, gap="large"), strict=True):
        with place:
            partial = "Partial: " * (each.status.state != "finished")
            section(states.label(each.status), partial + states.counts(each.status), level=3)
            if isinstance(each._analysis, str):
                notice(f"There is nothing to compare: {each._analysis}")
            else:
                paragraphs(conclusion(each._analysis))
                analyses[each.status.study] = each._analysis
    if len(analyses) == 2:
        show_table(_factors(analyses))
        for study, analysis in analyses.items():
            title = f"Main effects in study {study}"
            show_plot(analysis, "main-effects", key=f"main-effects-{study}", title=title)


def _factors(analyses: dict[int, Analysis]) -> Table:
    names = list(dict.fromkeys(name for each in analyses.values() for name in each.best))
    frame = pd.DataFrame({"factor": names})
    for figure in ("best", "rank", "range"):
        for study, analysis in analyses.items():
            ranges = {name: number(means.range) for name, means in analysis.means.items()}
            figures: dict[str, Mapping[str, object]] = {
                "best": analysis.best,
                "rank": analysis.ranks,
                "range": ranges,
            }
            frame[f"{figure} in {study}"] = [
                str(figures[figure].get(name, UNDEFINED)) for name in names
            ]
    return Table("comparison", "Factors in both studies", frame, "A dash: not varied there.")
