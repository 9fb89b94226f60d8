import math
import tempfile

import pytest

from orthoshop_core.errors import SetUpError
from orthoshop_solver import cache
from orthoshop_solver.engines.machine import cpu_quota
from orthoshop_solver.search import warmup

SECOND = "cgroup2 cgroup2 rw"
FIRST = "cgroup cgroup rw,cpu,cpuacct"


@pytest.mark.parametrize(
    ("group", "top", "kind", "files", "quota"),
    [
        ("0::/", "/", SECOND, {"cpu.max": "200000 100000"}, 2),
        ("0::/a/b", "/", SECOND, {"a/cpu.max": "50000 20000", "a/b/cpu.max": "max 100000"}, 2.5),
        ("0::/a", "/", SECOND, {"a/cpu.max": "max 100000", "b/cpu.max": "1 1"}, math.inf),
        ("3:cpu,cpuacct:/d/1", "/d/1", FIRST, {"cpu.cfs_quota_us": 3, "cpu.cfs_period_us": 1}, 3),
        ("3:cpu:/", "/", FIRST, {"cpu.cfs_quota_us": -1, "cpu.cfs_period_us": 1}, math.inf),
    ],
)
def test_the_quota_is_the_least_above_the_process(tmp_path, group, top, kind, files, quota):
    (tmp_path / "cgroup").write_text(f"9:memory:/b\n{group}\n")
    (tmp_path / "mountinfo").write_text(f"30 24 0:26 {top} {tmp_path}/fs rw shared:4 - {kind}\n")
    for name, text in files.items():
        (file := tmp_path / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"{text}\n")
    assert cpu_quota(tmp_path) == quota
    assert cpu_quota(tmp_path / "none") == math.inf


@pytest.fixture
def compiling(tmp_path, monkeypatch):
    """Gives what a new process would announce. Nothing is really compiled."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(warmup, "warm_up", list)
    monkeypatch.setenv("ORTHOSHOP_CACHE", str(tmp_path / "cache"))
    for module, name in (warmup, "kernel_cache"), (warmup, "processor"), (cache, "_spare_root"):
        monkeypatch.setattr(module, name, getattr(module, name).__wrapped__)

    def compile_():
        warmup.compile_kernels(["ga"], (said := []).append)
        return said

    return compile_


def test_without_a_home_the_kernels_are_still_compiled_only_once(compiling, tmp_path):
    (tmp_path / "cache").touch()
    assert "Set ORTHOSHOP_CACHE" in compiling()[1]
    assert compiling() == []


def test_a_folder_that_cannot_be_written_in_a_cache_that_can_is_passed_over(compiling):
    folder = warmup.kernel_cache()
    folder.rmdir()
    folder.touch()
    assert "Set ORTHOSHOP_CACHE" in compiling()[1]
    assert compiling() == []


def test_another_processor_compiles_for_itself(compiling, monkeypatch):
    assert compiling() and not compiling()
    monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    assert compiling()


def test_a_full_cache_is_named(compiling, monkeypatch, tmp_path):
    def fill(algorithms):
        with open("/dev/full", "wb", buffering=0) as full:  # noqa: PTH123
            full.write(b"x")

    monkeypatch.setattr(warmup, "warm_up", fill)
    with pytest.raises(SetUpError, match=f"{tmp_path}/cache.*No space.*ORTHOSHOP_CACHE"):
        compiling()
