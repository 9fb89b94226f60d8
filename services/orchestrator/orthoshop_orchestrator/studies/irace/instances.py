"""The instances of an irace set-up, each as the text that a runner's command line has for it."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path

from orthoshop_core.errors import InputError, located
from orthoshop_orchestrator.studies.irace.lines import lines_of

# How a path is written for the runner.
Writer = Callable[[Path], str]


def read_instances(folder: Path | None, listing: Path | None, write: Writer) -> list[str]:
    """The lines of a list, each within `folder` if there is one, or else the folder's files."""
    if listing:
        start = f"{quoted(write(folder))}/" if folder else ""
        names = [start + line for line in _lines(listing)]
    elif folder and folder.is_dir():
        files = sorted(path for path in folder.rglob("[!.]*") if path.is_file())
        names = [quoted(write(path)) for path in files]
    else:
        raise InputError(f"{folder}: there is no such folder of instances.")
    if not names:
        raise InputError(f"{listing or folder}: there are no instances in it.")
    return names


def find_instances(source: Path, write: Writer) -> list[str]:
    """In a folder or a list. A listed file is sought beside the list, and in Instances there."""
    if source.is_dir():
        return read_instances(source, None, write)

    def found(line: str) -> str:
        first, _, options = line.partition(" ")
        for name, rest in ((line, ""), (first, f" {options}")):
            for folder in (source.parent, source.parent / "Instances"):
                if os.path.exists(folder / name):  # noqa: PTH110
                    path = write(folder / name)
                    return quoted(path.removeprefix("./") if rest else path) + rest
        return line

    return list(map(found, read_instances(None, source, write)))


def lie_in(folder: Path, listing: Path) -> bool:
    """Whether the first line of a list names a file in the folder."""
    return any(os.path.exists(folder / shlex.split(x)[0]) for x in _lines(listing)[:1])  # noqa: PTH110


def quoted(path: str) -> str:
    return path if words_of(path, strict=False) == [path] else shlex.quote(path)


def words_of(text: str, *, strict: bool = True) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        if strict:
            raise InputError(f"{text}: a quote is not closed.") from None
        return []


def _lines(listing: Path) -> list[str]:
    lines = list(lines_of(listing))
    for place, line in lines:
        with located(place):
            words_of(line)
    return [line for _, line in lines]
