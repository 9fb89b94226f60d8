import csv
import re

import pytest

from orthoshop_core.errors import InputError
from orthoshop_solver.formats import generate, read_shop, read_shop_file
from orthoshop_solver.instances import find_instance


def test_each_layout_gives_the_expected_reading(shared):
    expected = list(csv.DictReader((shared / "formats/expected.csv").read_text().splitlines()))
    assert len(expected) > 100
    for row in expected:
        shop = read_shop_file(shared / "formats" / row["file"], instance=row["instance"] or None)
        for figure in ("jobs", "machines", "operations", "total_time"):
            assert getattr(shop, figure) == int(row[figure]), row
        if re.fullmatch(r"[a-z]+\d+", row["instance"]) and not shop.flexible:
            original = read_shop_file(shared / "instances" / f"{row['instance']}.txt")
            assert shop.routes() == original.routes(), row


def test_a_table_without_durations_lists_its_columns(shared):
    with pytest.raises(InputError, match=r'no duration column.*"Usable_Machines", "Pieces"'):
        read_shop_file(shared / "formats/jobTasks.csv")


def test_every_benchmark_instance_reads_by_name(shared, monkeypatch):
    monkeypatch.setenv("ORTHOSHOP_INSTANCES", str(shared / "instances"))
    bounds = list(csv.DictReader((shared / "instances/bounds.csv").read_text().splitlines()))
    assert len(bounds) > 250
    for row in bounds:
        shop, best_known = find_instance(row["instance"])
        (path,) = (shared / "instances").glob(row["instance"] + ".*")
        header, *jobs = (line.split() for line in path.read_text().strip().splitlines())
        assert (shop.jobs, shop.machines) == (int(header[0]), int(header[1]))
        assert (best_known, shop.warnings) == (int(row["best_known"]), ())
        if path.suffix == ".fjs":
            assert shop.operations == sum(int(job[0]) for job in jobs)
        else:
            times = [int(time) for job in jobs for time in job[1::2] if time != "-1"]
            assert shop.choice_ticks.tolist() == times


@pytest.mark.parametrize("name", ["ft06", "Brandimarte_Mk01.fjs", "ft06_taillard.txt", "mt06.json"])
def test_a_file_cut_before_its_last_number_is_refused(shared, name):
    content = (shared / "formats" / name).read_bytes()
    for end in range(re.search(rb"[\d.]+\D*$", content).start()):
        with pytest.raises(InputError, match=f"^{name}"):
            read_shop(content[:end], name)


def test_the_generator_reproduces_taillards_file(shared):
    path = shared / "formats/tai15_15.txt"
    seeds = re.findall(r"bound\s+15\s+15\s+(\d+)\s+(\d+)", path.read_text())
    assert len(seeds) == 10
    for position, (time_seed, machine_seed) in enumerate(seeds, 1):
        made = generate(15, 15, int(time_seed), int(machine_seed))
        assert made.routes() == read_shop_file(path, instance=position).routes()
