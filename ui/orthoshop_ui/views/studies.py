"""The first page: the three questions, and the studies with their live progress."""

from html import escape

import streamlit as st

from orthoshop.studies import Status
from orthoshop_ui import backend
from orthoshop_ui.parts import links, states
from orthoshop_ui.parts.text import heading, notice, plain_errors, remark, section
from orthoshop_ui.views.examples import show_examples

_PAGE_LENGTH = 20


def show() -> None:
    heading("Orthoshop", "Choose a question. Try its example, or bring your own files.")
    show_examples()
    section("Studies", f"In {backend.options.place}. A study goes on when this tab is closed.")
    # Outside the list, whose next refresh would wipe an error and cut a slow start short.
    if status := st.session_state.pop("to control", None):
        with plain_errors():
            states.control(status)
    _list()


@st.fragment(run_every=states.POLL_SECONDS)
def _list() -> None:
    with plain_errors():
        # The rounds of a tuning are opened from its Results.
        studies = [status for status in backend.client.studies() if status.parent is None]
        studies.sort(key=lambda status: (status.state == "running", status.study), reverse=True)
        if not studies:
            remark("There are no studies yet.")
        first = 0
        if len(studies) > _PAGE_LENGTH:
            first = st.selectbox(
                "Show",
                range(0, len(studies), _PAGE_LENGTH),
                format_func=lambda start: f"{start + 1} to {start + _PAGE_LENGTH}",
                width=160,
            )
        for status in studies[first : first + _PAGE_LENGTH]:
            _row(status)


def _row(status: Status) -> None:
    with st.container(border=True, key=f"study-{status.study}"):
        name, state, progress, actions = st.columns([4, 1.4, 5, 2.4], vertical_alignment="center")
        with name:
            started = f"{status.created:%Y-%m-%d %H:%M} UTC · {status.engine} engine"
            section(states.label(status), started, level=3)
        state.html(
            f'<span class="os pill {states.TONES[status.state]}">{escape(status.state)}</span>'
        )
        with progress:
            states.show_progress(status)
        with actions.container(
            horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            if states.control_button(status):
                st.session_state["to control"] = status
                st.rerun()
            links.link("results", "Open", study=status.study)
        if status.error:
            notice(status.error, "error")
