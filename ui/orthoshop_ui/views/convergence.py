"""How fast a study's runs improved. The database reduces the trials' curves to one a run."""

import pandas as pd
import streamlit as st

from orthoshop._results import Results
from orthoshop_analysis.charts.convergence import convergence_chart
from orthoshop_analysis.charts.figures import Figure
from orthoshop_ui import backend
from orthoshop_ui.parts.exhibits import show_figure
from orthoshop_ui.parts.text import remark

_AXES = {"evaluations": "evaluations", "cpu_seconds": "CPU time (s)", "wall_seconds": "time (s)"}
_ROLES = {"design": "the array's runs", "recommended": "best levels", "best_run": "best run"}
_BY_ROLE = "kind of run"


def show_convergence(results: Results) -> None:
    findings, analysis = results._findings, results._analysis
    factors = list(findings.definition.levels)
    meanings = {} if isinstance(analysis, str) else analysis.meanings
    if factors and not isinstance(analysis, str):
        factors.sort(key=analysis.ranks.__getitem__)
    with st.container(horizontal=True):
        by = st.selectbox(
            "A curve for each",
            [*factors, _BY_ROLE],
            format_func=lambda name: f"{name} ({meanings[name]})" if name in meanings else name,
        )
        axis = st.selectbox("Against", _AXES, format_func=_AXES.__getitem__)
        curves = backend.client.query("curves", study=results.status.study, axis=axis)
        instance = st.selectbox("Instance", curves["instance"].unique())
    groups: dict[int, object] = {
        run.number: _ROLES[run.role] if by == _BY_ROLE else run.settings.get(by)
        for run in findings.runs
        if by == _BY_ROLE or run.role == "design"
    }
    curves = curves[(curves["instance"] == instance) & curves["run"].isin(list(groups))]
    if curves.empty:
        remark("No trial has finished yet.")
        return
    history = pd.DataFrame(
        {
            "trial": curves["run"],
            axis: curves["budget"],
            "makespan": curves["median"],
            by: curves["run"].map(groups),
        }
    )

    def draw(dark: bool) -> Figure:
        y_title = "best makespan so far (the file's unit)"
        chart = convergence_chart(
            history, x=axis, by=by, x_title=_AXES[axis], y_title=y_title, dark=dark
        )
        caption = (
            "Each run counts with the median of its replicates. A line is the median of its runs, "
            "and the band lies between their quartiles."
        )
        return Figure("convergence", "Convergence", chart.properties(height=340), caption)

    show_figure(draw)
