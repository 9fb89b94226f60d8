"""How fast a study's runs improved."""

from functools import cache
from typing import cast

import streamlit as st

from orthoshop.exhibits import Figure
from orthoshop.studies import Results
from orthoshop_ui import backend
from orthoshop_ui.parts.exhibits import is_dark, show_figure
from orthoshop_ui.parts.text import remark

_AXES = {"evaluations": "evaluations", "cpu_seconds": "CPU time (s)", "wall_seconds": "time (s)"}
_BY_ROLE = "kind of run"


def show_convergence(results: Results) -> None:
    analysis, factors = results.analysis, list(results.definition.levels)
    meanings = analysis.meanings if analysis else {}
    if factors and analysis:
        factors.sort(key=analysis.ranks.__getitem__)
    # A program tells only when it found each result.
    axes = list(_AXES) if results.definition.algorithm else ["wall_seconds"]
    with st.container(horizontal=True):
        by = st.selectbox(
            "A curve for each",
            [*factors, _BY_ROLE],
            format_func=lambda name: f"{name} ({meanings[name]})" if name in meanings else name,
        )
        axis = st.selectbox("Against", axes, format_func=_AXES.__getitem__)
        curves = backend.client.query("curves", study=results.status.study, axis=axis)
        instance = st.selectbox("Instance", curves["instance"].unique())

    @cache
    def draw(dark: bool) -> Figure | None:
        own = curves[curves["instance"] == instance]
        return results.convergence(own, axis, None if by == _BY_ROLE else by, dark)

    if draw(is_dark()):
        show_figure(lambda dark: cast(Figure, draw(dark)))
    else:
        remark("No trial has finished yet.")
