"""The files that a command line runs, as far as its words tell."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise, takewhile
from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_orchestrator.targets.command import words_in

_SCRIPTS = {".py", ".sh", ".jl", ".r", ".js", ".mjs", ".ts", ".rb", ".pl", ".lua", ".m", ".jar"}
_SCRIPTS |= {".dll", ".awk", ".mzn"}
_SETTINGS = {".toml", ".yaml", ".yml", ".ini", ".cfg", ".conf"}
# After these, an argument is code or a name, whatever it ends in.
_NO_FILE_FOLLOWS = {"-c", "-e", "-m", "-cp"}
_MOST_FILES = 200
_IMPORT = re.compile(r"\b(?:from +([\w.]+) +)?import +(\([^)]*\)|.+)")
_RUNS_HERE = re.compile(r"env|nice|timeout|taskset|stdbuf|time|python[\d.]*")


def check_program(arguments: Sequence[str], folder: Path) -> None:
    """Refuse a command line whose program or script is missing."""
    program, *rest = arguments
    if _which(program, folder) is None:
        raise InputError(_why_not_found(program, folder))
    if (script := script_of(program, rest)) and not _is_file(folder / script):
        raise InputError(f"there is no {quote(script)} in {folder}. Correct it, or set folder.")


def program_files(arguments: Sequence[str], folder: Path) -> list[Path]:
    """The program, with the scripts, programs and files of settings that it is given.

    The user's programs and scripts that those scripts name follow. Other files may be its output,
    which changes with every trial.
    """
    program, *rest = arguments or [""]
    words = [word for each in rest for word in words_in(each)]
    modules = [name.replace(".", os.sep) for flag, name in pairwise(words) if flag == "-m"]
    names = [*rest, *words, *(x + end for x in modules for end in (".py", "/__main__.py"))]
    given = [folder / name for name in dict.fromkeys(names)]
    files = [Path(found)] if (found := _which(program, folder)) else []
    files += [path for path in given if _is_code(path) or _is_settings(path)]
    # What is installed on the PATH names much of the system.
    installed = files[:1] if found and not is_path(program) else []
    return installed + with_their_code(files[len(installed) :], folder)


def with_their_code(files: list[Path], folder: Path) -> list[Path]:
    """These files, and the user's programs and scripts that they call or import."""
    files = list(files)
    for file in files:
        if len(files) < _MOST_FILES:
            files += [each for each in _named_in(file, folder) if each not in files]
    return files


def is_script(path: Path) -> bool:
    return path.suffix.lower() in _SCRIPTS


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


def _which(program: str, folder: Path) -> str | None:
    return shutil.which(folder / program if is_path(program) else program)


def _is_code(path: Path) -> bool:
    is_program = path.suffix.lower() in ("", ".exe", ".out", ".bin")
    return _is_file(path) and (is_script(path) or (is_program and os.access(path, os.X_OK)))


def _is_settings(path: Path) -> bool:
    return path.suffix.lower() in _SETTINGS and _is_file(path)


def _named_in(script: Path, folder: Path) -> tuple[Path, ...]:
    try:
        status = script.stat()
        return _code_named_in(script, folder, status.st_mtime_ns) if status.st_size < 2**20 else ()
    except OSError:
        return ()


@lru_cache(maxsize=256)
def _code_named_in(script: Path, folder: Path, version: int) -> tuple[Path, ...]:
    """The programs and scripts that a script calls or, in Python, imports."""
    content = script.read_bytes()
    if b"\0" in content or _is_settings(script):
        return ()
    text = content.decode(errors="replace")
    # A path may start with a variable, as in "$(dirname $0)/solver".
    names = [re.sub(r"^(\$\{?\w+\}?)?/", "", word) for word in words_in(text)]
    paths = [place / name for name in dict.fromkeys(names) for place in (folder, script.parent)]
    if script.suffix == ".py":
        # A module within a package imports from further up.
        roots = [folder, script.parent, *(x for x in script.parents if folder in x.parents)]
        paths += [root / name for name in _imported_by(text) for root in roots]
    return tuple(dict.fromkeys(filter(_is_code, paths)))


def _imported_by(code: str) -> Iterator[Path]:
    """The files that may hold what Python code imports, and the packages around them."""
    for package, names in _IMPORT.findall(code):
        for name in re.findall(r"[\w.*]+", names):
            for module in accumulate(filter(None, f"{package}.{name}".split(".")), "{}/{}".format):
                yield from (Path(f"{module}.py"), Path(module, "__init__.py"))


def _why_not_found(program: str, folder: Path) -> str:
    if not _is_file(folder / program):
        where = f"in {folder}" if is_path(program) else "on the PATH"
        hint = " Give each argument its own quotes." if " " in program else ""
        return f"there is no program {quote(program)} {where}. Install it, or correct it.{hint}"
    if is_path(program):
        return f"{quote(program)} may not be run. Use chmod +x, or name its interpreter first."
    return f'{quote(program)} is not on the PATH. For the file in {folder}, write "./{program}".'
