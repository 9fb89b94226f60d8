"""What the words of a table mean. The words are in words.toml and plant_words.toml."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from orthoshop_core.tables import UNIT_SECONDS, unit_seconds, words

ONLY_TABLES = "Rules such as due dates are read only from tables."

_BRACKETS = re.compile(r"[(\[（【]([^)\]）】]*).?")
# In brackets these are units. As the last word of a header they are too often something else.
_DOUBTFUL_UNITS = {"d", "hs", "tag", "day", "second", "sa", "ora"}
_LOT = re.compile(r"(?i)(?:/|\b(?:per|pro|je|par|por) ) ?(1(?:[.,]?0){1,6})(?!\d)(?: ?[^\W\d]+)?")
_FROM_UNIT_ALONE = 4
_CACHED = 65_536


class Meaning(NamedTuple):
    """A header's topic in words.toml, and the kind of affix that it has."""

    topic: str = ""
    role: str | None = None
    rank: float = 0
    ignored: str | None = None
    affix: str | None = None


class _Phrases(NamedTuple):
    wholes: frozenset[str]
    parts: re.Pattern[str]


@lru_cache(maxsize=_CACHED)
def meaning(header: str) -> Meaning:
    text = words(re.sub(r"[(\[（](incl|inkl|含).*", "", "no" if header in ("#", "N°") else header))
    if found := _by_name(text) or _per_piece(header) or _by_part(text, concerns=True):
        return found
    bare = words(re.sub(r"[(\[（【].*", "", header)) or text
    timed = any(map(unit_seconds, _BRACKETS.findall(header)))
    found = next(filter(None, map(_by_stem, _spellings(header, bare))), None)
    if found and not (timed and found.role not in (None, "duration", "route")):
        return found
    if says("not_work", bare) or re.search(r"\d", bare) or len(bare.split()) > 4:
        return Meaning()
    guess = Meaning("some_time", "duration", _FROM_UNIT_ALONE) if timed else Meaning()
    return _by_part(bare, concerns=False) or guess


def concern(header: str) -> str | None:
    """What a column seems to hold, if it bears on a plan and the solver would ignore it."""
    return meaning(header).ignored


def says(kind: str, text: str) -> bool:
    return is_word("cells", kind, text)


@lru_cache(maxsize=_CACHED)
def is_word(table: str, kind: str, text: str) -> bool:
    """Whether a text is, or has, one of the words of a kind."""
    phrases, plain = _phrases(table, kind), words(text)
    return plain.replace(" ", "") in phrases.wholes or bool(phrases.parts.search(plain))


@lru_cache(maxsize=_CACHED)
def heads(role: str, header: str) -> bool:
    """Whether a header surely names a role of a real shop, perhaps with a unit or an affix."""
    if role == "per_piece":
        return meaning(header).topic == role
    bare = words(re.sub(r"[(\[（【].*", "", header))
    stem, _, last = bare.rpartition(" ")
    spare = last in UNIT_SECONDS.keys() - _DOUBTFUL_UNITS or is_word("affixes", "code", last)
    names = [bare, re.sub(" (in|en|em)$", "", stem) if spare else ""]
    return any(is_word("columns", role, name) for name in names if name)


def weekday_of(name: str) -> int | None:
    """From 0 for Monday, by the longest beginning that fits. As a number, Monday is 1."""
    if name in ("1", "2", "3", "4", "5", "6", "7"):
        return int(name) - 1
    name = re.sub("^(星期|周|週)", "", name)
    days = enumerate(_data()["days"]["names"])
    starts = ((x, day) for day, own in days for x in words(own).split() if name.startswith(x))
    fitting = [(len(x), day) for x, day in starts if x == name or len(x.encode()) > 1]
    return max(fitting)[1] if fitting and name.isalpha() else None


@lru_cache(maxsize=_CACHED)
def code_of(name: str) -> str | None:
    """What a name such as "J1", "Machine B" or "OP10" stands for: "job", "machine" or "step"."""
    text = words(name)
    stem = re.sub(r"\d+[a-z]?$|\d+|(?<![a-z])(?<=.)[a-z]$|[一二三四五六七八九十]+", "", text)
    kinds = ("step", "machine", "job") if stem != text else ()
    return next((kind for kind in kinds if says(f"{kind}_code", stem)), None)


@lru_cache(maxsize=_CACHED)
def unit_in(header: str, *, is_time: bool = False) -> int | None:
    """The seconds in the unit of "Time (min)", "Run hours", "time_s" or "加工时间/分钟"."""
    for inside in _BRACKETS.findall(header):
        if clock := re.fullmatch(r"(h+|std|m+|min):\w+(:\w+)?", inside.lower()):
            return 60 if clock[1][0] == "m" else None
        if unit := unit_seconds(re.sub(r"(?i)^(in|en|em) |^.*[:：]|/.*", "", inside)):
            return unit
    names = re.findall(r"[a-z]+|分钟|小时|[分秒]$", words(header))
    plain = [name for name in names[:-1] if len(name) > 3 or name == "hrs"] + names[-1:]
    plain += names[:1] if meaning(header).topic == "per_piece" else []
    units = [UNIT_SECONDS.get(name) for name in plain if name not in _DOUBTFUL_UNITS]
    unit = next(filter(None, units), None)
    return unit if is_time or meaning(header).role == "duration" else None


