"""The frame around the pages."""

from pathlib import Path

import streamlit as st

from orthoshop_ui.parts import links
from orthoshop_ui.parts.text import plain_errors
from orthoshop_ui.views import analyse, new_study, results, solve, studies

_FOLDER = Path(__file__).parent
_PAGES = {
    "studies": ("Start", studies.show),
    "new": ("New study", new_study.show),
    "results": ("Results", results.show),
    "solve": ("Solve", solve.show),
    "analyse": ("Analyse a table", analyse.show),
}


def show() -> None:
    pages = {
        path: st.Page(view, title=title, url_path=path, default=path == "studies")
        for path, (title, view) in _PAGES.items()
    }
    links.register(pages)
    page = st.navigation(list(pages.values()), position="top")
    logo = str(_FOLDER / "logo.svg")
    st.set_page_config(f"{page.title} · Orthoshop", logo, layout="wide")
    st.logo(logo)
    st.html(_FOLDER / "style.css")
    with plain_errors():
        page.run()
