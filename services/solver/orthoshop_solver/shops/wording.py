"""A shop's steps and times as people know them."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from orthoshop_core.phrases import quote
from orthoshop_core.tables import UNIT_SECONDS, Label
from orthoshop_solver.shops.shop import Shop


def step_names(shop: Shop) -> Sequence[Label]:
    """For each operation, its name in the file, or else its number in its job from 1."""
    return shop.operation_labels or (shop.positions[1] + 1).tolist()


def describe(shop: Shop, operation: int) -> str:
    """An operation for people, such as 'step "20" of job "Frame"'."""
    job = int(np.searchsorted(shop.job_start, operation, side="right")) - 1
    names = shop.operation_labels
    step = quote(names[operation]) if names else shop.positions[1][operation] + 1
    return f"step {step} of job {quote(shop.job_labels[job])}"


def to_date(shop: Shop, ticks: int) -> datetime | None:
    """To the second. None if the shop has no dates."""
    if (origin := shop.rules.origin) is None:
        return None
    seconds = round(ticks * UNIT_SECONDS[str(shop.reading.unit)] / shop.scale)
    earliest, latest = ((x - origin).total_seconds() for x in (datetime.min, datetime.max))
    return origin + timedelta(seconds=min(max(seconds, earliest), int(latest) - 1))


def to_iso(shop: Shop, ticks: int) -> str:
    """For a shop that has dates."""
    return str(to_date(shop, ticks)).replace(" ", "T")


def when(shop: Shop, ticks: int) -> str:
    """A time for people: a date, if the shop has dates."""
    date = to_date(shop, ticks)
    return f"{date:%a %Y-%m-%d %H:%M}" if date else f"{shop.to_time(ticks):.10g}"
