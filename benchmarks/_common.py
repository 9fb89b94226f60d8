"""What the benchmarks share: instances, tables and the machine's description."""

import os
import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

from orthoshop_solver.engines import usable_cores
from orthoshop_solver.instances import Instance, find_instance

ROOT = Path(__file__).parents[1]


def use_public_instances() -> None:
    os.environ.setdefault("ORTHOSHOP_INSTANCES", str(ROOT.parent / "shared" / "instances"))


def instance(name: str) -> Instance:
    use_public_instances()
    return find_instance(name)


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)


def print_machine() -> None:
    print(f"{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}")
