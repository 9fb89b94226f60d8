"""Every reader collects texts in a draft, which checks them and makes the shop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label, natural, unify, whole_number
from orthoshop_solver.formats.durations import read_durations
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.shops.shop import MAX_TOTAL_TICKS, Shop

Spot = TypeVar("Spot")


class Draft(Generic[Spot]):
    """A shop as its file spells it.

    Each choice remembers its spot, such as a line number, which `place` puts into words only if
    there is something to say about it.
    """

    def __init__(
        self, source: str, place: Callable[[Spot], str], *, decimal_comma: bool = False
    ) -> None:
        self.source = source
        self.warnings: list[str] = []
        self._place = place
        self._decimal_comma = decimal_comma
        self._job_labels: list[Label] = []
        self._job_start: list[int] = []
        self._operation_labels: list[Label] = []
        self._choice_start: list[int] = []
        self._machines: list[str] = []
        self._durations: list[str] = []
        self._spots: list[Spot] = []

    def add_job(self, name: Label | None = None) -> None:
        check_operations(len(self._machines), self.source)
        self._job_labels.append(len(self._job_labels) if name is None else name)
        self._job_start.append(len(self._choice_start))

    def add_operation(
        self, choices: Iterable[tuple[str, str, Spot]], name: Label | None = None
    ) -> None:
        """Add an operation to the last job, from the (machine, duration, spot) of each choice."""
        self._choice_start.append(len(self._machines))
        if name is not None:
            self._operation_labels.append(name)
        for machine, duration, spot in choices:
            self._machines.append(machine)
            self._durations.append(duration)
            self._spots.append(spot)

    def add_route(self, machines: Sequence[str], durations: Sequence[str], spot: Spot) -> None:
        self.add_plain(machines, durations, [spot] * len(machines))

    def add_plain(
        self,
        machines: Sequence[str],
        durations: Iterable[str],
        spots: Iterable[Spot],
        names: Iterable[Label] = (),
    ) -> None:
        """Add operations that have one machine each to the last job."""
        first = len(self._machines)
        self._choice_start.extend(range(first, first + len(machines)))
        self._machines.extend(machines)
        self._durations.extend(durations)
        self._spots.extend(spots)
        self._operation_labels.extend(names)

    def with_named_machines(self, order: Sequence[str] = ()) -> Shop:
        """The shop, with machines in the given order or else sorted by name."""
        labels, warnings = unify([*order, *self._machines], "machine", self.source)
        for text, name in labels.items():
            if name == "":
                raise InputError(f"{self._place_of(self._machines, text)}: the machine is missing.")
        self.warnings += warnings
        names = list(dict.fromkeys(labels.values()))
        if not order:
            names.sort(key=natural)
        position = {name: index for index, name in enumerate(names)}
        return self._shop({text: position[name] for text, name in labels.items()}, names)

    def with_numbered_machines(self, count: int | None, *, usual_base: int = 0) -> Shop:
        """The shop, with `count` machines numbered from 0 or 1. None counts them."""
        numbers = {}
        for text in dict.fromkeys(self._machines):
            number = whole_number(text)
            if number is None or number < 0:
                cause = f"{quote(text)} is not a machine number" if text else "a machine is missing"
                raise InputError(f"{self._place_of(self._machines, text)}: {cause}.")
            numbers[text] = number
        used = set(numbers.values())
        if count is None:
            count = len(used)
        base = 0 if 0 in used else 1 if count in used else usual_base
        for text, number in numbers.items():
            if number >= base + count:
                raise InputError(
                    f"{self._place_of(self._machines, text)}: there is no machine {number}. "
                    f"The {count} machines are numbered {base} to {base + count - 1}."
                )
        positions = {text: number - base for text, number in numbers.items()}
        return self._shop(positions, range(base, base + count))

    def _shop(self, positions: Mapping[str, int], machine_labels: Sequence[Label]) -> Shop:
        check_operations(len(self._machines), self.source)
        if not self._machines:
            raise InputError(f"{self.source}: there are no operations.")
        durations = read_durations(
            self._durations,
            lambda text: self._place_of(self._durations, text),
            decimal_comma=self._decimal_comma,
        )
        ticks = list(map(durations.ticks.__getitem__, self._durations))
        if sum(ticks) > MAX_TOTAL_TICKS:
            longest = max(durations.ticks, key=durations.ticks.__getitem__)
            raise InputError(
                f"{self._place_of(self._durations, longest)}: with durations such as "
                f"{quote(longest)}, the total passes the limit of "
                f"{MAX_TOTAL_TICKS / 10**durations.decimals:.2g}. "
                "Use a larger unit or fewer decimals."
            )
        named = len(self._operation_labels) == len(self._choice_start)
        shop = Shop(
            name="",
            job_start=np.array([*self._job_start, len(self._choice_start)], dtype=np.int64),
            choice_start=np.array([*self._choice_start, len(ticks)], dtype=np.int64),
            choice_machine=np.array(list(map(positions.get, self._machines)), dtype=np.int64),
            choice_ticks=np.array(ticks, dtype=np.int64),
            job_labels=tuple(self._job_labels),
            machine_labels=tuple(machine_labels),
            operation_labels=tuple(self._operation_labels) if named else None,
            decimals=durations.decimals,
            warnings=(*self.warnings, *durations.warnings),
        )
        self._check_structure(shop)
        return shop

    def _check_structure(self, shop: Shop) -> None:
        for job in np.flatnonzero(np.diff(shop.job_start) == 0)[:1]:
            raise InputError(f"{self.source}: job {quote(shop.job_labels[job])} has no operations.")
        choices = np.diff(shop.choice_start)
        for operation in np.flatnonzero(choices == 0)[:1]:
            job = shop.job_labels[shop.job_of[operation]]
            raise InputError(f"{self.source}: an operation of job {quote(job)} has no machine.")
        if not shop.flexible:
            return
        operation_of = np.repeat(np.arange(shop.operations), choices)
        pairs = operation_of * shop.machines + shop.choice_machine
        order = np.argsort(pairs, kind="stable")
        for repeat in order[1:][np.diff(pairs[order]) == 0][:1]:
            operation = operation_of[repeat]
            job = shop.job_of[operation]
            names = shop.operation_labels
            step = quote(names[operation]) if names else operation - shop.job_start[job] + 1
            raise InputError(
                f"{self._place(self._spots[repeat])}: step {step} of job "
                f"{quote(shop.job_labels[job])} is repeated on machine "
                f"{quote(self._machines[repeat])}. Remove the repeat, or make it a step of its own."
            )

    def _place_of(self, texts: list[str], text: str) -> str:
        return self._place(self._spots[texts.index(text)])
