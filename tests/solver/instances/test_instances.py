import os
from itertools import permutations

import pytest

from orthoshop_core.errors import InputError
from orthoshop_solver.formats import write_shop
from orthoshop_solver.instances import find_instance, instance_names


@pytest.fixture(autouse=True)
def no_folders(monkeypatch):
    monkeypatch.delenv("ORTHOSHOP_INSTANCES", raising=False)


@pytest.mark.parametrize(
    ("name", "figures"),
    [("ft06", (6, 6, 197, 55)), ("FT10", (10, 10, 5109, 930)), ("ft20", (20, 5, 5109, 1165))],
)
def test_built_in_instances(name, figures):
    shop, best_known = find_instance(name)
    assert (shop.jobs, shop.machines, shop.total_time, best_known) == figures


def test_the_optimum_of_ft03_is_the_best_of_all_sequences():
    shop, best_known = find_instance("ft03")

    def makespan(sequence):
        steps, job_end, machine_end = list(map(iter, shop.routes())), [0] * 3, [0] * 3
        for job in sequence:
            ((machine, time),) = next(steps[job])
            job_end[job] = machine_end[machine] = max(job_end[job], machine_end[machine]) + time
        return max(job_end)

    assert shop.machine_labels == (1, 2, 3)
    assert best_known == min(map(makespan, set(permutations([0, 1, 2] * 3))))


def test_names_are_looked_up_in_the_folders_with_their_bounds(tmp_path, monkeypatch):
    for name in ("small01.txt", "small02"):
        (tmp_path / name).write_text("1 2\n0 3 1 4\n")
    (tmp_path / "bounds.csv").write_text("Instance;Best known\nsmall01;7\nsmall02;\n")
    monkeypatch.setenv("ORTHOSHOP_INSTANCES", f"{tmp_path / 'absent'}{os.pathsep}{tmp_path}")
    taillard = [f"ta{number:02}" for number in range(1, 81)]
    assert instance_names() == ["ft03", "ft06", "ft10", "ft20", *taillard, "small01", "small02"]
    assert [find_instance(name).best_known for name in ("small01", "small02")] == [7, None]
    with pytest.raises(InputError, match='Did you mean "small02"'):
        find_instance("smal02")


def test_a_best_known_value_follows_the_figures_and_not_the_name(tmp_path):
    (tmp_path / "ft06").write_text("1 2\n0 3 1 4\n")
    (tmp_path / "mine.txt").write_bytes(write_shop(find_instance("ft10").shop, "taillard"))
    assert find_instance("ft06", tmp_path).best_known is None
    assert find_instance("mine.txt", tmp_path).best_known == 930


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"jobs\.csv: there is no such file"):
        find_instance("jobs.csv", tmp_path)
    with pytest.raises(InputError, match="is a folder"):
        find_instance(tmp_path)