def known_words(text: str) -> int:
    """How many cells of a text's lines are headers that are known."""
    return sum(bool(meaning(cell).topic) for cell in re.split(r"[\n\t,;|]|  ", text)[:200])


def _spellings(header: str, bare: str) -> Iterator[str]:
    """A header whole, then in each of its two scripts, then by the fields of its path."""
    yield bare
    eastern, latin = re.sub("[a-z]", "", bare), re.sub(r"[^a-z\d ]", "", bare)
    if eastern.strip() and latin.replace(" ", "").isalpha():
        yield from (eastern, latin)
    if "\\" in header:  # in a corner, the rows are named first
        yield words(header.partition("\\")[0])
    if 1 < len(fields := [words(field) for field in header.split("/")]) < 5:
        first = _by_stem(fields[0])
        if first and first.role == "duration":  # "Time/piece"
            yield fields[0]
        elif not unit_seconds(fields[-1]):  # Odoo's "Work Orders/Work Center"
            yield " ".join(fields[-2:])
            yield fields[-1]


def _by_name(text: str) -> Meaning | None:
    topic = _topics_by_name().get(text.replace(" ", ""))
    return _topic(topic) if topic else None


def pieces_per(header: str) -> int:
    """How many pieces a time is for: 100 in "Time (min/100 pcs)"."""
    lot = _LOT.search(header)
    return max(int(re.sub(r"\D", "", lot[1])), 1) if lot else 1


def _per_piece(header: str) -> Meaning | None:
    """As in "Run hours per unit" and "min/100 pcs", but not in "Price per piece" or "pc/h"."""
    piece, text = _phrases("cells", "per_piece").parts, words(_LOT.sub(" per piece ", header))
    counted, _, unit = re.sub(r"(?i) (per|pro|je|par|por) ", "/", header).rpartition("/")
    rest, found = piece.subn(" ", text.replace("stuckzeit", "stuck zeit"))
    if not found or (unit_seconds(unit) and not piece.sub("", words(counted))):
        return None
    name = " ".join(word for word in rest.split() if word not in UNIT_SECONDS)
    is_time = meaning(name).role == "duration" if name else rest.strip() or "per " in text
    return _topic("per_piece") if is_time and not re.search(r"\d", rest) else None


def _by_part(text: str, *, concerns: bool) -> Meaning | None:
    for topic, keys in _data()["headers"].items():
        if ("ignored" in keys) == concerns and _phrases("headers", topic).parts.search(text):
            return _topic(topic)
    return None


def _by_stem(text: str) -> Meaning | None:
    """A name with an affix, or a duration's name with its unit."""
    joiners = _phrases("affixes", "joiner").wholes
    name = "".join(word for word in text.split() if word not in joiners)
    if (found := _by_name(text) or _by_name(name)) or re.search(r"\d", name):
        return found
    for kind in ("name", "description", "code", "number"):
        for affix in sorted(_phrases("affixes", kind).wholes):
            # A short affix could be the first or last letters of any word.
            if (
                len(affix) < 3
                and affix.isascii()
                and affix not in (*text.split(), "id", "no", "nr")
            ):
                continue
            for stem in {name.removesuffix(affix), name.removeprefix(affix)} - {name}:
                # German joins its words with these letters.
                for link in ("", "s", "n", "en"):
                    if (found := _by_name(stem.removesuffix(link))) and found.role:
                        # A description is the second choice beside the code that it describes.
                        rank = found.rank + 2.5 * (kind == "description")
                        return found._replace(affix=kind, rank=rank)
    stems = (
        re.sub(f"(in|en|em)?{unit}$", "", name) for unit in UNIT_SECONDS if name.endswith(unit)
    )
    return next((f for f in map(_by_name, stems) if f and f.role == "duration"), None)


def _topic(topic: str) -> Meaning:
    keys = _data()["headers"][topic]
    return Meaning(topic, keys.get("role"), keys.get("rank", 0), keys.get("ignored"))


@cache
def _topics_by_name() -> dict[str, str]:
    """A name in two topics belongs to the first."""
    topics = reversed(_data()["headers"])
    return {name: topic for topic in topics for name in _phrases("headers", topic).wholes}


@cache
def _phrases(table: str, key: str) -> _Phrases:
    value = _data()[table][key]
    if isinstance(value, dict):
        value = ",".join(x for name, x in value.items() if name not in ("role", "rank", "ignored"))
    entries = [entry.strip() for entry in value.split(",")]
    wholes = frozenset(words(entry).replace(" ", "") for entry in entries if entry[0] != "~")
    parts = [_pattern(entry) for entry in entries if entry[0] == "~"]
    return _Phrases(wholes, re.compile("|".join(parts) or "(?!)"))


def _pattern(entry: str) -> str:
    """Eastern scripts have no spaces, so only Latin words need their ends marked."""
    text = " ?".join("[a-z]*".join(map(words, word.split("*"))) for word in entry.split())
    return f"(?<![a-z]){text}(?![a-z])" if text.isascii() else text


@cache
def _data() -> dict[str, dict[str, Any]]:
    names = ("words.toml", "plant_words.toml")
    return tomllib.loads("".join(files(__package__).joinpath(x).read_text("utf-8") for x in names))
