"""Schedules that are shorter than the published records, and the records themselves."""

from pathlib import Path

import numpy as np

from orthoshop_solver.shops import Schedule, Shop, verify

# A search on a GPU: Marci172/schweminOPT-schedules at the commits e7a44b7 (11 November 2026, the
# first shop) and c439545 (20 November 2026).
PUBLISHED = {"tai_100_100_1": 75_980, "tai_100_100_2": 75_145, "tai_100_100_3": 75_244}


def file_of(name: str) -> Path:
    """It has a line for each job, with the starts of its operations."""
    return Path(__file__).with_name(f"{name}.txt")


def verified_makespan(shop: Shop, file: Path) -> int:
    start = np.loadtxt(file, np.int64).ravel()
    schedule = Schedule(shop.choice_machine, start, start + shop.choice_ticks)
    verify(shop, schedule)
    return schedule.makespan
