"""The parts of messages that show users their own words."""

from collections.abc import Iterable
from difflib import get_close_matches


def quote(text: object) -> str:
    """A user's text in a message: short, and with nothing that a terminal would act on."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text)[:61])
    return f'"{shown[:60]}…"' if len(shown) > 60 else f'"{shown}"'


def quote_all(names: Iterable[object], most: int = 30) -> str:
    quoted = [quote(name) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word closest to `word`, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_folded, n=1)
    if close:
        return f'Did you mean "{by_folded[close[0]]}"?'
    return f"Choose from: {', '.join(by_folded.values())}."


def as_argument(file: object) -> str:
    """A file's name for a command line, where a leading dash would make it an option."""
    return f"./{file}" if str(file).startswith("-") else str(file)
