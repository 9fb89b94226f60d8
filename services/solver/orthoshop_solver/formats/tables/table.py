"""The body of a table below its header, and what each column is used for."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from orthoshop_core.errors import ColumnsNeeded, InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import Grid, Label, fold, is_duration, unify, words
from orthoshop_solver.formats.choices import RULE_ROLES, Choices
from orthoshop_solver.formats.vocabulary import Meaning, is_word, meaning
from orthoshop_solver.shops.shop import Shop

Spot = tuple[int, int]
Choice = tuple[str | None, str, Spot]

NOTHING = {"", "-", "--", "–", "—", "/", "x", "×", "na", "n/a", "inf", "∞", "none", "null", "无"}
NOTHING |= {"なし", "ー", "－"}


def cell_at(row: list[str], column: int) -> str:
    """Rows end at their last filled cell."""
    return row[column] if column < len(row) else ""


def first_cell(row: list[str]) -> str:
    return next(filter(None, row), "")


def is_work(time: str) -> bool:
    """Whether a cell has a time other than 0."""
    return bool(time.strip("0.,:"))


@dataclass(eq=False)
class Table:
    """Rows and columns count from 0.

    `headings` stand above the header and `units` below it. `roles` gives a role its one column,
    and `shared` has the other columns that are used. Once a shop is made, `spots` has the cell of
    each choice's duration, and `unit_at` the unit that is stated for such a cell.
    """

    body: Grid
    header: list[str]
    headings: list[str]
    units: list[str]
    choices: Choices
    warnings: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    shared: dict[int, str] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)
    spots: Sequence[Spot] = ()
    unit_at: Callable[[Spot], int | None] = lambda spot: None
    _turned: tuple[Grid | None, list[tuple[str, ...]]] = field(default_factory=lambda: (None, []))

    def column(self, index: int) -> list[str]:
        if self._turned[0] is not self.body:
            self._turned = self.body, list(zip_longest(*self.body.rows, self.header, fillvalue=""))
        return list(self._turned[1][index][:-1])

    def cell(self, row: int, column: int) -> str:
        return cell_at(self.body.rows[row], column)

    def filled(self, index: int) -> list[str]:
        """A column in which each text holds until the next, as merged cells leave it."""
        text = ""
        return [text := cell or text for cell in self.column(index)]

    def cells(self, role: str) -> list[str] | None:
        return self.column(self.roles[role]) if role in self.roles else None

    def holds_times(self, index: int) -> bool:
        cells = [cell for cell in self.column(index)[:1000] if fold(cell) not in NOTHING]
        return bool(cells) and 2 * sum(map(is_duration, cells)) >= len(cells)

    @cached_property
    def names(self) -> list[str]:
        """What each column can be called by: its header, with its heading, or its position."""
        headed = [f"{a} {b}".strip() for a, b in zip(self.headings, self.header, strict=True)]
        counts = Counter(self.header)
        counts.update([name for name in headed if name not in counts])
        return [
            next((name for name in names if names[0] and counts[name] == 1), str(position))
            for position, names in enumerate(zip(self.header, headed, strict=True), 1)
        ]

    @cached_property
    def meanings(self) -> list[Meaning]:
        """A header may need its heading, as "No." does under "Machine"."""
        return [
            joined
            if not own.role and (joined := meaning(f"{heading} {name}")).affix and name
            else own
            for heading, name in zip(self.headings, self.header, strict=True)
            for own in [meaning(name)]
        ]

    def named(self, name: str, role: str) -> int:
        """The column that a user means."""
        for spell in (str, fold, words):
            for names in (self.header, self.names):
                matches = [at for at, own in enumerate(names) if spell(own) == spell(name)]
                if len(matches) == 1:
                    return matches[0]
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.header):
            return int(name) - 1
        raise self.ask_for_columns(
            f"there is no single column {quote(name)} for {quote(role)}.",
            "Give a column's name, or its position from 1.",
        )

    def spare_columns(self) -> list[int]:
        taken = {*self.roles.values(), *self.shared, *self.ignored}
        return [index for index in range(len(self.header)) if index not in taken]

    def keep_roles(self, *roles: str) -> None:
        """Free the columns whose roles a layout has no use for."""
        self.roles = {role: index for role, index in self.roles.items() if role in roles}

    def fault(self, row: int, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.body.place(row, column)}: {cause}")

    def warn(self, text: str, row: int | None = None, column: int | None = None) -> None:
        place = self.body.source if row is None else self.body.place(row, column)
        self.warnings.append(f"{place}: {text}")

    def option(self, role: str, column: int) -> str:
        """The option that gives a column a role, ready for a shell."""
        pair = f"{role}={self.names[column]}"
        if not all(letter.isalnum() or letter in "=_.-" for letter in pair):
            plain = all(letter.isprintable() and letter not in '"$`\\!%' for letter in pair)
            pair = f'"{pair}"' if plain else f"{role}={column + 1}"
        return f"--column {pair}"

    def ask_for_columns(self, cause: str, advice: str) -> ColumnsNeeded:
        return self._question(f"{cause} The columns are {quote_all(self.names)}. {advice}")

    def ask_whether(self, column: int, role: str, if_so: str, if_not: str) -> ColumnsNeeded:
        return self._question(
            f"column {quote(self.names[column])} has two readings. Either {if_so} "
            f"({self.option(role, column)}), or {if_not} ({self.option('ignore', column)})."
        )

    def _question(self, text: str) -> ColumnsNeeded:
        found = {role: self.names[index] for role, index in self.roles.items()}
        return ColumnsNeeded(f"{self.body.source}: {text}", self.names, found)

    def jobs(self) -> list[Label]:
        """The job of each row. A name holds until the next, as merged cells leave it."""
        column = self.roles["job"]
        texts = self.column(column)
        labels, warnings = unify(filter(None, texts), "job", self.body.source)
        self.warnings += warnings
        if not texts[0]:
            raise self.fault(0, column, "the job is missing.")
        if "" in texts and len(texts) - texts.count("") > len(labels):
            text = "the row has no job, and is read as part of the job above."
            self.warn(text, texts.index(""), column)
        job = labels[texts[0]]
        return [job := labels.get(text, job) for text in texts]

    def has_a_row_a_job(self) -> bool:
        jobs = self.cells("job") or []
        return len(set(jobs) - {""}) == len(jobs) and not {"step", "operation"} & self.roles.keys()

    def one_job_a_row(self) -> list[Label]:
        """The jobs of a table that gives each one row. Without a column they count from 0."""
        if "job" not in self.roles:
            return list(range(len(self.body.rows)))
        column = self.roles["job"]
        cells = self.column(column)
        if "" in cells:
            raise self.fault(cells.index(""), column, "the job is missing.")
        jobs = self.jobs()
        seen = set()
        for row, job in enumerate(jobs):
            if job in seen:
                raise self.fault(row, column, f"job {quote(job)} is repeated.")
            seen.add(job)
        return jobs

    def uses(self) -> dict[str, str | None]:
        """The role of every column that has a name or a cell."""
        roles = {index: role for role, index in reversed(self.roles.items())} | self.shared
        return {
            name: roles.get(index)
            for index, name in enumerate(self.names)
            if self.header[index] or any(self.column(index))
        }

    def concerns(self, roles: Sequence[str] = RULE_ROLES) -> list[str]:
        """A warning of each unused column that may bear on the plan, or have one of `roles`."""
        return [
            f"{self.body.source}: column {quote(self.names[index])} is ignored. "
            + self._advice(index, roles)
            for index in self.spare_columns()
            if self.meanings[index].ignored and any(self.column(index))
        ]

    def _advice(self, index: int, roles: Sequence[str]) -> str:
        found = self.meanings[index]
        if found.topic == "priority" and "weight" in roles:
            return (
                "Priority 1 is often the most urgent, and a weight may be a mass. If a larger "
                f"number makes a late job count more, give {self.option('weight', index)}."
            )
        is_open = found.topic in roles and found.topic not in self.shared.values()
        if is_open and not is_word("values", "contrary", self.header[index]):
            return f"If it holds {found.ignored}, give {self.option(found.topic, index)}."
        return f"It may hold {found.ignored}."

    def account(self, shop: Shop) -> Shop:
        """The shop with what became of each column, and a warning of those that matter."""
        reading = replace(shop.reading, columns=self.uses())
        return replace(shop, reading=reading, warnings=(*self.concerns(), *shop.warnings))
