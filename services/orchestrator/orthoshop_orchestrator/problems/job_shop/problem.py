"""Job shops: how they are stored and sent, what programs get, and the built-in searches."""

import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from orthoshop_core.errors import InputError, located
from orthoshop_orchestrator.problems.job_shop.claims import ShopJudge, columns_of
from orthoshop_orchestrator.problems.job_shop.reading_table import ReadingTable, table_for
from orthoshop_orchestrator.problems.job_shop.ready_made import CPSAT, cpsat_attempt
from orthoshop_orchestrator.problems.problem import Handover, Problem
from orthoshop_orchestrator.problems.stop import StopTable
from orthoshop_orchestrator.targets.attempt import Attempt
from orthoshop_orchestrator.targets.command import Value
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_solver.formats import read_shop, write_shop
from orthoshop_solver.instances import Instance, find_instance
from orthoshop_solver.search import Outcome, Search, Stop, check_classic, make_parameters
from orthoshop_solver.shops import Schedule, Shop, essence, to_value, with_objective

# The shops of a study, by the names that its file has for them.
Shops = Mapping[str, Instance]
StoredSchedule = tuple[Shop, Schedule]

# Only a search with a time limit stamps its improvements by the clock on the wall.
_FOREVER = 1e9


class JobShop(Problem):
    """`paths` are the users' own files for programs, which were read as `reading` says."""

    def __init__(
        self,
        shops: Shops,
        objective: str,
        stop: StopTable,
        paths: Mapping[str, str],
        reading: Mapping[str, ReadingTable],
    ) -> None:
        super().__init__(list(shops), [each.best_known for each in shops.values()], stop)
        self._shops = [with_objective(each.shop, objective) for each in shops.values()]
        self._paths, self._reading = paths, reading
        self._handovers: dict[int, Handover] = {}

    @cached_property
    def labels(self) -> list[str]:
        """The shops' own names, unless two share one."""
        own = [shop.name for shop in self._shops]
        return own if len(set(own)) == len(own) else self.names

    def hand_over(self, index: int) -> Handover:
        if index not in self._handovers:
            shop, path = self._shops[index], self._paths.get(self.names[index])
            self._handovers[index] = Handover(path, None, _judge(shop)) if path else _written(shop)
        return self._handovers[index]

    def identity(self, index: int) -> Hashable:
        return essence(self._shops[index])

    def check_files(self) -> None:
        for name, shop in zip(self.names, self._shops, strict=True):
            if path := self._paths.get(name):
                with located("instances"):
                    found = find_instance(path, **table_for(self._reading, name).model_dump())
                    if found.shop.routes() != shop.routes():
                        raise InputError(
                            f"{path} is no longer the shop of this study. Put that back."
                        )

    def stored(self, index: int) -> dict[str, object]:
        shop = self._shops[index]
        return {"shop": write_shop(shop, "json").decode(), "job_of": shop.job_of}

    def check_algorithm(
        self, algorithm: str, settings: Mapping[str, Value], cores: int | None
    ) -> None:
        if algorithm != "memetic":
            self._check_classic(algorithm)
        for index in range(len(self._shops)):
            self._stop_of(index)
        if algorithm == CPSAT:
            return
        largest = max(range(len(self._shops)), key=lambda index: self._shops[index].operations)
        needed = self._search(algorithm, settings, largest, 0, cores).memory
        if needed > (self.stop.memory_bytes or needed):
            raise InputError(
                f"its islands need {needed / 1e6:,.0f} MB, which [stop] memory forbids."
            )

    def job(
        self, algorithm: str, settings: Mapping[str, Value], index: int, given: Attempt
    ) -> Search | Attempt:
        if algorithm == CPSAT:
            return cpsat_attempt(self._shops[index], settings, given)
        search = self._search(algorithm, settings, index, given.seed, given.allowance.cores)
        if given.is_compared and search.stop.seconds is None:
            search.stop = replace(search.stop, seconds=_FOREVER)
        return search

    def measure(self, index: int, outcome: Outcome) -> Measurement:
        shop = self._shops[index]
        clocks = Measurement(
            cpu_seconds=outcome.cpu_seconds,
            wall_seconds=outcome.wall_seconds,
            delay_seconds=outcome.delay_seconds,
        )
        try:
            outcome.check(shop)
        except InputError as error:
            return replace(clocks, failure="infeasible", error=str(error))
        value = to_value(shop, outcome.schedule.value(shop))
        return replace(
            clocks,
            value=value,
            reached=outcome.reached,
            evaluations=outcome.evaluations,
            generations=outcome.generations,
            curve=[(*spent, to_value(shop, count)) for *spent, count in outcome.curve],  # type: ignore[misc]
            verified=True,
            **columns_of(shop, value, outcome.schedule),
        )

    def _check_classic(self, algorithm: str) -> None:
        """No solver may ignore a rule. What a program makes of them, the verifier will show."""
        for shop in self._shops:
            check_classic(shop, f'algorithm "{algorithm}"')

    def _stop_of(self, index: int) -> Stop:
        target = self.target(index)
        with located("[stop]"):
            return Stop(target, self.stop.evaluations, self.stop.seconds)

    def _search(
        self,
        algorithm: str,
        settings: Mapping[str, Value],
        index: int,
        seed: int,
        cores: int | None,
    ) -> Search:
        # As in `solve`, a search against the clock has an island for each of its cores.
        if algorithm == "memetic" and cores and self.stop.evaluations is None:
            settings = {"islands": cores, **settings}
        parameters = make_parameters(algorithm, settings)
        return Search(self._shops[index], parameters, self._stop_of(index), seed)


def _judge(shop: Shop) -> ShopJudge:
    return ShopJudge(shop.objective, shop)


def _written(shop: Shop) -> Handover:
    """For a shop without a file of its own. Its judge calls the machines as the new file does."""
    stem = re.sub(r"[^\w-]+", "_", shop.name)[:50]
    if not shop.is_classic or shop.parts > 1 or shop.rules.step_numbers:
        return Handover(f"{stem}.json", write_shop(shop, "json"), _judge(shop))
    layout, suffix, first = ("flexible", "fjs", 1) if shop.flexible else ("standard", "txt", 0)
    # Other programs choke on the comment that tells our own reader an unusual layout.
    content = write_shop(shop, layout).removeprefix(f"# layout: {layout}\n".encode())
    numbered = replace(shop, machine_labels=tuple(range(first, first + shop.machines)))
    return Handover(f"{stem}.{suffix}", content, _judge(numbered))


def read_stored(shop: str, best_known: float | None) -> Instance:
    return Instance(read_shop(shop.encode(), "shop.json", format="json"), best_known)


def schedule_in(rows: pa.Table, shop: str) -> StoredSchedule:
    """From the rows of the query "schedule", and the stored shop."""
    columns = (np.array(rows[name], np.int64) for name in ("machine", "start_ticks", "end_ticks"))
    return read_stored(shop, None).shop, Schedule(*columns)


def write_sent(instance: Instance) -> dict[str, Any]:
    """The fields of the message `Shop`."""
    content = write_shop(instance.shop, "json")
    return {"content": content, "format": "json", "best_known": instance.best_known}


def read_sent(
    name: str, content: bytes, format: str, best_known: float | None, table: ReadingTable
) -> Instance:
    if not 0 <= (best_known or 0) < math.inf:
        raise InputError(f"{name}: best_known must be a value of 0 or more.")
    how: dict[str, Any] = table.model_dump() | {"format": format or table.format}
    return Instance(read_shop(content, name, **how), best_known)
