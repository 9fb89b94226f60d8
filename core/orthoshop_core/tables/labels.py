"""Names in cells, such as those of jobs, machines and levels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from orthoshop_core.phrases import quote_all

Label = int | str

_WHOLE = re.compile(r"(0|[1-9]\d{0,14})(?:[.,]0+)?", re.ASCII)
_UNPRINTABLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_FILLER = re.compile(r"(?<!\d)[-_.0]+(?=\w)|\.$")
_MOST_WARNINGS = 5


def label(text: str) -> Label:
    """A name without stray spaces. Whole numbers become integers, but "007" stays as it is."""
    if text.isascii() and text.isalnum() and not text.isdigit():
        return text
    text = " ".join(_UNPRINTABLE.sub("", unicodedata.normalize("NFC", text)).split())
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else text


def fold(name: Label) -> str:
    """What is left of a name when letter case, spaces and letter width do not count."""
    return "".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def words(header: str) -> str:
    """The words of a header: "ProcessingTime_(min)" gives "processing time min"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]))
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("ı", "i"))
    plain = re.sub("[\u0300-\u036f]", "", letters)
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain)))


def natural(name: Label) -> list[tuple[int, str]]:
    """A key that sorts "M2" before "M10"."""
    parts = re.findall(r"(\d{1,18})|(\D+)", fold(name))
    return [(int(digits), "") if digits else (-1, letters) for digits, letters in parts]


def _is_plain(name: str) -> bool:
    return unicodedata.is_normalized("NFKC", name) and not (name[1:] and name.isupper())


def unify(texts: Iterable[str], kind: str, source: str) -> tuple[dict[str, Label], list[str]]:
    """Give each text its label. Spellings that fold alike take the commonest of them."""
    counts = Counter(texts)
    labels = {text: label(text) for text in counts}
    spellings: dict[str, dict[Label, int]] = {}
    for text, name in labels.items():
        group = spellings.setdefault(fold(name), {})
        group[name] = group.get(name, 0) + counts[text]

    warnings = []
    chosen: dict[Label, Label] = {}
    lookalikes: dict[str, list[Label]] = {}
    for key, group in spellings.items():
        commonest = next(iter(group))
        if len(group) > 1:
            commonest = max(group, key=lambda name: (group[name], _is_plain(str(name))))
            chosen.update(dict.fromkeys(group, commonest))
            warnings.append(f"{source}: {quote_all(group)} are read as one {kind}.")
        lookalikes.setdefault(_FILLER.sub("", key), []).append(commonest)
    warnings += [
        f"{source}: {quote_all(names)} look alike, but are read as different {kind}s."
        for names in lookalikes.values()
        if len(names) > 1
    ]
    return {text: chosen.get(name, name) for text, name in labels.items()}, warnings[
        :_MOST_WARNINGS
    ]
