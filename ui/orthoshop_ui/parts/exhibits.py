"""Tables and figures, each with its downloads. A file is made only when it is asked for."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from pkgutil import resolve_name
from typing import Literal, get_args

import altair as alt
import streamlit as st

from orthoshop.exhibits import Figure, Table
from orthoshop_ui.look import BACKGROUND
from orthoshop_ui.parts.text import remark, section

MAX_ROWS = 300
# In pixels: what a laptop's page leaves beside an axis.
_PANELS_WIDTH = 1080
_PANEL_GAP = 12
_AXIS_AND_LEGEND = 90
_MAX_PANEL_WIDTH = 300

Maker = Callable[[], bytes | str]
_Format = Literal["svg", "png", "pdf"]

alt.data_transformers.disable_max_rows()
# Else Altair checks each piece of a chart against its schema, which is most of the time to draw it.
# The switch is private, and only speed depends on it.
with suppress(ImportError, AttributeError):
    resolve_name("altair.utils.schemapi:disable_debug_mode")()


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def download(label: str, filename: str, make: Maker, quiet: bool = False, key: str = "") -> None:
    st.download_button(
        f":blue[{label}]" if quiet else label,
        make,
        re.sub(r"[^\w.-]+", "_", filename),
        "application/octet-stream",
        key=f"download-{key}{filename}",
        on_click="ignore",
        type="tertiary" if quiet else "secondary",
    )


def show_table(table: Table, files: Mapping[str, Maker] | None = None) -> None:
    usual: dict[str, Maker] = {"csv": table.to_csv, "tex": table.to_latex}
    with st.container(key=f"table-{table.key}", gap="xsmall"):
        _title(table.title, table.key, usual if files is None else files)
        st.html(f'<div class="os table" tabindex="0"><table>{_rows(table)}</table></div>')
        note = table.note
        if len(table.frame) > MAX_ROWS:
            note += (
                f" These are the first {MAX_ROWS} of {len(table.frame):,} rows. Downloads have all."
            )
        if note:
            remark(note)


def _rows(table: Table) -> str:
    kinds = [' class="number"' if numeric else "" for numeric in table.numeric]

    def row(tag: str, cells: Iterable[str], at: int = -1) -> str:
        texts = (
            f"<b>{escape(x)}</b>" if (at, column) in table.bold else escape(x)
            for column, x in enumerate(cells)
        )
        pairs = zip(kinds, texts, strict=True)
        body = "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in pairs)
        return f'<tr class="faint">{body}</tr>' if at in table.muted else f"<tr>{body}</tr>"

    spans = "".join(f'<th colspan="{width}">{escape(name)}</th>' for name, width in table.spans)
    head = f'<tr class="spans">{spans}</tr>' * bool(spans) + row("th", table.headers)
    top = replace(table, frame=table.frame.head(MAX_ROWS))
    body = [row("td", cells, at) for at, cells in enumerate(top.text_rows())]
    foot = f"<tfoot>{body.pop()}</tfoot>" if table.footer and len(table.frame) <= MAX_ROWS else ""
    return f"<thead>{head}</thead><tbody>{''.join(body)}</tbody>{foot}"


def show_figure(draw: Callable[[bool], Figure], across: int | None = None) -> None:
    """`draw` is told whether the page is dark. Downloads are for paper, and always light.

    A single plot fills its column. The panels of a faceted one fill the page, `across` to a row.
    """
    dark = is_dark()
    figure = draw(dark)

    def file(format: _Format) -> bytes:
        return (draw(False) if dark else figure).to_bytes(format)

    spec = json.loads(figure.chart.to_json(validate=False, indent=None))
    # Opaque, so that a chart stays readable between a change of theme and the next redraw.
    spec["background"] = BACKGROUND["dark" if dark else "light"]
    if stretch := "layer" in spec or "mark" in spec:
        spec["autosize"] = {"type": "fit-x", "contains": "padding"}
    elif "facet" in spec and across:
        spec["columns"] = across
        spec["spec"]["width"] = min(_PANELS_WIDTH // across - _PANEL_GAP, _MAX_PANEL_WIDTH)
        spec["spacing"] = {"row": 20, "column": _PANEL_GAP}
    for panel in (panels := spec.get("concat") or spec.get("hconcat") or []):
        roomy = _PANELS_WIDTH // spec.get("columns", len(panels)) - _AXIS_AND_LEGEND
        panel["width"] = max(panel.get("width", 0), roomy)
    files = {format: partial(file, format) for format in get_args(_Format)}
    with st.container(key=f"figure-{figure.key}", gap="xsmall"):
        _title(figure.title, figure.key, files)
        st.vega_lite_chart(
            spec=spec, theme=None, width="stretch" if stretch else "content", alt=figure.title
        )
        if figure.caption:
            remark(figure.caption)


def two_to_a_row(views: Sequence[Callable[[], None]]) -> None:
    for first in range(0, len(views), 2):
        for place, view in zip(st.columns(2, gap="large"), views[first:], strict=False):
            with place:
                view()


def _title(title: str, name: str, files: Mapping[str, Maker]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        section(title, level=3)
        for suffix, make in files.items():
            label = {"tex": "LaTeX"}.get(suffix, suffix.upper())
            download(label, f"{name}.{suffix}", make, quiet=True)
