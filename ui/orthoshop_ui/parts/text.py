"""Text on the page. Streamlit reads its own as Markdown, so users' names all go through here."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Literal

import streamlit as st

from orthoshop.errors import InputError, RunError

Tone = Literal["info", "good", "warning", "error", "idle"]


def heading(title: str, lead: str = "", badge: str = "", tone: Tone = "info") -> None:
    pill = f'<span class="pill">{escape(badge)}</span>' if badge else ""
    st.html(f'<div class="os heading {tone}"><h1>{escape(title)}{pill}</h1>{_muted(lead)}</div>')


def section(title: str, lead: str = "", level: int = 2) -> None:
    st.html(f'<div class="os"><h{level}>{escape(title)}</h{level}>{_muted(lead)}</div>')


def remark(text: str) -> None:
    st.html(f'<div class="os">{_muted(text)}</div>')


def notice(text: str, tone: Tone = "info") -> None:
    role = "alert" if tone == "error" else "status"
    st.html(f'<div class="os notice {tone}" role="{role}">{escape(text)}</div>')


def paragraphs(texts: Iterable[str]) -> None:
    """A conclusion. Its first paragraph stands out."""
    body = "".join(f"<p>{escape(text)}</p>" for text in texts)
    st.html(f'<div class="os conclusion">{body}</div>')


def prose(texts: Iterable[str]) -> None:
    body = "".join(f"<p>{escape(text)}</p>" for text in texts)
    st.html(f'<div class="os prose">{body}</div>')


def tiles(figures: Iterable[tuple[str, object, str]]) -> None:
    """A row of (name, value, explanation)."""
    body = "".join(
        f'<div><dt>{escape(name)}</dt><dd class="value">{escape(str(value))}</dd>'
        f'<dd class="muted">{escape(explanation)}</dd></div>'
        for name, value, explanation in figures
    )
    st.html(f'<dl class="os tiles">{body}</dl>')


def progress(share: float, text: str, tone: Tone = "info") -> None:
    bar = f'<progress value="{min(share, 1):.4f}" aria-label="progress"></progress>'
    st.html(f'<div class="os {tone}">{bar}{_muted(text)}</div>')


@contextmanager
def plain_errors() -> Iterator[None]:
    """Shows what went wrong in place of the rest of the block."""
    try:
        yield
    except (InputError, RunError, OSError) as error:
        notice(str(error), "error")


def _muted(text: str) -> str:
    return f'<p class="muted">{escape(text)}</p>' if text else ""
