"""How good a schedule is, and how sure that is, in plain words."""

from orthoshop._shops.answer import Answer, length, number, value_unit
from orthoshop_solver.shops import Shop, to_value, value_bound

_NAMES = {
    "makespan": "makespan",
    "tardiness": "weighted tardiness",
    "late_jobs": "weighted count of late jobs",
    "flow_time": "weighted flow time",
}


def verdict_of(answer: Answer, best_known: float | None) -> list[str]:
    shop, name = answer.shop, _NAMES[answer.shop.objective]
    value, bound = (to_value(shop, x) for x in (answer.schedule.value(shop), value_bound(shop)))
    found = (
        f"The best schedule found for {shop.name} has a {name} of "
        f"{_amount(shop, value)}{_beside(shop, value, best_known)}{_lateness(answer)}."
    )
    if value == bound:
        return [found, f"That {name} is optimal: it meets a lower bound that no schedule can beat."]
    if not bound:
        return [found, f"The search cannot prove that no schedule has a lower {name}."]
    return [
        found,
        f"The search cannot prove that {name} optimal: it knows only a lower bound, "
        f"{_amount(shop, bound)}, that no schedule can beat and that may be far too low.",
    ]


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / reference if reference else 0.0


def _beside(shop: Shop, value: float, best_known: float | None) -> str:
    if best_known is None:
        return ""
    if value == best_known:
        return ", which equals the best known value (a gap of 0%)"
    known = f"the best known value of {_amount(shop, best_known)}"
    if value < best_known:
        return f", which beats {known}"
    if not best_known:
        return f", against {known}"
    gap = percent_above(value, best_known)
    return f", a gap of {gap:{'.2f' if gap >= 0.01 else '.1g'}}% to {known}"


def _lateness(answer: Answer) -> str:
    shop, late = answer.shop, answer.late
    if not late:
        return ", and no job is late" * bool(shop.rules.due)
    most = f"by {'up to ' * (len(late) > 1)}{length(shop, max(late.values()))}"
    return (
        f", and {len(late):,} of {shop.jobs:,} jobs {'are' if len(late) > 1 else 'is'} late, {most}"
    )


def _amount(shop: Shop, value: float) -> str:
    """A third has no end, and is cut short."""
    text = f"{value:,}".removesuffix(".0")
    return (
        f"{text if len(text.partition('.')[2]) < 10 else number(value)} {value_unit(shop)}".strip()
    )
