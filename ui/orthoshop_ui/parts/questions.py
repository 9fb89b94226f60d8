"""The choice between the two questions that a study or a table can answer."""

import streamlit as st

SETTINGS, SOLVERS = "Which settings are best?", "Which solver is better?"


def asks_for_solvers(key: str) -> bool:
    # A link from the first page has made the choice already.
    if asked := st.query_params.pop("question", None):
        st.session_state[key] = SOLVERS if asked == "solvers" else SETTINGS
    question = st.radio(
        "Question", [SETTINGS, SOLVERS], horizontal=True, key=key, persist_state="session"
    )
    return question == SOLVERS
