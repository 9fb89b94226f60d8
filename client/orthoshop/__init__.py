"""Calibrate a solver with orthogonal arrays, and schedule job shops.

The names below are the whole public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orthoshop._analyze import analyze
    from orthoshop._client import Client
    from orthoshop._design import design
    from orthoshop._read import read
    from orthoshop._solve import solve
    from orthoshop._study import Study
    from orthoshop._tune import tune

__all__ = ["Client", "Study", "analyze", "design", "read", "solve", "tune"]


def __getattr__(name: str) -> object:
    # Loading on first use keeps numba, pandas and gRPC out of `orthoshop --help`.
    if name not in __all__:
        raise AttributeError(f"module 'orthoshop' has no attribute {name!r}")
    return getattr(import_module(f"orthoshop._{name.lower()}"), name)


def __dir__() -> list[str]:
    return __all__
