"""Terms of a model: factors, and interactions of two."""

from collections.abc import Iterable, Sequence

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

Level = bool | int | float | str
Term = tuple[str, ...]


def term_name(term: Term) -> str:
    return ":".join(term)


def parse_interactions(texts: Iterable[str], factors: Sequence[str]) -> list[Term]:
    """Reads "A:B" as a pair of factors. "B:A" after it is the same interaction."""
    pairs: dict[frozenset[str], Term] = {}
    for text in texts:
        pair = _parse_pair(text, factors)
        pairs.setdefault(frozenset(pair), pair)
    return list(pairs.values())


def _parse_pair(text: str, factors: Sequence[str]) -> Term:
    # A factor's own name may hold a colon, so try each one as the separator.
    splits = [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == ":"]
    for first, second in splits:
        if first in factors and second in factors:
            if first == second:
                raise InputError(f'interaction "{text}" needs two different factors.')
            return first, second
    if len(splits) != 1:
        raise InputError(f'interaction "{text}" must name two factors, as in "A:B".')
    unknown = next(name for name in splits[0] if name not in factors)
    raise InputError(
        f'interaction "{text}" names the unknown factor "{unknown}". {suggestion(unknown, factors)}'
    )
