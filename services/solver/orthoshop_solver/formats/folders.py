"""A shop as a folder of CSV files, each of which is one of its tables."""

from dataclasses import replace
from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_core.files import read_file
from orthoshop_core.phrases import quote_all
from orthoshop_core.tables import Grid, decode_with_warnings, split_text, words
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.plant import find_side_tables
from orthoshop_solver.formats.sheets import account_for_others, read_grid
from orthoshop_solver.formats.vocabulary import is_word, known_words
from orthoshop_solver.shops.shop import Shop

_SUFFIXES = (".csv", ".tsv")


def is_shop_folder(folder: Path) -> bool:
    """Any other folder may hold many shops, a file each."""
    return len(_operations_in(folder)) == 1


def read_folder(folder: Path, choices: Choices) -> Shop:
    if len(found := _operations_in(folder)) != 1:
        cause = f"each of {quote_all(x.name for x in found)} could" if found else "no file seems to"
        raise InputError(
            f"{folder}: this is a folder, and {cause} hold its operations. "
            "Name a file in it, or call that of the operations operations.csv."
        )
    grids = {path.name: _grid(path) for path in _tables_in(folder)}
    main = grids.pop(found[0].name)
    by_stem = {Path(name).stem: grid for name, grid in grids.items() if grid.rows}
    sides = find_side_tables({found[0].stem: main} | by_stem, choices)
    for name, reason in sides.unread.items():
        raise InputError(f"{by_stem[name].source}: this cannot be read. {reason}")
    shop = account_for_others(read_grid(main, choices, sides), by_stem, sides)
    others = [
        path.name
        for path in sorted(folder.glob("*.*"))
        if path.suffix.lower() not in _SUFFIXES and not path.name.startswith(".")
    ]
    reading = replace(shop.reading, unused_sheets=(*shop.reading.unused_sheets, *others))
    return replace(shop, reading=reading)


def _tables_in(folder: Path) -> list[Path]:
    paths = sorted(folder.glob("*"))
    return [
        x for x in paths if x.suffix.lower() in _SUFFIXES and x.name[0] not in ".~" and x.is_file()
    ]


def _operations_in(folder: Path) -> list[Path]:
    found = [x for x in _tables_in(folder) if is_word("sheets", "operations", x.stem)]
    return [x for x in found if words(x.stem) == "operations"] or found


def _grid(path: Path) -> Grid:
    text, warnings = decode_with_warnings(read_file(path), str(path), known_words)
    return replace(split_text(text, str(path)), warnings=warnings)
