import pytest

from tests.promises.samples import RELEASES, unpack


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    """A copy of the database that a release made."""
    return unpack(release, tmp_path)
