"""Calibrate a solver with orthogonal arrays, and schedule job shops.

Public are the names below, and those of the modules `analyses`, `errors`, `exhibits`, `shops` and
`studies`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orthoshop._analyses.analyze import analyze
    from orthoshop._analyses.compare import compare
    from orthoshop._analyses.design import design
    from orthoshop._shops.read import read
    from orthoshop._shops.solve import solve
    from orthoshop._studies.client import Client
    from orthoshop._studies.study import Study
    from orthoshop._studies.tune import tune

__all__ = ["Client", "Study", "analyze", "compare", "design", "read", "solve", "tune"]

_MODULES = ("analyses", "errors", "exhibits", "shops", "studies")
_FOLDERS = {
    **dict.fromkeys(["analyze", "compare", "design"], "_analyses"),
    **dict.fromkeys(["read", "solve"], "_shops"),
    **dict.fromkeys(["Client", "Study", "tune"], "_studies"),
}


def __getattr__(name: str) -> object:
    # Loading on first use keeps numba, pandas and gRPC out of `orthoshop --help`.
    if name in _MODULES:
        return import_module(f"orthoshop.{name}")
    if name not in _FOLDERS:
        raise AttributeError(f"module 'orthoshop' has no attribute {name!r}")
    return getattr(import_module(f"orthoshop.{_FOLDERS[name]}.{name.lower()}"), name)


def __dir__() -> list[str]:
    return __all__
