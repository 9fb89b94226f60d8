import csv

import pytest

from orthoshop_core.errors import InputError
from orthoshop_solver.formats import read_shop_file
from orthoshop_solver.instances import find_instance, select_instances


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("ORTHOSHOP_INSTANCES", raising=False)
    (tmp_path / "shops").mkdir()
    (tmp_path / "empty").mkdir()
    for name in ("p10.txt", "p2.txt", "q.fjs", "README.txt", ".hidden.txt"):
        (tmp_path / "shops" / name).write_text("1 2\n0 3 1 4\n")
    (tmp_path / "shops/best_known.csv").write_text("instance,best_known\np2,7\n")
    return tmp_path


def test_taillards_seeds_give_the_published_instances(shared):
    with (shared / "instances/bounds.csv").open() as file:
        known = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    names = select_instances(["taillard"], None)
    assert len(names) == 80
    for name in names:
        shop, best_known = find_instance(name)
        assert shop.routes() == read_shop_file(shared / f"instances/{name}.txt").routes(), name
        assert best_known == int(known[name])


@pytest.mark.parametrize(
    ("entries", "names"),
    [
        (["ta09-ta11"], "ta09 ta10 ta11"),
        (["TA09-11"], "ta09 ta10 ta11"),
        (["ta?1", "ft1*"], "ta01 ta11 ta21 ta31 ta41 ta51 ta61 ta71 ft10"),
        (["ft10", "fisher-thompson"], "ft10 ft06 ft20"),
        (["ta01-ta02", "ta02-ta03"], "ta01 ta02 ta03"),
        (["shops"], "shops/p2.txt shops/p10.txt shops/q.fjs"),
        (["shops/*"], "shops/p2.txt shops/p10.txt shops/q.fjs"),
        (["**/*.fjs"], "shops/q.fjs"),
    ],
)
def test_entries_stand_for_many_instances(entries, names, folder):
    assert select_instances(entries, folder) == names.split()


def test_names_in_the_users_folders_make_ranges_too(folder, monkeypatch):
    (folder / "shops/p3.txt").write_text("1 1\n0 1\n")
    monkeypatch.setenv("ORTHOSHOP_INSTANCES", str(folder / "shops"))
    assert select_instances(["p2-p3", "p1*"], None) == ["p2", "p3", "p10"]


def test_a_file_that_is_named_like_a_range_is_that_file(folder):
    (folder / "ta01-ta02").write_text("1 1\n0 1\n")
    assert select_instances(["ta01-ta02"], folder) == ["ta01-ta02"]


def test_a_folder_brings_its_best_known_values(folder):
    found = [find_instance(name, folder).best_known for name in ("shops/p2.txt", "shops/p10.txt")]
    assert found == [7, None]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("ta79-ta82", '"ta81", "ta82", which cannot be found'),
        ("ta10-ta01", "runs backwards"),
        ("lawrence", "ORTHOSHOP_INSTANCES"),
        ("shops/*.json", 'nothing matches "shops/\\*.json". Paths start from'),
        ("empty", "has no file of a shop"),
    ],
)
def test_an_entry_that_finds_too_little_is_refused(entry, message, folder):
    with pytest.raises(InputError, match=message):
        select_instances([entry], folder)
