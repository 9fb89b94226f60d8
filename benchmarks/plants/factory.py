"""Shops for the benchmarks of real plants, as folders of CSV files."""

import csv
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

from orthoshop.shops import Shop

DAY, WEEK = 1440, 7 * 1440
START = "2027-01-04T06:00"

# Machines for each 1,000 operations, and the range of minutes a piece.
_CENTRES = {
    "saw": (2, 2, 8),
    "lathe": (4, 8, 24),
    "mill": (5, 10, 28),
    "drill": (3, 3, 10),
    "weld": (3, 6, 16),
    "grind": (3, 6, 16),
    "oven": (2, 3, 8),
    "paint": (2, 3, 9),
    "fit": (4, 3, 14),
    "test": (2, 2, 7),
}
_FAMILIES = [f"F{number}" for number in range(1, 7)]
_WITH_CHANGEOVERS = ("oven", "paint")


def write_weighted_tardiness(shop: Shop, folder: Path) -> Path:
    """Singer and Pinedo's rule: due at 1.3 times the work, with weights of 4, 2 and 1."""
    routes, fifth = shop.routes(), shop.jobs // 5
    weights = [4] * fifth + [2] * (shop.jobs - 2 * fifth) + [1] * fifth
    jobs = [
        (f"J{job}", 13 * sum(time for ((_, time),) in route) // 10, weights[job])
        for job, route in enumerate(routes)
    ]
    steps = [
        (f"J{job}", step, f"M{machine}", time)
        for job, route in enumerate(routes)
        for step, ((machine, time),) in enumerate(route, 1)
    ]
    _write(folder, "jobs", "job due weight", jobs)
    _write(folder, "operations", "job step machine duration", steps)
    return folder


def write_factory(operations: int, seed: int, folder: Path) -> Path:
    """An overloaded plant with every rule, in minutes from `START`."""
    chance, growth = random.Random(seed), (operations / 1000) ** 0.5
    centres = {name: max(round(count * growth), 2) for name, (count, _, _) in _CENTRES.items()}
    machines = {name: [f"{name}{n + 1}" for n in range(count)] for name, count in centres.items()}
    machines["test"] = ["test"]
    products = [_routing(chance, machines) for _ in range(round(30 * growth**2))]
    jobs: list[tuple[str, int, int, int, int]] = []
    steps: list[list[int | str]] = []
    planned = 0
    while planned < operations:
        job, routing = f"J{len(jobs) + 1}", chance.choice(products)
        quantity, weight = 5 * chance.randint(1, 12), chance.choice([1, 1, 2, 2, 5])
        release = DAY * max(chance.randint(-3, round(14 * growth)), 0) * bool(jobs)
        rows = [[job, *row, ""] for row in routing]
        if not jobs:
            rows[0][-1] = 0
        elif chance.random() < 0.1:
            release = jobs[-1][2] + 2 * DAY
            for row in (row for row in rows if row[1] == rows[-1][1]):
                row[5] = f"{row[1] - 10}+{steps[-1][0]}/{steps[-1][1]}"
        work = sum({row[1]: row[3] + row[4] * quantity for row in rows}.values())
        jobs.append((job, quantity, release, release + 2 * DAY + round(2.5 * work), weight))
        steps += rows
        planned += rows[-1][1] // 10
    cleaned = [machine for name in _WITH_CHANGEOVERS for machine in machines[name]]
    changeovers = [
        (machine, before, after, chance.randint(20, 180))
        for machine in cleaned
        for before in ("", *_FAMILIES)
        for after in _FAMILIES
        if before != after
    ]
    shifts = [("", "Mon-Fri", "06:00", "22:00")]
    shifts += [(machine, "Mon-Sun", "00:00", "24:00") for machine in cleaned]
    stops = [(each, DAY * chance.randint(1, 20)) for each in (*machines["mill"], *cleaned[:2])]
    downtime = [(machine, begin, begin + 600) for machine, begin in stops]
    header = "job step machine setup_min per_piece_min after wait_min family start"
    _write(folder, "operations", header, steps)
    _write(folder, "jobs", "job quantity release due weight", jobs)
    _write(folder, "changeovers", "machine from to time", changeovers)
    _write(folder, "machines", "machine count", [("test", centres["test"])])
    _write(folder, "shifts", "machine days from to", shifts)
    _write(folder, "downtime", "machine from to", downtime)
    return folder


def _routing(chance: random.Random, machines: dict[str, list[str]]) -> list[list[int | str]]:
    """Two branches, which the last step but one puts together."""
    middle = chance.sample(list(_CENTRES)[1:-2], chance.randint(4, 7))
    centres, family = ["saw", *middle, "fit", "test"], chance.choice(_FAMILIES)
    branch = 10 * chance.randint(3, len(middle) + 1)
    rows: list[list[int | str]] = []
    for step, centre in zip(range(10, 200, 10), centres, strict=False):
        after = "-" if step == branch else f"{branch - 10}+{step - 10}" if centre == "fit" else ""
        wait = {"oven": 240, "paint": 480, "weld": 60}.get(centre, "")
        piece = chance.randint(*_CENTRES[centre][1:])
        count = min(chance.randint(2, 3), len(machines[centre]))
        for machine in chance.sample(machines[centre], count):
            times = 5 * chance.randint(1, 6), piece + chance.randint(0, piece // 4)
            rows.append([step, machine, *times, after, wait, family])
    return rows


def _write(folder: Path, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])
