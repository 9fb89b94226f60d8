"""Studies: the list, with live progress."""

from html import escape

import streamlit as st

from orthoshop import Study
from orthoshop.studies import Status
from orthoshop_ui import backend
from orthoshop_ui.parts import links, states
from orthoshop_ui.parts.text import heading, notice, plain_errors, remark, section

_PAGE_LENGTH = 20


def show() -> None:
    heading("Studies", f"In {backend.options.place}. A study goes on when this tab is closed.")
    # Outside the list, whose next refresh would wipe an error and cut a slow start short.
    if status := st.session_state.pop("to control", None):
        with plain_errors():
            states.control(status)
    if st.session_state.pop("to run the paper", False):
        with plain_errors():
            states.start(Study.load("paper"), "the paper's study, from an empty database")
    _list()


@st.fragment(run_every=states.POLL_SECONDS)
def _list() -> None:
    with plain_errors():
        # The rounds of a tuning are opened from its Results.
        studies = [status for status in backend.client.studies() if status.parent is None]
        studies.sort(key=lambda status: (status.state == "running", status.study), reverse=True)
        if not studies:
            _welcome()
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


def _welcome() -> None:
    with st.container(border=True):
        section(
            "No studies yet",
            "A study finds out which settings make a solver good, in a few dozen planned runs.",
            level=3,
        )
        remark(
            "Start with that of Zhang et al. (2020): eight settings of an island genetic algorithm "
            "at three levels each, in 27 runs on the job shop ft06."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Run the paper's study", type="primary"):
                st.session_state["to run the paper"] = True
                st.rerun()
            links.link("new", "Or set up your own")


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
