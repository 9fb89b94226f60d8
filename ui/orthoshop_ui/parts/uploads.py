"""Reading an uploaded shop, with the choices that --instance, --format and --column give."""

from collections.abc import Mapping

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from orthoshop.errors import ColumnsNeeded, FormatNeeded, InputError, InstanceNeeded
from orthoshop.shops import FORMATS, ROLES, Shop, read_shop
from orthoshop_ui.parts.text import notice, remark

SHOP_KINDS = "A spreadsheet, CSV, JSON or a benchmark file. The layout is told from the content."


def read_upload(upload: UploadedFile, instance: str | None = None) -> Shop | None:
    """The shop, or None while the file is wrong or a question about it is open."""
    key = f"{upload.file_id}-{instance}"
    format, columns = None, {}
    questions = st.container()
    with st.expander("Read it differently"):
        format = st.selectbox("Layout", FORMATS, None, key=f"{key}-layout", placeholder="Detect")
        remark("To overrule a column that was recognised, type its header.")
        for role, place in zip(ROLES, st.columns(3) * 2, strict=False):
            if header := place.text_input(f"Header for {role}", key=f"{key}-header-{role}").strip():
                columns[role] = header

    # Each answer can raise the next question. An answered question stays, so it can be changed.
    asked: set[type] = set()
    with questions:
        while isinstance(outcome := _read(key, instance, format, columns, upload), InputError):
            if type(outcome) in asked:
                break
            asked.add(type(outcome))
            if isinstance(outcome, InstanceNeeded):
                notice(f"{upload.name} holds several instances.")
                instance = st.selectbox("Instance", outcome.options, None, key=f"{key}-instance")
                if instance is None:
                    return None
            elif isinstance(outcome, FormatNeeded):
                notice(str(outcome))
                format = st.selectbox("Format", outcome.options, None, key=f"{key}-format")
                if format is None:
                    return None
            elif isinstance(outcome, ColumnsNeeded):
                notice(
                    f"{upload.name}: say which column is which. Job, machine and duration suffice."
                )
                columns |= _ask_columns(outcome, key)
                if "job" not in columns or not columns.keys() & {"machine", "duration", "route"}:
                    return None
            else:
                break
        if isinstance(outcome, InputError):
            notice(str(outcome), "warning" if isinstance(outcome, ColumnsNeeded) else "error")
            return None
        for warning in outcome.warnings:
            notice(warning, "warning")
    return outcome


def _ask_columns(question: ColumnsNeeded, key: str) -> dict[str, str]:
    chosen = {}
    for role, place in zip(ROLES, st.columns(3) * 2, strict=False):
        found = question.found.get(role)
        index = question.options.index(found) if found in question.options else None
        label = f"Column for {role}"
        column = place.selectbox(
            label, question.options, index, key=f"{key}-{role}", placeholder="None"
        )
        if column:
            chosen[role] = column
    return chosen


@st.cache_resource(max_entries=32, ttl=3600, show_spinner="Reading the file…")
def _read(
    key: str,
    instance: str | None,
    format: str | None,
    columns: Mapping[str, str],
    _upload: UploadedFile,
) -> Shop | InputError:
    try:
        content = _upload.getvalue()
        return read_shop(content, _upload.name, instance=instance, format=format, columns=columns)
    except InputError as error:
        return error.with_traceback(None)
