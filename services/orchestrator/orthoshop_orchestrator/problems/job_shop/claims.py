"""What a program says that it has found for a shop. Nothing is believed that can be checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orthoshop_core.errors import RunError
from orthoshop_orchestrator.problems.job_shop.printed_schedule import read_schedule
from orthoshop_orchestrator.targets.output import MAX_LINE_BYTES, Claim, Judge
from orthoshop_solver.shops import Schedule, Shop, to_value, value_bound, value_scale

_LINE_BYTES_PER_OPERATION = 1_000
_NOISE = 5e-5
_LARGEST = 2**62


@dataclass(frozen=True)
class ShopJudge(Judge):
    """`shop` calls its machines as the program's file does."""

    shop: Shop

    @property
    def longest_line(self) -> int:
        return MAX_LINE_BYTES + _LINE_BYTES_PER_OPERATION * self.shop.operations

    def read(self, told: Mapping[str, Any]) -> Claim:
        shop, objective = self.shop, told.get("objective")
        # As `solve --json` prints it, unless that is of another objective.
        if isinstance(objective, dict) and isinstance(name := objective.get("name"), str):
            told = {name: objective.get("value"), **told}
        claimed = self._value(next((told[x] for x in (shop.objective, "cost") if x in told), None))
        if told.get("schedule") is None:
            return Claim(None) if claimed is None else Claim(claimed, **columns_of(shop, claimed))
        schedule = read_schedule(shop, told["schedule"])
        value = to_value(shop, schedule.value(shop))
        if claimed is not None and not math.isclose(claimed, value, rel_tol=1e-12):
            has = "ends at" if shop.objective == "makespan" else "has"
            raise RunError(
                f"It claims a {shop.objective} of {claimed:.15g}, but its schedule {has} {value}."
            )
        return Claim(value, is_verified=True, **columns_of(shop, value, schedule))

    def read_garbled(self, line: str) -> None:
        if line.startswith("{...") or "schedule" in line:
            raise RunError("Its schedule is not one line of valid JSON.")

    def check_last(self, claim: Claim) -> None:
        shop = self.shop
        if claim.value is not None and claim.value < (bound := to_value(shop, value_bound(shop))):
            raise RunError(
                f"It claims a {shop.objective} of {claim.value:.15g} for {shop.name}, where none "
                f"below {bound} is possible."
            )

    def _value(self, value: object) -> float | None:
        """Without the noise of floating point. None for what is no number of a sensible size."""
        scale = value_scale(self.shop)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return None
        sensible = abs(value) < _LARGEST / scale
        if sensible and abs(value * scale - round(value * scale)) < _NOISE:
            return to_value(self.shop, round(value * scale))
        return value if sensible else None


def columns_of(shop: Shop, value: float, schedule: Schedule | None = None) -> dict[str, Any]:
    """The `measures` and the `solution` of a result. Schedules are stored in ticks."""
    is_makespan = shop.objective == "makespan"
    solution: dict[str, Any] = {"makespan": value if is_makespan else None}
    if schedule:
        solution["makespan"] = shop.to_time(schedule.makespan)
        solution |= {"machines": schedule.machine, "starts": schedule.start, "ends": schedule.end}
    return {"measures": {} if is_makespan else {"value": value}, "solution": solution}
