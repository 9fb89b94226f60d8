import re
import shlex
from pathlib import Path

import pytest

from orthoshop_solver.engines import ray_start

DOCS = Path(__file__).parents[3] / "docs"
BLOCK = re.compile(r"(?:Save this as `([^`]+)`[^`]*)?^```(\w+)\n(.*?)^```", re.M | re.S)


def words(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def one_ray():
    """The commands share it, where each would start its own."""
    connection = ray_start.connect(None, cores=2)
    yield
    connection.leave()


@pytest.mark.parametrize(
    "name", [*(pytest.param(x, marks=pytest.mark.ray) for x in ("settings", "solvers")), "schedule"]
)
def test_a_tutorial_runs_as_written_and_prints_what_it_shows(name, cli, tmp_path, request):
    if request.node.get_closest_marker("ray"):
        request.getfixturevalue("one_ray")
    printed, samples = "", 0
    for file, kind, body in BLOCK.findall((DOCS / "tutorials" / f"{name}.md").read_text()):
        if file:
            (tmp_path / file).write_text(body)
        elif kind == "sh":
            printed = ""
            for line in body.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                done = cli(*arguments)
                assert program == "orthoshop" and "Next:" in done.stdout + done.stderr
                printed += done.stdout
        elif kind == "toml":
            assert body in (tmp_path / "study.toml").read_text()
        else:
            assert words(body) in words(printed)
            samples += 1
    assert samples >= 2


def test_the_first_python_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.S)[1], {})
    printed = capsys.readouterr().out
    assert "makespan of 120 min" in printed
    assert "new is better than old on 6 instances." in printed


def test_every_link_of_the_manual_leads_somewhere():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    broken = []
    for page in [*DOCS.parent.glob("*.md"), *DOCS.rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, file, anchor))
    assert broken == []
