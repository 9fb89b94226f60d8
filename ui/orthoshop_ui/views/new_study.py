"""New study: a form or a file, the design that follows from it, and the start."""

from hashlib import sha256
from uuid import uuid4

import streamlit as st
import tomli_w

from orthoshop import Study
from orthoshop.errors import InputError
from orthoshop.studies import MAX_STUDY_FILE_BYTES, Definition, read_definition, write_definition
from orthoshop_ui import backend
from orthoshop_ui.parts import links, states
from orthoshop_ui.parts.exhibits import download, show_table
from orthoshop_ui.parts.questions import asks_for_solvers
from orthoshop_ui.parts.text import heading, notice, plain_errors, remark, section, tiles
from orthoshop_ui.views.comparison_form import ComparisonForm, example_comparison
from orthoshop_ui.views.problem_form import ProblemForm, example_problem
from orthoshop_ui.views.study_form import StudyForm


def show() -> None:
    heading("New study", "The form starts as an example. Change it, or upload a study file.")
    form, plan = st.columns(2, gap="large")
    with form:
        limit = max(MAX_STUDY_FILE_BYTES // 2**20, 1)
        upload = st.file_uploader("Study file", max_upload_size=limit)
        if upload:
            start, key = read_definition(upload.name, upload.getvalue()), upload.file_id
        elif not asks_for_solvers("new-question"):
            start, key = read_definition("paper"), "paper"
        elif _asks_for_shops():
            start, key = example_comparison(), "comparison"
        else:
            start, key = example_problem(), "problem"
        complete, shops = True, {}
        if upload and start.runs_code:
            text = st.text_area(
                "A study of a command is edited as text", write_definition(start), height=480
            )
        else:
            kind = ProblemForm if start.problem else ComparisonForm if start.solvers else StudyForm
            questions = kind(start, key)
            text = tomli_w.dumps(questions.ask() | {"reading": questions.reading})
            complete, shops = questions.complete, questions.shops
    with plan, st.container(border=True), plain_errors():
        section("Before you start", level=3)
        if not complete:
            notice("Settle what is marked in the form.", "warning")
            return
        # Whoever may run commands may look at files too. A server has its own.
        has_files = backend.options.allow_commands and not backend.options.server
        _preview(Study.parse(text.encode(), "The study", shops, has_files))


def _asks_for_shops() -> bool:
    kinds = ["Job shops", "Any other, in files"]
    kind = st.radio("Problem", kinds, horizontal=True, key="new-problem", persist_state="session")
    return kind == kinds[0]


def _preview(study: Study) -> None:
    definition, design, planned = study.definition, study.design, f"{study.planned:,}"
    if definition.solvers:
        _preview_comparison(study)
    elif definition.budget:
        tiles([("Factors", len(definition.factors), ""), ("Trials", planned, "at most")])
        remark("A tuning picks each round's runs from the results so far, and confirms the best.")
    else:
        runs = len(design.runs if design else definition.design.runs)
        each = f"{study.planned // runs:,} a run"
        tiles(
            [
                ("Array", design.array if design else "given", f"{len(definition.varied)} factors"),
                ("Runs", f"{runs:,}", "rows of the array"),
                ("Trials", planned, each + ", then the confirmation" * _confirms(definition)),
            ]
        )
    reuse, refused = _ask_reuse(), False
    try:
        backend.client.check(study)
    except InputError as error:
        refused = True
        notice(f"Not here: {error}", "error")
    with st.container(horizontal=True):
        pressed = st.button("Start the study", type="primary", disabled=refused)
        download("Download the study file", "study.toml", study.to_toml)
    if pressed:
        # A second click, while the engine is starting, is the same request.
        visit = st.session_state.setdefault("request", uuid4().hex)
        request = sha256(f"{visit} {reuse} {study.fingerprint}".encode()).hexdigest()[:32]
        number = states.start(study, request, reuse)
        del st.session_state["request"]
        links.go("results", study=number)
    if design:
        remark(str(design))
        for table in design.tables():
            show_table(table)


def _preview_comparison(study: Study) -> None:
    definition = study.definition
    seconds = definition.stop.seconds
    tiles(
        [
            ("Solvers", len(definition.solvers), ""),
            ("Instances", f"{len(definition.instances):,}", ""),
            ("Trials", f"{study.planned:,}", f"of up to {seconds:g} s each" if seconds else ""),
        ]
    )
    for warning in study.warnings:
        notice(warning, "warning")


def _ask_reuse() -> int | None:
    earlier = {each.study: each for each in backend.client.studies() if each.parent is None}
    if not earlier:
        return None
    return st.selectbox(
        "Reuse the trials of",
        list(reversed(earlier)),
        None,
        lambda number: states.label(earlier[number]),
        placeholder="None",
        help="An earlier study. Only the solvers, runs and instances that are new or changed run.",
    )


def _confirms(definition: Definition) -> bool:
    return definition.design.confirm and bool(definition.levels)
