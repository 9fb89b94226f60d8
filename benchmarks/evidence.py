"""How often `analyze` raises a false alarm, and finds a plain effect, on each kind of table.

python -m benchmarks.evidence [TABLES] [WORD]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import orthoshop
from benchmarks.evidence_tables import KINDS


def rates(position: int, tables: int) -> tuple[float, float]:
    """The shares of tables with an alarm: of those with no effect, and of those with one."""
    kind, random = KINDS[position], np.random.default_rng(position)

    def share(effect: float) -> float:
        found = (
            orthoshop.analyze(kind.make(random, effect), **kind.options) for _ in range(tables)
        )
        return float(np.mean([kind.alarm(each.to_json()) for each in found]))

    with threadpool_limits(1):
        return share(0), share(1)


def main(tables: str = "1000", word: str = "") -> None:
    chosen = [position for position, kind in enumerate(KINDS) if word in kind.name]
    print("| table | false alarms | plain effect | found |\n| --- | --- | --- | --- |")
    with ProcessPoolExecutor() as pool:
        results = pool.map(partial(rates, tables=int(tables)), chosen)
        for position, (alarms, found) in zip(chosen, results, strict=True):
            kind = KINDS[position]
            print(f"| {kind.name} | {alarms:.1%} | {kind.plain_effect} | {found:.0%} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
