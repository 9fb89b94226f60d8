import pytest

from tests.promises.samples import unpack


@pytest.fixture
def stored(tmp_path):
    """A copy of the database that the release b8220b9 made."""
    return unpack("format-1", tmp_path)
