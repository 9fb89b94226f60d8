"""What a user says about a file, and the questions that ask for it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple, Self, cast

from orthoshop_core.errors import ChoiceNeeded, FormatNeeded, InputError
from orthoshop_core.phrases import quote, suggestion
from orthoshop_core.tables import UNIT_SYMBOLS, fold, parse_date, unit_seconds
from orthoshop_solver.shops.shop import Shop

BENCHMARK_LAYOUTS = ("standard", "flexible", "taillard")
TABLE_LAYOUTS = ("operations", "machine-columns", "flow", "routes", "matrices")
LAYOUTS = (*BENCHMARK_LAYOUTS, "json", "csv", *TABLE_LAYOUTS)
# Each pair of words settles one question, whatever the layout.
REPEATS = ("alternatives", "sequence")
DIRECTIONS = ("jobs-in-rows", "jobs-in-columns")
CELLS = ("cells-are-machines", "cells-are-steps")
PAIR_ORDERS = ("machine-time", "time-machine")
MARKS = ("decimal-point", "decimal-comma")
CLOCKS = ("hours-minutes", "minutes-seconds")
DATE_ORDERS = ("day-first", "month-first")
_QUESTIONS = (LAYOUTS, REPEATS, DIRECTIONS, CELLS, PAIR_ORDERS, MARKS, CLOCKS, DATE_ORDERS)

FORMATS = tuple(word for answers in _QUESTIONS for word in answers)
RULE_ROLES = (
    *("setup", "per_piece", "after", "wait", "family", "start", "status"),
    *("quantity", "release", "due", "weight"),
)
ROLES = ("job", "step", "operation", "machine", "duration", "route", "product", "unit", *RULE_ROLES)
# Only the tables beside the operations have these.
_SIDE_ROLES = ("from", "to", "count", "days")
UNITS = tuple(UNIT_SYMBOLS.values())
IGNORE = "ignore"

Columns = Mapping[str, str | Sequence[str]]


class Proposal(NamedTuple):
    """One way to read a file. `word` is the value of --format that asks for it."""

    word: str
    meaning: str
    read: Callable[[], Shop]
    likeness: float = 0


@dataclass(frozen=True)
class Choices:
    """The values of --format, --column, --unit and --start, checked.

    The unit is in seconds. `columns` are those that make the routes, and `rules` the others.
    """

    words: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    unit: int | None = None
    rules: Mapping[str, str] = field(default_factory=dict)
    start: datetime | None = None

    @classmethod
    def parse(
        cls,
        format: str | None,
        columns: Columns | None,
        unit: str | None,
        start: str | date | None = None,
    ) -> Self:
        given = tuple(dict.fromkeys(re.findall(r"[^\s,+]+", (format or "").lower())))
        for word in given:
            if word not in FORMATS:
                raise InputError(f"Unknown format {quote(word)}. {suggestion(word, FORMATS)}")
        for answers in _QUESTIONS:
            if len(both := [word for word in given if word in answers]) > 1:
                raise InputError(f"The formats {both[0]} and {both[1]} exclude each other.")
        if unit is not None and not unit_seconds(unit):
            raise InputError(f"Unknown unit {quote(unit)}. Choose from: {', '.join(UNITS)}.")

        by_role, ignored = {}, list[str]()
        for key, value in (columns or {}).items():
            role = {"time": "duration", "sequence": "step", "per-piece": "per_piece"}.get(
                fold(key), fold(key)
            )
            names = list(map(str, value if isinstance(value, list | tuple) else [value]))
            if role == IGNORE:
                ignored += names
            elif role not in (*ROLES, *_SIDE_ROLES):
                known = suggestion(key, (*ROLES, IGNORE))
                raise InputError(f"A column cannot be the {quote(key)}. {known}")
            elif len(names) != 1:
                raise InputError(f"The {role} is one column, not {len(names)}.")
            else:
                by_role[role] = names[0]
        rules = {role: by_role.pop(role) for role in (*RULE_ROLES, *_SIDE_ROLES) if role in by_role}
        if "per_piece" in rules:
            by_role.setdefault("duration", rules["per_piece"])
        moment = None if start is None else _moment(str(start))
        return cls(given, by_role, tuple(ignored), unit_seconds(unit or ""), rules, moment)

    @property
    def layout(self) -> str | None:
        return self.among(LAYOUTS)

    @property
    def settles_kind(self) -> bool:
        """Whether there is no need to tell lines of numbers from a table by the content."""
        return bool(self.layout or self.columns or self.rules or self.ignored)

    def among(self, answers: Sequence[str]) -> str | None:
        return next((word for word in self.words if word in answers), None)

    def question(self, doubt: str, meanings: Mapping[str, str]) -> FormatNeeded:
        """Names the reading of each word. Its options keep the answers already given."""
        kept = [w for w in self.words if w not in LAYOUTS or meanings.keys().isdisjoint(LAYOUTS)]
        options = [",".join([*kept, word]) for word in meanings]
        return FormatNeeded(
            f"{doubt} It can be read as {' or as '.join(meanings.values())}. "
            f"Choose with {' or '.join(f'--format {option}' for option in options)}.",
            options,
        )

    def only_fit(self, doubt: str, proposals: Iterable[Proposal]) -> Shop:
        """The shop of the proposals that can be read, if they agree. Else a question.

        If none can be read, the one with the most likeness names the fault.
        """
        shops: dict[str, tuple[str, Shop]] = {}
        faults = []
        for proposal in proposals:
            try:
                shops.setdefault(proposal.word, (proposal.meaning, proposal.read()))
            except ChoiceNeeded:
                raise
            except InputError as fault:
                faults.append((proposal.likeness, fault))
        if not shops:
            raise max(faults, key=lambda fault: fault[0])[1]
        first, *others = (shop for _, shop in shops.values())
        if all(_essence(other) == _essence(first) for other in others):
            return first
        sizes = "{0.jobs} jobs, {0.operations} operations, total time {0.total_time}"
        described = {word: f"{text} ({sizes.format(shop)})" for word, (text, shop) in shops.items()}
        raise self.question(doubt, described)


def _moment(text: str) -> datetime:
    written = parse_date(text)
    if not (written and len(readings := set(written[:2]) - {None}) == 1):
        raise InputError(f"The start {quote(text)} is no clear date. Write it as 2027-01-31T06:00.")
    return cast(datetime, readings.pop())


def _essence(shop: Shop) -> object:
    """Whether machines count from 0 or from 1 makes no other shop, but their names do."""
    return shop.routes(), shop.decimals, [x for x in shop.machine_labels if isinstance(x, str)]
