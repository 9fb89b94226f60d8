"""The benchmarks take too long to run here, but they must keep up with the product's names."""

from importlib import import_module
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "benchmarks").glob("[!_]*.py"))


@pytest.mark.parametrize("name", [script.stem for script in SCRIPTS])
def test_a_benchmark_loads(name):
    try:
        import_module(f"benchmarks.{name}")
    except ModuleNotFoundError as error:
        assert not error.name.startswith(("orthoshop", "benchmarks"))
        pytest.skip(f"its peer {error.name} is not installed")
