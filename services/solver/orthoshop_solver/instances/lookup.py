"""Finds the shop that a name or a path stands for, and its best known value."""

import math
import os
import re
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import BEST_KNOWN_FILES, UNIT_SYMBOLS, BestKnown, natural
from orthoshop_solver.formats import (
    Choices,
    Columns,
    generate,
    heed,
    is_shop_folder,
    read_shop_file,
)
from orthoshop_solver.formats.taillard_seeds import TAILLARD
from orthoshop_solver.instances.published import PUBLISHED
from orthoshop_solver.shops.objectives import with_objective
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.shop import Shop

VARIABLE = "ORTHOSHOP_INSTANCES"
_NOTES = re.compile(r"readme|licen[cs]e|sources", re.IGNORECASE)
_SUFFIXES = {
    "",
    ".txt",
    ".fjs",
    ".jss",
    ".jsp",
    ".dat",
    ".json",
    ".csv",
    ".tsv",
    ".xlsx",
    ".xls",
    ".ods",
}


class Instance(NamedTuple):
    shop: Shop
    best_known: float | None


def find_instance(
    name_or_path: str | os.PathLike[str],
    folder: Path | None = None,
    *,
    instance: str | int | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    unit: str | None = None,
    start: str | date | None = None,
    objective: str | None = None,
) -> Instance:
    """Look for a file (relative to `folder`), then a built-in name, then a name in the folders.

    "file#name" is one of a file's several instances.
    """
    name = os.fspath(name_or_path)
    how: dict[str, Any] = {"format": format, "columns": columns, "unit": unit, "start": start}
    if (path := file_of(name, folder)) is None:
        if name.lower() in PUBLISHED or name.lower() in TAILLARD:
            (shop, best_known), choices = _built_in(name.lower()), Choices.parse(**how)
            shop = replace(shop, reading=Reading(unit=UNIT_SYMBOLS.get(choices.unit or 0)))
            shop = with_objective(heed(shop, choices, name), objective)
            if folder and (listed := _listed(folder, [name], shop.objective)) is not None:
                return Instance(shop, listed)
            return Instance(shop, best_known if shop.is_classic else None)
        if instance is None and (pick := re.fullmatch(r"(.+)#([^#/]+)", name)):
            return find_instance(pick[1], folder, instance=pick[2], objective=objective, **how)
        path = path_of(name, folder)
        if "\0" in name or not (path.suffix or os.sep in name or os.path.isdir(path)):  # noqa: PTH112
            raise _unknown(name)
    shop = with_objective(read_shop_file(path, instance=instance, **how), objective)
    return Instance(shop, _best_known(shop, path.absolute(), folder))


def path_of(name: str, folder: Path | None) -> Path:
    return (folder or Path()) / os.path.expanduser(name)  # noqa: PTH111 (Path's raises on "~x")


def file_of(name: str, folder: Path | None = None) -> Path | None:
    """The file or the folder of tables that a name stands for, if for the whole of one."""
    path = path_of(name, folder)
    if is_shop_folder(path) if os.path.isdir(path) else os.path.exists(path):  # noqa: PTH110, PTH112
        return path
    # A folder's ta01 goes before ours, and so keeps the bounds that its owner lists for it.
    return None if name.lower() in PUBLISHED else _files().get(name.lower())


def instance_names() -> list[str]:
    return list(dict.fromkeys([*PUBLISHED, *TAILLARD, *sorted(_files(), key=natural)]))


def may_hold_shop(path: Path) -> bool:
    """False for what else lies in a folder of instances."""
    aside = (
        path.name.startswith((".", "~$"))
        or path.name in BEST_KNOWN_FILES
        or _NOTES.fullmatch(path.stem)
    )
    return not aside and (path.is_file() or is_shop_folder(path))


def shop_files_in(folder: Path) -> list[Path]:
    paths = sorted(folder.glob("*"))
    return [path for path in paths if path.suffix.lower() in _SUFFIXES and may_hold_shop(path)]


def _built_in(name: str) -> Instance:
    if name in TAILLARD:
        *seeds, best_known = TAILLARD[name]
        return Instance(replace(generate(*seeds), name=name), best_known)
    optimum, machines, times = PUBLISHED[name]
    base, count = min(machines[0]), len(machines[0])
    routes = [
        [[(machine - base, time)] for machine, time in zip(*job, strict=True)]
        for job in zip(machines, times, strict=True)
    ]
    shop = Shop.from_routes(name, routes, count)
    return Instance(replace(shop, machine_labels=tuple(range(base, base + count))), optimum)


def _folders() -> list[Path]:
    return [Path(part) for part in os.environ.get(VARIABLE, "").split(os.pathsep) if part]


def _files() -> dict[str, Path]:
    """Each name with its file. The first folder that has a name wins."""
    files: dict[str, Path] = {}
    for folder in _folders():
        for path in shop_files_in(folder):
            files.setdefault(path.stem.lower(), path)
    return files


def _unknown(name: str) -> InputError:
    close = get_close_matches(name.lower(), instance_names(), n=1, cutoff=0.7)
    guess = f' Did you mean "{close[0]}"?' if close else ""
    absent = [str(folder) for folder in _folders() if not folder.is_dir()]
    fault = f" It names {absent[0]}, which is not a folder." if absent else ""
    return InputError(
        f"There is no file or instance {quote(name)}.{guess} Built in are {', '.join(PUBLISHED)} "
        f"and ta01 to ta80; other names are looked up in the folders of {VARIABLE}.{fault}"
    )


def _best_known(shop: Shop, path: Path, folder: Path | None) -> float | None:
    """A name alone proves nothing, so only the user's tables count, or equal figures."""
    for place in filter(None, [path.parent, folder]):
        if (listed := _listed(place, [shop.name, path.name], shop.objective)) is not None:
            return listed
    return published_best(shop)


def published_best(shop: Shop) -> float | None:
    """The best known makespan of the built-in shop that has the same figures, if one has."""
    if not shop.is_classic:
        return None
    sizes = {name: (len(each.times), len(each.times[0])) for name, each in PUBLISHED.items()}
    sizes |= {name: (each.jobs, each.machines) for name, each in TAILLARD.items()}
    for name, (jobs, steps) in sizes.items():
        if (shop.jobs, shop.operations, shop.decimals) == (jobs, jobs * steps, 0):
            published = _built_in(name)
            if shop.routes() == published.shop.routes():
                return published.best_known
    return None


def _listed(place: Path, names: list[str], objective: str) -> float | None:
    """The value that a table in this folder has for one of the names."""
    for file in filter(Path.is_file, (place / name for name in BEST_KNOWN_FILES)):
        table = BestKnown(file, objective)
        # Elsewhere, a file of that name may not be meant for us.
        if any(place.resolve() == folder.resolve() for folder in _folders()):
            table.check_columns()
        above = 0 if objective == "makespan" else -math.ulp(0)
        if (value := table.find(names, above)) is not None:
            return value
    return None
