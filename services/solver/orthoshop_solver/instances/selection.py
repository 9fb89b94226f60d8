"""Many instances in one entry: a range, a pattern, a folder or a set."""

import glob
import os
import re
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import natural
from orthoshop_solver.instances.lookup import (
    VARIABLE,
    file_of,
    instance_names,
    may_hold_shop,
    path_of,
    shop_files_in,
)

# Only the first two are built in. The others are found in the user's folders.
SETS = {
    "taillard": ["ta01-ta80"],
    "fisher-thompson": ["ft06", "ft10", "ft20"],
    "lawrence": ["la01-la40"],
    "demirkol": ["dmu01-dmu80"],
    "brandimarte": ["mk01-mk15"],
}

_RANGE = re.compile(
    r"(?P<stem>\D*)(?P<first>\d{1,6})(?P<end>\D*?) ?(?:[-–]|\.\.) ?"
    r"(?P=stem)?(?P<last>\d{1,6})(?P=end)"
)
_WILD = re.compile(r"[*?[]")
_WHERE = f"Names that are not built in are looked up in the folders of {VARIABLE}."


def select_instances(
    entries: Sequence[str], folder: Path | None, given: Collection[str] = ()
) -> list[str]:
    """A name for each instance. Without a `folder`, no entry is a path. `given` ones are names.

    An entry that is a name stays as it is, right or wrong. Others add what is not yet listed.
    """
    known = instance_names()
    selected: list[str] = []
    listed = {entry.lower() if entry.lower() in known else entry for entry in entries}
    for entry in entries:
        if entry in given or (names := _expanded(entry, folder, known)) is None:
            selected.append(entry)
        else:
            selected += [name for name in names if name not in listed]
            listed.update(names)
    return selected


def _expanded(entry: str, folder: Path | None, known: list[str]) -> list[str] | None:
    word = entry.lower()
    if word in known or "\0" in entry or not entry or (folder and file_of(entry, folder)):
        return None
    if folder and os.path.isdir(path := path_of(entry, folder)):  # noqa: PTH112 (never raises)
        if not (files := shop_files_in(path)):
            raise InputError(f"instances: the folder {quote(entry)} has no file of a shop.")
        return sorted((str(Path(entry, file.name)) for file in files), key=natural)
    if word in SETS:
        return _all_known(entry, [x for part in SETS[word] for x in _range(part) or [part]], known)
    if _WILD.search(entry):
        return _matches(entry, folder, known)
    names = _range(word)
    return _all_known(entry, names, known) if names else None


def _range(entry: str) -> list[str]:
    if not (match := _RANGE.fullmatch(entry)):
        return []
    first, last = int(match["first"]), int(match["last"])
    if last < first:
        raise InputError(f"instances: the range {quote(entry)} runs backwards.")
    width = len(match["first"])
    return [f"{match['stem']}{number:0{width}}{match['end']}" for number in range(first, last + 1)]


def _all_known(entry: str, names: list[str], known: list[str]) -> list[str]:
    usual = set(known)
    if absent := [name for name in names if name not in usual]:
        raise InputError(
            f"instances: {quote(entry)} takes in {quote_all(absent, 3)}, which cannot be found. "
            f"Built in are ta01 to ta80. {_WHERE}"
        )
    return names


def _matches(pattern: str, folder: Path | None, known: list[str]) -> list[str]:
    """Files go before names, as they do for a single entry."""
    files = []
    if folder:
        wanted = os.path.expanduser(pattern)  # noqa: PTH111
        found = glob.glob(wanted, root_dir=folder, recursive=True)  # noqa: PTH207 (may be absolute)
        files = sorted((name for name in found if may_hold_shop(folder / name)), key=natural)
    if names := files or [name for name in known if fnmatchcase(name, pattern.lower())]:
        return names
    beside = f" Paths start from {folder.resolve()}." if folder else ""
    raise InputError(f"instances: nothing matches {quote(pattern)}.{beside} {_WHERE}")
