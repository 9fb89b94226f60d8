import os
import resource
import subprocess
import sys

import pytest

from orthoshop_core.outputs import write_file


def test_a_write_that_fails_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "plan.csv").write_text("a day's work")
    done = subprocess.run(
        [
            sys.executable,
            "-Bc",
            "import orthoshop_core.outputs as f; f.write_file('plan.csv', 'x' * 999)",
        ],
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        capture_output=True,
        text=True,
    )
    assert "File too large: 'plan.csv'" in done.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["a day's work"]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    file = tmp_path / "plan.csv"
    file.touch(mode=0o600)
    write_file(file, "Säge")
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == ("Säge".encode(), 0o600)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_written_through(tmp_path, link):
    (tmp_path / "real").write_text("old")
    link(tmp_path / "real", tmp_path / "other")
    write_file(tmp_path / "other", b"new")
    assert (tmp_path / "real").read_text() == "new"


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_file(tmp_path / "pipe", "through")
        assert reader.read() == "through"
