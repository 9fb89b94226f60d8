"""Instances that Orthoshop does not read: files of any problem, or mere texts for a program."""

import glob
import os
import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import BEST_KNOWN_FILES, BestKnown, names_of_file, natural
from orthoshop_orchestrator.problems.problem import Handover, Problem
from orthoshop_orchestrator.problems.stop import StopTable
from orthoshop_orchestrator.targets.command import Arguments, Command, Seconds
from orthoshop_orchestrator.targets.output import Judge

# Unless it is given a timeout, a checker gets so many seconds, or so many times the trial's limit.
CHECKER_SECONDS, CHECKER_FACTOR = 30, 3

_WILD = re.compile(r"[*?[]")
_NOTES = re.compile(r"(readme|licen[cs]e)(\.\w+)?|\..*|~\$.*", re.IGNORECASE)


class ProblemTable(BaseModel):
    """`[problem]`. `check` judges a solution, in `folder` and within `timeout`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    check: Arguments = []
    timeout: Seconds | None = None
    folder: str = "."

    def checker(self, limit: float | None) -> Command | None:
        timeout = self.timeout or max(CHECKER_SECONDS, CHECKER_FACTOR * (limit or 0))
        return Command(run=self.check, folder=self.folder, timeout=timeout) if self.check else None


class Files(Problem):
    """A program gets an instance's entry in `paths`, or else its name, which starts at `folder`."""

    def __init__(
        self,
        names: Sequence[str],
        best_known: Mapping[str, float],
        stop: StopTable,
        paths: Mapping[str, str],
        folder: str,
        objective: str,
    ) -> None:
        super().__init__(names, list(map(best_known.get, names)), stop)
        self._paths, self._folder, self._judge = paths, folder, Judge(objective)

    def hand_over(self, index: int) -> Handover:
        name = self.names[index]
        return Handover(self._paths.get(name, name), None, self._judge)

    def identity(self, index: int) -> Hashable:
        return self.names[index]

    def check_files(self) -> None:
        paths = [self._paths[name] for name in self.names if name in self._paths]
        if missing := [path for path in paths if not os.path.exists(path)]:  # noqa: PTH110
            raise InputError(f"instances: there is no {missing[0]}. Put it back.")

    def files(self) -> dict[str, Path]:
        paths = {name: Path(self._folder, self._paths.get(name, name)) for name in self.names}
        return {name: path for name, path in paths.items() if os.path.isfile(path)}  # noqa: PTH113


def select_files(entries: Sequence[str], folder: Path, must_exist: bool) -> list[str]:
    """A name for each instance, in place of patterns and, where they `must_exist`, of folders."""

    def file_of(name: str) -> str:
        return os.path.normpath(path_of(name, folder))

    names: list[str] = []
    listed = {file_of(entry): entry for entry in entries}
    for entry in entries:
        if (matches := _matches(entry, folder, must_exist)) is not None:
            names += [x for x in matches if file_of(x) not in listed]
            listed = {file_of(x): x for x in matches} | listed
        elif must_exist and (twin := listed[file_of(entry)]) != entry:
            raise InputError(f"instances: {quote(entry)} and {quote(twin)} are the same file.")
        else:
            names.append(entry)
    missing = [x for x in names if must_exist and not os.path.exists(path_of(x, folder))]  # noqa: PTH110
    if missing:
        raise InputError(f"instances: there is no {quote_all(missing, 3)} in {folder}.")
    return names


def path_of(name: str, folder: Path) -> Path:
    return folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises on "~x")


def _matches(entry: str, folder: Path, must_exist: bool) -> list[str] | None:
    path = path_of(entry, folder)
    if must_exist and entry and os.path.isdir(path):  # noqa: PTH112 (never raises)
        pattern = f"{glob.escape(entry.rstrip('/'))}/*"
    elif _WILD.search(entry) and "\0" not in entry and not os.path.exists(path):  # noqa: PTH110
        pattern = entry
    else:
        return None
    found = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
    # A folder is an instance only where the pattern asks for folders.
    names = [x for x in found if (folder / x).is_file() or pattern.endswith("/")]
    if names := [name for name in names if _may_be_instance(Path(name).name)]:
        return sorted(names, key=natural)
    # A text such as "x*y" is no pattern of files.
    if must_exist or re.search(r"\*\.\w+$|/\*", entry):
        raise InputError(f"instances: nothing matches {quote(pattern)} in {folder}.")
    return None


def _may_be_instance(filename: str) -> bool:
    return filename not in BEST_KNOWN_FILES and not _NOTES.fullmatch(filename)


def find_best_known(
    names: Sequence[str], folder: Path, study_folder: Path, strict: bool
) -> dict[str, float]:
    """The values that tables list, beside the instances or else in the study's folder.

    If `strict`, a best_known.csv that lacks the columns is refused, and not passed over.
    """

    @cache
    def tables_in(place: Path) -> list[BestKnown]:
        files = [file for name in BEST_KNOWN_FILES if os.path.isfile(file := place / name)]  # noqa: PTH113
        tables = list(map(BestKnown, files))
        if strict and files and files[-1].name == "best_known.csv":
            tables[-1].check_columns()
        return tables

    known = {}
    for name in names:
        tables = [*tables_in(path_of(name, folder).parent), *tables_in(study_folder)]
        values = (table.find(names_of_file(name)) for table in tables)
        if (value := next((x for x in values if x is not None), None)) is not None:
            known[name] = float(value)
    return known
