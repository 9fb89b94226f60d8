"""New study: a form or a file, the design that follows from it, and the start."""

from hashlib import sha256
from uuid import uuid4

import streamlit as st
import tomli_w

from orthoshop._study import Study
from orthoshop_analysis.design.summary import design_summary, design_tables
from orthoshop_orchestrator.checks import check_settings
from orthoshop_orchestrator.definition import Definition, make_definition
from orthoshop_orchestrator.errors import NO_COMMANDS
from orthoshop_orchestrator.limits import MAX_STUDY_FILE_BYTES
from orthoshop_orchestrator.planning import plan_design
from orthoshop_orchestrator.study_file import (
    PAPER,
    located,
    parse_keys,
    read_definition,
    write_definition,
)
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
        start, key = read_definition(PAPER), PAPER
        if upload:
            keys, key = parse_keys(upload.getvalue(), upload.name), upload.file_id
            with located(upload.name):
                start = make_definition(keys)
                check_settings(start)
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
        study = Study._parse(text.encode(), "The study", shops)
        _preview(study)


def _preview(study: Study) -> None:
    definition, plan = study._definition, study._plan
    design = None
    if definition.tune and definition.tune.budget:
        tiles(
            [("Factors", len(definition.factors), ""), ("Trials", f"{plan.planned:,}", "at most")]
        )
        remark("A tuning picks each round's array from the results so far, and confirms the best.")
    else:
        design = None if definition.design.runs else plan_design(definition)
        each = f"{plan.layout.trials_per_run:,} a run"
        tiles(
            [
                ("Array", design.array if design else "given", f"{len(definition.varied)} factors"),
                ("Runs", f"{len(plan.runs):,}", "rows of the array"),
                (
                    "Trials",
                    f"{plan.planned:,}",
                    each + ", then the confirmation" * _confirms(definition),
                ),
            ]
        )
    refused = bool(definition.command) and not backend.options.allow_commands
    if refused:
        notice(f"Not here: {NO_COMMANDS}", "error")
    with st.container(horizontal=True):
        pressed = st.button("Start the study", type="primary", disabled=refused)
        download("Download the study file", "study.toml", study.to_toml)
    if pressed:
        # A second click, while the engine is starting, is the same request.
        visit = st.session_state.setdefault("request", uuid4().hex)
        number = states.start(study, sha256((visit + plan.fingerprint()).encode()).hexdigest()[:32])
        del st.session_state["request"]
        links.go("results", study=number)
    if design:
        remark(" ".join(design_summary(design)))
        for table in design_tables(design):
            show_table(table)


def _confirms(definition: Definition) -> bool:
    return definition.design.confirm and bool(definition.levels)
