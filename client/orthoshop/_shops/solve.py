"""Solving one shop."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

from orthoshop._console import tell
from orthoshop._shops.read import ShopSource, find, reader_warnings
from orthoshop._shops.solution import Solution
from orthoshop._shops.verdict import percent_above
from orthoshop_core.errors import InputError
from orthoshop_core.files import read_file
from orthoshop_solver.engines import solve_shop
from orthoshop_solver.formats import read_earlier_plan
from orthoshop_solver.instances import Instance, published_best
from orthoshop_solver.search import Standing, Stop, idle_settings
from orthoshop_solver.shops import Shop, Time, lower_bound, to_value, with_objective

DEFAULT_SECONDS = 10.0


class Progress(NamedTuple):
    """How a search stands. Makespans are in the file's unit, and `value` is the objective's."""

    makespan: Time
    lower_bound: Time
    evaluations: int
    seconds: float
    value: Time = 0

    @property
    def gap(self) -> float:
        """Percent above the lower bound."""
        return percent_above(self.makespan, self.lower_bound)


def solve(
    instance: "Shop | Instance | ShopSource",
    *,
    algorithm: str = "memetic",
    time: float | None = None,
    evaluations: int | None = None,
    target: float | Literal["best_known"] | None = None,
    seed: int = 1,
    workers: int | None = None,
    settings: Mapping[str, object] | None = None,
    engine: str = "local",
    ray_address: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    format: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    unit: str | None = None,
    start: str | date | None = None,
    objective: str | None = None,
    earlier: str | os.PathLike[str] | bytes | None = None,
) -> Solution:
    """Search for the schedule that is best by an objective. Ctrl-C returns the best so far.

    Args:
        instance: A shop from `read`, or what `read` takes: a path, a DataFrame or a name.
        algorithm: "memetic", or "ga" for the genetic algorithm of Zhang et al. (2020).
        time: The budget in seconds. With no budget at all it is 10.
        evaluations: The budget in evaluations. Under it, a seed always gives the same schedule.
        target: Stop at this value of the objective, or at "best_known". A search also stops at its
            proven lower bound.
        seed: The seed of the random numbers.
        workers: How many cores to use. The default is all.
        settings: Parameters of the algorithm, such as `{"MUTR": 0.1}`.
        engine: "local" for threads, or "ray".
        ray_address: The head of a running Ray cluster, as HOST:PORT or "auto".
        on_progress: Called ten times a second. If it returns True, the search ends.
        format, columns, unit, start: How to read the shop, as in `read`.
        objective: "makespan", which is the default, "tardiness", "late_jobs" or "flow_time".
        earlier: A plan that `Solution.save` wrote, or its content, to start from and keep close to.

    Raises:
        ValueError: The shop or an argument is wrong.
    """
    shop, best_known = _instance(
        instance, objective, format=format, columns=columns, unit=unit, start=start
    )
    plan = None
    if isinstance(earlier, bytes):
        plan = read_earlier_plan(earlier, "the earlier plan", shop)
    elif earlier is not None:
        plan = read_earlier_plan(read_file(Path(earlier)), os.fspath(earlier), shop)
    for warning in idle_settings(shop, settings or ()):
        tell(f"Warning: {warning}")
    if time is None and evaluations is None:
        time = DEFAULT_SECONDS

    def watch(standing: Standing) -> object:
        makespans = shop.to_time(standing.makespan), shop.to_time(lower_bound(shop))
        progress = Progress(
            *makespans, standing.evaluations, standing.seconds, to_value(shop, standing.value)
        )
        return on_progress and on_progress(progress)

    outcome, interrupted = solve_shop(
        shop,
        algorithm,
        settings or {},
        Stop(_target(target, shop, best_known), evaluations, time),
        seed,
        earlier=plan and plan.starts,
        engine=engine,
        workers=workers,
        ray_address=ray_address,
        announce=tell,
        watcher=watch,
    )
    return Solution(shop, outcome, interrupted, plan, best_known)


def _instance(given: "Shop | Instance | ShopSource", objective: str | None, **how: Any) -> Instance:
    if not isinstance(given, Shop | Instance):
        found = find(given, objective, **how)
        name = os.fspath(given) if isinstance(given, str | os.PathLike) else "DataFrame"
        for warning in reader_warnings(name, found.shop):
            tell(f"Warning: {warning}")
        return found
    if any(how.values()):
        raise InputError(
            "format, columns, unit and start are for a path. This shop is read already."
        )
    if isinstance(given, Instance) and objective in (None, given.shop.objective):
        return given
    shop = with_objective(given if isinstance(given, Shop) else given.shop, objective)
    return Instance(shop, published_best(shop))


def _target(target: float | str | None, shop: Shop, best_known: float | None) -> float | None:
    if not isinstance(target, str):
        return target
    if target != "best_known":
        raise InputError(f'the target is a number or "best_known", not "{target}".')
    if best_known is None:
        raise InputError(f"{shop.name} has no best known {shop.objective}. Give a number.")
    return best_known
