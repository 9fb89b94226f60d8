"""The choice between the two questions that a study or a table can answer."""

import streamlit as st

_SETTINGS, _SOLVERS = "Which settings are best?", "Which solver is better?"


def asks_for_solvers(key: str) -> bool:
    question = st.radio(
        "Question", [_SETTINGS, _SOLVERS], horizontal=True, key=key, persist_state="session"
    )
    return question == _SOLVERS
