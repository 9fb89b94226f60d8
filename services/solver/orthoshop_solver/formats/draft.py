"""Every reader collects texts in a draft, which checks them and makes the shop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import UNIT_SYMBOLS, Label, is_number, natural, unify, whole_number
from orthoshop_solver.formats.choices import Choices
from orthoshop_solver.formats.durations import Durations, read_durations
from orthoshop_solver.formats.limits import check_operations
from orthoshop_solver.formats.marks import Custom
from orthoshop_solver.formats.pair_order import time_comes_first
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.shop import MAX_TOTAL_TICKS, Shop

Spot = TypeVar("Spot")


class Draft(Generic[Spot]):
    """A shop as its file spells it.

    Each time remembers its spot, such as a line number, which `place` puts into words only if
    there is something to say about it. `unit_at` gives the unit that the file states for a spot.
    `on_shop` is told the spot of each choice of a shop that is made.
    """

    def __init__(
        self,
        source: str,
        place: Callable[[Spot], str],
        choices: Choices,
        custom: Custom,
        unit_at: Callable[[Spot], int | None] | None = None,
        on_shop: Callable[[list[Spot]], None] = lambda spots: None,
    ) -> None:
        self.source = source
        self.warnings: list[str] = []
        self._place = place
        self._choices = choices
        self._custom = custom
        self._unit_at, self._on_shop = unit_at, on_shop
        self._job_labels: list[Label] = []
        self._job_start: list[int] = []
        self._operation_labels: list[Label] = []
        self._choice_start: list[int] = []
        self._machines: list[str] = []
        self._durations: list[str] = []
        self._spots: list[Spot] = []
        self._addends: list[tuple[int, str, Spot]] = []
        # False where other columns add to the durations.
        self.has_whole_times = True

    def add_job(self, name: Label | None = None) -> None:
        check_operations(len(self._machines), self.source)
        self._job_labels.append(len(self._job_labels) if name is None else name)
        self._job_start.append(len(self._choice_start))

    def add_operation(
        self, choices: Iterable[tuple[str | None, str, Spot]], name: Label | None = None
    ) -> None:
        """Add an operation to the last job, from the (machine, duration, spot) of each choice.

        With None for its machine, a time is added to that of the choice before.
        """
        self._choice_start.append(len(self._machines))
        if name is not None:
            self._operation_labels.append(name)
        for machine, duration, spot in choices:
            if machine is None:
                self._addends.append((len(self._machines) - 1, duration, spot))
            else:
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

    def settle_pair_order(self) -> bool:
        """Where only their order told machines from times, swap them if they read better so."""
        flexible = len(self._machines) > len(self._choice_start)
        bounds = self._choice_start if flexible else self._job_start
        spans = list(pairwise([*bounds, len(self._machines)]))
        firsts, seconds = (
            [texts[start:end] for start, end in spans if start < end]
            for texts in (self._machines, self._durations)
        )
        if swapped := bool(firsts) and time_comes_first(
            firsts, seconds, self._choices, self.source
        ):
            self._machines, self._durations = self._durations, self._machines
        return swapped

    def with_named_machines(self, layout: str, order: Sequence[str] = ()) -> Shop:
        """The shop, with machines in the given order or else sorted by name."""
        labels, warnings = unify([*order, *self._machines], "machine", self.source)
        for text, name in labels.items():
            if name == "":
                raise InputError(f"{self._place_of(text)}: the machine is missing.")
        self.warnings += warnings
        names = list(dict.fromkeys(labels.values()))
        if not order:
            names.sort(key=natural)
        position = {name: index for index, name in enumerate(names)}
        shop = self._shop({text: position[name] for text, name in labels.items()}, names, layout)
        return replace(shop, warnings=(*shop.warnings, *self._steps_of_no_time(shop)))

    def with_numbered_machines(self, layout: str, count: int | None, usual_base: int = 0) -> Shop:
        """The shop, with `count` machines numbered from 0 or 1. None counts them."""
        numbers = {}
        for text in dict.fromkeys(self._machines):
            number = whole_number(text)
            if number is None or number < 0:
                cause = f"{quote(text)} is not a machine number" if text else "a machine is missing"
                raise InputError(f"{self._place_of(text)}: {cause}.")
            numbers[text] = number
        used = set(numbers.values())
        if count is None:
            count = len(used)
        base = 0 if 0 in used else 1 if count in used else usual_base
        for text, number in numbers.items():
            if number >= base + count:
                raise InputError(
                    f"{self._place_of(text)}: there is no machine {number}. "
                    f"The {count} machines are numbered {base} to {base + count - 1}."
                )
        positions = {text: number - base for text, number in numbers.items()}
        return self._shop(positions, range(base, base + count), layout)

    def _shop(self, positions: Mapping[str, int], machines: Sequence[Label], layout: str) -> Shop:
        check_operations(len(self._machines), self.source)
        if not self._machines:
            raise InputError(f"{self.source}: there are no operations.")
        ticks, durations = self._ticks()
        named = len(self._operation_labels) == len(self._choice_start)
        shop = Shop(
            name="",
            job_start=np.array([*self._job_start, len(self._choice_start)], dtype=np.int64),
            choice_start=np.array([*self._choice_start, len(ticks)], dtype=np.int64),
            choice_machine=np.array(list(map(positions.get, self._machines)), dtype=np.int64),
            choice_ticks=np.array(ticks, dtype=np.int64),
            job_labels=tuple(self._job_labels),
            machine_labels=tuple(machines),
            operation_labels=tuple(self._operation_labels) if named else None,
            decimals=durations.decimals,
            warnings=(*self.warnings, *durations.warnings),
            reading=Reading(layout, unit=UNIT_SYMBOLS.get(durations.unit or 0)),
        )
        self._check_structure(shop)
        self._on_shop(self._spots)
        return shop

    def _ticks(self) -> tuple[list[int], Durations]:
        texts = [*self._durations, *(text for _, text, _ in self._addends)]
        spots = [*self._spots, *(spot for _, _, spot in self._addends)]
        units = list(map(self._unit_at, spots)) if self._unit_at else [None]
        stated = units[0]
        if len(set(units)) > 1:
            stated = None
            pairs = list(zip(texts, units, strict=True))
            spelled = {
                (text, unit): f"{text} {UNIT_SYMBOLS[unit]}" if unit and is_number(text) else text
                for text, unit in set(pairs)
            }
            texts = list(map(spelled.__getitem__, pairs))

        def place(text: str) -> str:
            return self._place(spots[texts.index(text)])

        durations = read_durations(texts, place, self._custom, self._choices, stated)
        ticks = list(map(durations.ticks.__getitem__, texts))
        if sum(ticks) > MAX_TOTAL_TICKS:
            longest = max(durations.ticks, key=durations.ticks.__getitem__)
            raise InputError(
                f"{place(longest)}: with durations such as {quote(longest)}, the total passes the "
                f"limit of {MAX_TOTAL_TICKS / 10**durations.decimals:.2g}. "
                "Use a larger unit or fewer decimals."
            )
        for choice, _, _ in reversed(self._addends):
            ticks[choice] += ticks[-1]
            del ticks[-1]
        return ticks, durations

    def _check_structure(self, shop: Shop) -> None:
        for job in np.flatnonzero(np.diff(shop.job_start) == 0)[:1]:
            raise InputError(f"{self.source}: job {quote(shop.job_labels[job])} has no operations.")
        choices = np.diff(shop.choice_start)
        for operation in np.flatnonzero(choices == 0)[:1]:
            job = shop.job_labels[shop.job_of[operation]]
            raise InputError(f"{self.source}: an operation of job {quote(job)} has no machine.")
        if not shop.flexible:
            return
        pairs = np.repeat(np.arange(shop.operations), choices) * shop.machines + shop.choice_machine
        order = np.argsort(pairs, kind="stable")
        for repeat in order[1:][np.diff(pairs[order]) == 0][:1]:
            raise InputError(
                f"{self._step_of(shop, repeat)} is repeated on machine "
                f"{quote(self._machines[repeat])}. Remove the repeat, or make it a step of its own."
            )

    def _steps_of_no_time(self, shop: Shop) -> list[str]:
        idle = np.flatnonzero((shop.choice_ticks == 0) & self.has_whole_times)
        others = f" So do {len(idle) - 1:,} more." if len(idle) > 1 else ""
        return [
            f"{self._step_of(shop, choice)} takes no time on machine "
            f"{quote(self._machines[choice])}, and is planned there all the same.{others} "
            "Remove what is no work."
            for choice in idle[:1]
        ]

    def _step_of(self, shop: Shop, choice: int) -> str:
        operation = int(np.searchsorted(shop.choice_start, choice, side="right")) - 1
        job, names = shop.job_of[operation], shop.operation_labels
        step = quote(names[operation]) if names else operation - shop.job_start[job] + 1
        place = self._place(self._spots[choice])
        return f"{place}: step {step} of job {quote(shop.job_labels[job])}"

    def _place_of(self, machine: str) -> str:
        return self._place(self._spots[self._machines.index(machine)])
