"""The algorithm and settings of a search: the defaults, a study's best levels, or one's own."""

import streamlit as st

from orthoshop.errors import InputError, RunError
from orthoshop.shops import ALGORITHMS, settings_of
from orthoshop.studies import Status
from orthoshop_ui import backend
from orthoshop_ui.draft import hint
from orthoshop_ui.parts import states
from orthoshop_ui.parts.text import notice, remark
from orthoshop_ui.views.study_form import ALGORITHM_NAMES


def ask_settings() -> tuple[str, dict[str, str]]:
    left, right = st.columns(2)
    studies = {str(status.study): status for status in _studies()}
    linked = st.query_params.get("study")
    study = right.selectbox(
        "Best levels of a study",
        studies,
        list(studies).index(linked) if linked in studies else None,
        lambda number: states.label(studies[number]),
        placeholder="None: the defaults",
    )
    taken = None
    best: dict[str, object] = {}
    if study:
        response = st.query_params.get("response") if study == linked else None
        taken, best = _best_levels(studies[study], response)
        levels = ", ".join(f"{name} = {level}" for name, level in best.items())
        remark(f"From study {study}: {levels}.")
    algorithm = left.selectbox(
        "Algorithm",
        [taken] if taken else list(ALGORITHMS),
        format_func=lambda name: ALGORITHM_NAMES.get(name, name),
        disabled=bool(taken),
    )
    settings = {}
    with st.expander("Settings"):
        places = st.columns(2)
        for position, (name, setting) in enumerate(settings_of(algorithm).items()):
            text = places[position % 2].text_input(
                f"**{name}** · {setting.meaning}",
                str(best.get(name, "")),
                key=f"set-{study}-{algorithm}-{name}-{best.get(name)}",
                placeholder=hint(setting),
            )
            if text.strip():
                settings[name] = text.strip()
    return algorithm, settings


def _studies() -> list[Status]:
    """Solving needs no database, so it goes on without one."""
    try:
        return [status for status in reversed(backend.client.studies()) if status.trials]
    except (InputError, RunError) as error:
        notice(f"No study's levels are on offer: {error}", "warning")
        return []


def _best_levels(status: Status, response: str | None) -> tuple[str, dict[str, object]]:
    results = backend.results(status, response)
    definition = results.definition
    if definition.solvers:
        raise InputError(f"Study {status.study} compares solvers, and has no best levels.")
    if definition.algorithm is None:
        raise InputError(f"Study {status.study} is of a command, not of a built-in algorithm.")
    if not (best := results.best_settings()):
        raise InputError(f"Study {status.study} has no best levels.")
    if status.state != "finished":
        notice(f"Study {status.study} is not finished, so these levels may change.", "warning")
    return definition.algorithm, dict(best)
