"""The three questions, each with an example that runs in one click."""

from collections.abc import Callable
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st

from orthoshop import Study
from orthoshop_ui import backend
from orthoshop_ui.parts import links, states
from orthoshop_ui.parts.questions import SETTINGS, SOLVERS
from orthoshop_ui.parts.text import plain_errors, remark, section
from orthoshop_ui.searching import Searching


class _Question(NamedTuple):
    title: str
    example: str
    button: str
    run: Callable[[], None]
    # The labels and paths of the pages for one's own files.
    own: dict[str, str]
    query: dict[str, str]


def show_examples() -> None:
    pressed = None
    for place, question in zip(st.columns(3, border=True), _QUESTIONS, strict=True):
        with place:
            section(question.title, level=3)
            remark(question.example)
            if st.button(question.button, type="primary"):
                pressed = question
            with st.container(horizontal=True, gap="xsmall"):
                for label, path in question.own.items():
                    links.link(path, label, **question.query)
    if pressed:
        with plain_errors():
            pressed.run()


def _start(study: Study) -> None:
    # A second click, while the engine is starting, is the same request.
    visit = st.session_state.setdefault("example", uuid4().hex)
    number = states.start(study, f"{visit} {study.name}")
    del st.session_state["example"]
    links.go("results", study=number)


def _calibrate() -> None:
    _start(Study.load("paper"))


def _compare() -> None:
    keys: dict[str, Any] = {"replicates": 1, "stop": {"seconds": 0.5}, "solvers": ["memetic", "ga"]}
    _start(Study(name="two solvers", instances=["ta01-ta08"], **keys))


def _solve() -> None:
    if (earlier := st.session_state.get("searching")) is not None:
        earlier.stop()
    st.session_state["searching"] = Searching(
        "ft10", 10, objective="makespan", target="best_known", workers=backend.options.workers
    )
    links.go("solve")


_QUESTIONS = (
    _Question(
        SETTINGS,
        "The example tries eight settings of a genetic algorithm in 27 planned runs, as "
        "Zhang et al. (2020) did.",
        "Run the paper's study",
        _calibrate,
        {"Set up your own": "new", "Analyse a table": "analyse"},
        {"question": "settings"},
    ),
    _Question(
        SOLVERS,
        "The example gives the two built-in algorithms half a second on each of eight job shops, "
        "and ranks them.",
        "Compare two solvers",
        _compare,
        {"Set up your own": "new", "Compare a table": "analyse"},
        {"question": "solvers"},
    ),
    _Question(
        "What is the best schedule?",
        "The example schedules the classic job shop ft10, with ten jobs on ten machines, and "
        "draws the plan.",
        "Solve the shop ft10",
        _solve,
        {"Solve your own shop": "solve"},
        {},
    ),
)
