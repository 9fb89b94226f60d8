"""A program that follows the manual of a release keeps working."""

import pkgutil

import orthoshop
from tests.promises.surface import MODULES, describe, in_manual, pinned


def test_all_that_was_promised_is_still_there(tmp_path):
    assert pinned()
    assert sorted(pinned() - set(describe(tmp_path))) == []


def test_nothing_is_promised_that_the_manual_does_not_show():
    assert sorted(pinned() - in_manual(pinned())) == []
    assert in_manual({"python Shop.choice_ticks", "command design --shuffle switch"}) == set()


def test_every_other_module_of_the_client_is_marked_private():
    names = [module.name for module in pkgutil.iter_modules(orthoshop.__path__)]
    assert tuple(name for name in names if not name.startswith("_")) == MODULES
