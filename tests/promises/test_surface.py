"""A program written against a release keeps working."""

import pkgutil

import pytest

import orthoshop
from tests.promises.surface import MODULES, describe, pinned


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    return set(describe(tmp_path_factory.mktemp("surface")))


def test_all_that_was_released_is_still_there(present):
    released = {line for line, release in pinned().items() if release != "unreleased"}
    assert released
    assert sorted(released - present) == []


def test_the_surface_changes_only_on_purpose(present):
    assert sorted(present ^ pinned().keys()) == [], "make it private, or run `make surface`"


def test_every_other_module_of_the_client_is_marked_private():
    names = [module.name for module in pkgutil.iter_modules(orthoshop.__path__)]
    assert tuple(name for name in names if not name.startswith("_")) == MODULES
