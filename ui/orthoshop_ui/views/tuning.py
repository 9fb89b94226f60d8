"""The results of a tuning: the best settings, and the path that led there."""

from functools import cache

import streamlit as st

from orthoshop.shops import settings_of
from orthoshop.studies import TuningResults
from orthoshop_ui.parts import links
from orthoshop_ui.parts.exhibits import download, is_dark, show_figure, show_table
from orthoshop_ui.parts.text import paragraphs, section, tiles


def show_tuned(results: TuningResults) -> None:
    paragraphs(results.verdicts or ["The tuning has not reached its confirmation."])
    if results.best:
        algorithm = results.definition.algorithm
        meanings = {k: v.meaning for k, v in settings_of(algorithm).items()} if algorithm else {}
        section("Best settings", level=3)
        tiles((name, value, meanings.get(name, "")) for name, value in results.best.items())
        with st.expander("Ready to paste"):
            st.code(results.to_paste(), "toml", wrap_lines=True)


def show_path(results: TuningResults) -> None:
    figures = cache(results.figures)

    def show(position: int) -> None:
        show_figure(lambda dark: figures(dark)[position])

    for position in range(len(figures(is_dark()))):
        show(position)
    for table in results.tables():
        show_table(table)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for number, study in enumerate(results.rounds, start=1):
            links.link("results", f"Round {number}", study=study)
    download("Download the trials", f"trials-{results.status.study}.csv", results.to_csv)
