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
from orthoshop_ui.parts.text import heading, notice, plain_errors, remark, section, tiles
from orthoshop_ui.views.study_form import StudyForm


def show() -> None:
    heading("New study", "The form starts as the paper's study. Change it, or upload a study file.")
    form, plan = st.columns(2, gap="large")
    with form:
        limit = max(MAX_STUDY_FILE_BYTES // 2**20, 1)
        upload = st.file_uploader("Study file", max_upload_size=limit)
        if upload:
            start, key = read_definition(upload.name, upload.getvalue()), upload.file_id
        else:
            start, key = read_definition("paper"), "paper"
        complete, shops = True, {}
        if start.command:
            text = st.text_area(
                "A study of a command is edited as text", write_definition(start), height=480
            )
        else:
            questions = StudyForm(start, key)
            text = tomli_w.dumps(questions.ask())
            complete, shops = questions.complete, questions.shops
    with plan, st.container(border=True), plain_errors():
        section("Before you start", level=3)
        if not complete:
            notice("Settle what is marked in the form.", "warning")
            return
        study = Study.parse(text.encode(), "The study", shops)
        _preview(study)


def _preview(study: Study) -> None:
    definition, design, planned = study.definition, study.design, f"{study.planned:,}"
    if definition.budget:
        tiles([("Factors", len(definition.factors), ""), ("Trials", planned, "at most")])
        remark("A tuning picks each round's array from the results so far, and confirms the best.")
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
    refused = False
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
        number = states.start(study, sha256((visit + study.fingerprint).encode()).hexdigest()[:32])
        del st.session_state["request"]
        links.go("results", study=number)
    if design:
        remark(str(design))
        for table in design.tables():
            show_table(table)


def _confirms(definition: Definition) -> bool:
    return definition.design.confirm and bool(definition.levels)
