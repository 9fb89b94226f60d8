"""The results of a tuning: the best settings, and the path that led there."""

from functools import cache
from typing import TYPE_CHECKING

import streamlit as st

from orthoshop_analysis.charts.figures import Figure
from orthoshop_analysis.tuning.charts import tuning_figures
from orthoshop_solver.parameters import settings_of
from orthoshop_ui.parts import links
from orthoshop_ui.parts.exhibits import download, is_dark, show_figure, show_table
from orthoshop_ui.parts.text import paragraphs, section, tiles

if TYPE_CHECKING:
    from orthoshop._tuning_results import TuningResults


def show_tuned(results: "TuningResults") -> None:
    paragraphs(results._summary.verdicts() or ["The tuning has not reached its confirmation."])
    if results.best:
        algorithm = results._findings.definition.algorithm
        meanings = {k: v.meaning for k, v in settings_of(algorithm).items()} if algorithm else {}
        section("Best settings", level=3)
        tiles((name, value, meanings.get(name, "")) for name, value in results.best.items())
        with st.expander("Ready to paste"):
            st.code(results._paste(), "toml", wrap_lines=True)


def show_path(results: "TuningResults") -> None:
    summary = results._summary

    @cache
    def figures(dark: bool) -> list[Figure]:
        return tuning_figures(summary, dark)

    def show(position: int) -> None:
        show_figure(lambda dark: figures(dark)[position])

    for position in range(len(figures(is_dark()))):
        show(position)
    for table in results._tables():
        show_table(table)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for number, each in enumerate(summary.rounds, start=1):
            links.link("results", f"Round {number}", study=each.study)
    download("Download the trials", f"trials-{results.status.study}.csv", results._csv)
