import pytest

from benchmarks.soak import numbers, study_of
from orthoshop import Client


@pytest.fixture(scope="package")
def study():
    """Takes a few seconds, and has more trials than three pools hold at once."""
    return study_of(replicates=60)


@pytest.fixture(scope="package")
def undisturbed(study, tmp_path_factory):
    """The numbers of the local engine, which every run on Ray must give."""
    with Client(tmp_path_factory.mktemp("calm") / "calm.duckdb", engine="local") as client:
        return numbers(client.run(study))
