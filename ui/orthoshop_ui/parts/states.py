"""A study's state, and the buttons that change it."""

import streamlit as st

from orthoshop import Study
from orthoshop.studies import Status
from orthoshop_ui import backend
from orthoshop_ui.parts.text import Tone, notice, progress

TONES: dict[str, Tone] = {
    "running": "info",
    "finished": "good",
    "cancelled": "idle",
    "interrupted": "warning",
    "failed": "error",
}
POLL_SECONDS = 1.5
_STARTING = "Starting the engine. The very first time, it also compiles the solver…"


def label(status: Status) -> str:
    return f"{status.study} · {status.name}"


def counts(status: Status) -> str:
    parts = [f"{status.trials:,} of {status.planned:,} trials"]
    if status.state != "finished" and status.confirmation_planned:
        parts.append(f"{status.confirmation_trials} of {status.confirmation_planned} to confirm")
    if status.missed:
        parts.append(f"{status.missed:,} missed the target")
    if status.failed:
        parts.append(f"{status.failed:,} failed")
    return " · ".join([*parts, f"{status.wall_seconds:,.1f} s"])


def show_progress(status: Status) -> None:
    progress(status.trials / max(status.planned, 1), counts(status), TONES[status.state])
    if status.waiting:
        notice(status.waiting, "warning")


def control_button(status: Status) -> bool:
    """Cancel or Resume, whichever fits. Whether it was pressed."""
    if status.state == "running":
        return st.button("Cancel", key=f"cancel-{status.study}")
    return status.state != "finished" and st.button("Resume", key=f"resume-{status.study}")


def control(status: Status) -> None:
    if status.state == "running":
        backend.client.cancel(status.study)
    else:
        with st.spinner(_STARTING):
            backend.client.resume(status.study)


def start(study: Study, request_id: str, reuse: int | None = None) -> int:
    with st.spinner(_STARTING):
        return backend.client.submit(study, request_id, reuse=reuse)
