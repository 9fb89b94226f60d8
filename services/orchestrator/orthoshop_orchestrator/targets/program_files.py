"""The files that a command line runs, as far as its words tell."""

import os
import re
import shutil
from collections.abc import Sequence
from itertools import pairwise, takewhile
from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote

_SCRIPTS = {".py", ".sh", ".jl", ".r", ".js", ".mjs", ".ts", ".rb", ".pl", ".lua", ".m", ".jar"}
_SCRIPTS |= {".dll", ".awk", ".mzn"}
_SETTINGS = {".toml", ".yaml", ".yml", ".ini", ".cfg", ".conf"}
# After these, an argument is code or a name, whatever it ends in.
_NO_FILE_FOLLOWS = {"-c", "-e", "-m", "-cp"}
_RUNS_HERE = re.compile(r"env|nice|timeout|taskset|stdbuf|time|python[\d.]*")


def program_files(arguments: Sequence[str], folder: Path) -> list[Path]:
    """The program, with the scripts, programs and files of settings that it is given.

    Other files may be its output, which changes with every trial. A missing program or script is
    refused.
    """
    program, *rest = arguments
    found = shutil.which(folder / program if is_path(program) else program)
    if found is None:
        raise InputError(_why_not_found(program, folder))
    if (script := script_of(program, rest)) and not _is_file(folder / script):
        raise InputError(f"there is no {quote(script)} in {folder}. Correct run, or set folder.")
    words = [word for each in rest for word in re.split(r"[\s=;&|'\"]+", each)]
    modules = [name.replace(".", os.sep) for flag, name in pairwise(words) if flag == "-m"]
    names = [*rest, *words, *(x + end for x in modules for end in (".py", "/__main__.py"))]
    return [Path(found), *filter(_is_code, (folder / name for name in dict.fromkeys(names)))]


def script_of(program: str, rest: Sequence[str]) -> str | None:
    """Further on, a script may lie elsewhere, as after `docker run IMAGE`."""
    own = takewhile(lambda argument: argument not in _NO_FILE_FOLLOWS, rest)
    plain = [argument for argument in own if not argument.startswith("-")]
    for argument in plain if _RUNS_HERE.fullmatch(Path(program).name) else plain[:1]:
        if Path(argument).suffix.lower() in _SCRIPTS and not re.search("[{=]", argument):
            return argument
    return None


def is_path(program: str) -> bool:
    return Path(program).name != program


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (never raises)


def _is_code(path: Path) -> bool:
    suffix = path.suffix.lower()
    is_program = suffix in ("", ".exe") and _is_file(path) and os.access(path, os.X_OK)
    return is_program or (suffix in _SCRIPTS | _SETTINGS and _is_file(path))


def _why_not_found(program: str, folder: Path) -> str:
    if not _is_file(folder / program):
        where = f"in {folder}" if is_path(program) else "on the PATH"
        hint = " Give each argument its own quotes." if " " in program else ""
        return f"there is no program {quote(program)} {where}. Install it, or correct run.{hint}"
    if is_path(program):
        return f"{quote(program)} may not be run. Use chmod +x, or name its interpreter first."
    return f'{quote(program)} is not on the PATH. For the file in {folder}, write "./{program}".'
