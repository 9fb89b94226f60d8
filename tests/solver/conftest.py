import pytest

from orthoshop_solver.engines import start_engine


@pytest.fixture(scope="package")
def local():
    with start_engine("local", workers=2) as engine:
        yield engine
