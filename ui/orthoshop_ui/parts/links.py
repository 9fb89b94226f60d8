"""Ways from one page to another."""

from collections.abc import Mapping
from typing import Any

import streamlit as st


def register(pages: Mapping[str, Any]) -> None:
    st.session_state["pages"] = pages


def link(path: str, label: str, **query: object) -> None:
    st.page_link(
        st.session_state["pages"][path], label=f":blue[{label}]", query_params=_text(query)
    )


def go(path: str, **query: object) -> None:
    st.switch_page(st.session_state["pages"][path], query_params=_text(query))


def _text(query: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in query.items()}
