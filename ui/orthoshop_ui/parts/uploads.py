"""An uploaded shop: how it was read, and the choices that correct that."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import streamlit as st
from streamlit.typing import UploadedFile

from orthoshop.errors import ColumnsNeeded, FormatNeeded, InputError, InstanceNeeded
from orthoshop.shops import FORMATS, ROLES, UNITS, Shop, read_shop
from orthoshop_ui.parts.text import notice, remark

SHOP_KINDS = "A spreadsheet, CSV, JSON or a benchmark file. The layout is told from the content."

_WORD = re.compile(r"[\w-]+")
_IGNORE = "ignore"
_MOST_MENUS = 60


class Upload(NamedTuple):
    """The shop, unless the file is wrong or a question is open, and the keys of its [reading]."""

    shop: Shop | None
    reading: dict[str, Any]


def read_upload(
    upload: UploadedFile, instance: str | None = None, start: Mapping[str, Any] | None = None
) -> Upload:
    """Shows the reading, with menus that correct it. `start` is a study file's [reading]."""
    key, start = f"{upload.file_id}-{instance}", start or {}
    given = {name: role for role, names in start.get("columns", {}).items() for name in names}
    roles: dict[str, str] = st.session_state.setdefault(f"{key}-roles", given)
    verdict, menus = st.container(), st.container()
    with st.expander("Layout, unit and start"):
        left, right = st.columns([2, 1])
        words = [word for word in FORMATS if word in _WORD.findall(start.get("format", "").lower())]
        words = left.multiselect(
            "Layout", FORMATS, words, key=f"{key}-layout", placeholder="Detect"
        )
        units = list(dict.fromkeys([*filter(None, [start.get("unit")]), *UNITS]))
        first = 0 if start.get("unit") else None
        unit = right.selectbox("Unit", units, first, key=f"{key}-unit", placeholder="Detect")
        begin = st.text_input(
            "Start of the plan",
            start.get("start", ""),
            key=f"{key}-start",
            placeholder="Now, or a date such as 2027-01-04 06:00",
        )

    columns: dict[str, list[str]] = {}
    for name, role in roles.items():
        columns.setdefault(role, []).append(name)
    reading = {
        "format": ",".join(words),
        "columns": columns,
        "unit": unit,
        "start": begin.strip() or None,
    }
    with verdict:
        outcome = _answered(upload, key, instance, reading)
        if isinstance(outcome, Shop):
            remark(f"Read as {outcome.reading}")
            for warning in outcome.warnings:
                notice(warning, "warning")
    with menus:
        found = outcome.reading.columns if isinstance(outcome, Shop) else outcome.columns
        beside = outcome.reading.tables.values() if isinstance(outcome, Shop) else ()
        found = {
            **found,
            **{x: None for own in beside for x in own if not own[x] and x not in found},
        }
        _column_menus({**found, **{name: None for name in roles if name not in found}}, roles, key)
    return Upload(
        outcome if isinstance(outcome, Shop) else None, {k: x for k, x in reading.items() if x}
    )


def _answered(
    upload: UploadedFile, key: str, instance: str | None, reading: dict[str, Any]
) -> Shop | InputError:
    """Each answer can raise the next question. An answered one stays, so that it can be changed."""
    asked: list[tuple[str, ...]] = []
    while isinstance(outcome := _read(key, instance, reading, upload), InputError):
        if not isinstance(outcome, InstanceNeeded | FormatNeeded) or outcome.options in asked:
            if isinstance(outcome, ColumnsNeeded):
                notice(f"{outcome} Here, the menus below do the same.", "warning")
            else:
                notice(str(outcome), "error")
            break
        asked.append(outcome.options)
        is_instance = isinstance(outcome, InstanceNeeded)
        notice(f"{upload.name} holds several instances." if is_instance else str(outcome))
        label = "Instance" if is_instance else "Format"
        answer = st.selectbox(label, outcome.options, None, key=f"{key}-{outcome.options}")
        if answer is None:
            break
        if is_instance:
            instance = answer
        else:
            reading["format"] = answer
    return outcome


def _column_menus(found: Mapping[str, str | None], roles: dict[str, str], key: str) -> None:
    """An empty menu shows what was detected. A choice overrules that."""

    def choose(name: str) -> None:
        roles.pop(name, None)
        if role := st.session_state[f"{key}-column-{name}"]:
            roles[name] = role

    options = [*ROLES, _IGNORE]
    row = st.container(horizontal=True)
    for position, name in enumerate(list(found)[:_MOST_MENUS], 1):
        with row.container(gap=None, width=164):
            remark(name)  # a label would read it as Markdown
            chosen = roles.get(name)
            st.session_state[f"{key}-column-{name}"] = chosen if chosen in options else None
            st.selectbox(
                f"Role of column {position}",
                options,
                None,
                key=f"{key}-column-{name}",
                on_change=choose,
                args=(name,),
                placeholder=f"{found[name]} (detected)" if found[name] else "not used",
                label_visibility="collapsed",
            )
    if len(found) > _MOST_MENUS:
        remark(f"These are the first {_MOST_MENUS} of {len(found):,} columns.")


@st.cache_resource(max_entries=32, ttl=3600, show_spinner="Reading the file…")
def _read(
    key: str, instance: str | None, reading: dict[str, Any], _upload: UploadedFile
) -> Shop | InputError:
    try:
        return read_shop(_upload.getvalue(), _upload.name, instance=instance, **reading)
    except InputError as error:
        return error.with_traceback(None)
