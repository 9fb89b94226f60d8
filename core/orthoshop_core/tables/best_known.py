"""A table of the best values that are known for some instances."""

from collections.abc import Iterable
from pathlib import Path, PurePath

from orthoshop_core.errors import InputError
from orthoshop_core.files import read_file
from orthoshop_core.phrases import quote
from orthoshop_core.tables.delimited import split_text
from orthoshop_core.tables.labels import fold, words
from orthoshop_core.tables.numerals import parse_number
from orthoshop_core.tables.text import decode

BEST_KNOWN_FILES = ("bounds.csv", "best_known.csv")


class BestKnown:
    """A file with the columns "instance" and "best_known", and perhaps "objective".

    With an `objective`, only its rows count. A row that names none is for the makespan.
    """

    def __init__(self, file: Path, objective: str | None = None) -> None:
        self._file = file
        self._grid = grid = split_text(decode(read_file(file), str(file)), str(file))
        header = [words(cell).replace("case", "instance") for row in grid.rows[:1] for cell in row]
        self.has_columns = {"instance", "best known"} <= set(header)
        self._rows: dict[str, list[tuple[int, str]]] = {}
        for index, row in enumerate(grid.rows[1:] if self.has_columns else (), start=1):
            cells = dict(zip(header, row, strict=False))
            is_wanted = objective in (None, fold(cells.get("objective") or "makespan"))
            if is_wanted and (text := cells.get("best known")):
                self._rows.setdefault(_key(cells.get("instance", "")), []).append((index, text))

    def check_columns(self) -> None:
        if not self.has_columns:
            raise InputError(f'{self._file}: its first row must name "instance" and "best_known".')

    def find(self, names: Iterable[str], above: float | None = None) -> float | None:
        """The value for the first of the names that is listed. It must lie `above` that."""
        rows = next((self._rows[x] for x in map(_key, names) if x in self._rows), [])
        values = [self._number(index, text, above) for index, text in rows]
        for (index, _), value in zip(rows, values, strict=True):
            if value != values[0]:
                place = self._grid.place(index)
                raise InputError(f"{place}: an earlier row gives this instance another value.")
        return values[0] if values else None

    def _number(self, index: int, text: str, above: float | None) -> float:
        number = parse_number(text, "," if self._grid.decimal_comma and "," in text else ".")
        if number is None or not (abs(number) < 2**63 and (above is None or number > above)):
            kind = "a number" if above is None else "a positive number"
            raise InputError(f"{self._grid.place(index)}: best_known {quote(text)} is not {kind}.")
        return int(number) if number == int(number) else float(number)


def _key(name: str) -> str:
    return fold(name.replace("\\", "/").removeprefix("./"))


def names_of_file(name: str) -> list[str]:
    """What a table may call a file, the most telling first: "set/a.cnf.gz" may be "a"."""
    names, path = [name, PurePath(name).name], PurePath(name)
    while path.suffix:
        path = path.with_suffix("")
        names += [str(path), path.name]
    return names
