"""What a study ran on, kept so that it can be repeated."""

import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("orthoshop", "numba", "numpy", "scipy", "ray", "duckdb")


@cache
def describe_machine() -> dict[str, str]:
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return {
        "host": platform.node(),
        "platform": platform.platform(),
        "processor": _processor(),
        "versions": json.dumps(versions),
    }


def _processor() -> str:
    # On Linux, platform.processor() gives only the architecture.
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()
