"""What makes one schedule better than another."""

from collections.abc import Sequence
from dataclasses import replace

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, suggestion
from orthoshop_solver.shops.shop import Shop, Time, count_in

OBJECTIVES = {
    "makespan": "the time until all is done",
    "tardiness": "the weighted sum of the times by which jobs are late",
    "late_jobs": "the weighted number of late jobs",
    "flow_time": "the weighted sum of the times from release to completion",
}


def with_objective(shop: Shop, objective: str | None) -> Shop:
    if objective is None or objective == shop.objective:
        return shop
    if objective not in OBJECTIVES:
        known = suggestion(objective, OBJECTIVES)
        raise InputError(f"unknown objective {quote(objective)}. {known}")
    if objective in ("tardiness", "late_jobs") and not shop.rules.due:
        reasons = [text for text in shop.warnings if " is not used. " in text]
        advice = " ".join(reasons) or 'Add a column "due", or name yours with --column due=NAME.'
        raise InputError(
            f"the objective {objective} needs due dates, and none were read for {shop.name}. "
            + advice
        )
    return replace(shop, objective=objective)


def value_of(shop: Shop, completions: Sequence[int]) -> int:
    """The shop's objective, as `to_value` takes it, if the jobs end at these times."""
    rules = shop.rules
    if shop.objective == "makespan":
        return max(completions)
    if shop.objective == "flow_time":
        costs = {job: end - rules.release.get(job, 0) for job, end in enumerate(completions)}
    else:
        costs = {job: completions[job] - due for job, due in rules.due.items()}
    most = 1 if shop.objective == "late_jobs" else None
    return sum(rules.weight_of(job) * (most or cost) for job, cost in costs.items() if cost > 0)


def value_scale(shop: Shop) -> int:
    """Values of the objective are counted in whole numbers, so many to the one."""
    weights = 1 if shop.objective == "makespan" else shop.rules.weight_scale
    return weights * (1 if shop.objective == "late_jobs" else shop.scale)


def to_value(shop: Shop, count: int) -> Time:
    """A value of the objective, from its whole number."""
    return count / value_scale(shop) if value_scale(shop) > 1 else count


def to_count(shop: Shop, value: Time) -> int:
    """The inverse of `to_value`, rounded down."""
    return count_in(value, value_scale(shop))
