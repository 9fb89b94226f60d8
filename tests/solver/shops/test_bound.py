import csv

from orthoshop import read
from orthoshop_solver.shops import lower_bound


def test_the_bound_is_the_preemptive_one():
    assert [lower_bound(read(name)) for name in ("ft06", "ft10", "ft20")] == [52, 808, 1164]


def test_no_bound_exceeds_a_published_makespan(shared):
    with (shared / "instances" / "bounds.csv").open() as rows:
        for row in csv.DictReader(rows):
            (file,) = (shared / "instances").glob(f"{row['instance']}.*")
            assert lower_bound(read(file)) <= int(row["best_known"]), file.name
