import numpy as np
import pytest

from benchmarks.records import PUBLISHED, file_of, verified_makespan
from orthoshop import read
from orthoshop.errors import RunError


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_kept_schedule_is_below_the_published_record(shared, tmp_path, name):
    shop = read(shared / "instances" / f"{name}.txt")
    makespan = verified_makespan(shop, file_of(name))
    assert makespan < PUBLISHED[name]
    assert f"makespan {makespan}:" in file_of(name).read_text()

    np.savetxt(hasty := tmp_path / "hasty.txt", np.loadtxt(file_of(name)) * 0.999, "%d")
    with pytest.raises(RunError):
        verified_makespan(shop, hasty)
