"""What a study ran on, kept so that it can be repeated."""

import json
import platform
from functools import cache
from importlib.metadata import distributions, version
from pathlib import Path

from orthoshop_solver.engines import build

_PACKAGES = ("orthoshop", "numba", "numpy", "scipy", "ray", "duckdb", "ortools")


@cache
def describe_machine() -> dict[str, str]:
    versions = {"python": platform.python_version()} | {
        name: version(name) for name in _PACKAGES if _is_installed(name)
    }
    # The version alone does not tell two commits of the solver apart.
    versions["solver"] = build()
    return {
        "host": platform.node(),
        "platform": platform.platform(),
        "processor": _processor(),
        "versions": json.dumps(versions),
    }


def _is_installed(name: str) -> bool:
    return any(distributions(name=name))


def _processor() -> str:
    # On Linux, platform.processor() gives only the architecture.
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
