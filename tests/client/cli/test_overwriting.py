"""The one rule for `--out`, `--gantt` and `--export`, tried on every command that writes."""

import shutil
import signal

import pytest

import orthoshop
from orthoshop._shops import solve as solving
from orthoshop._shops.solution import Solution
from orthoshop.errors import InputError, RunError

SHOP = "job,machine,duration\nA,Saw,3\nA,Mill,2\nB,Mill,4\n"
STUDY = """
algorithm = "ga"
instances = [%s]
replicates = 2
stop = { evaluations = 50 }
factors = { MUTR = [0.1, 0.5], NIND = [4, 8] }
"""
FILES = {
    "shops/a.csv": SHOP,
    "plant/operations.csv": SHOP,
    "study.toml": STUDY % '"shops/*.csv", "plant"',
    "program.toml": 'command.run = ["true", "--in=data.csv", "{a}"]\nfactors.a = [1, "b.csv"]\n',
    "built.toml": 'command.run = ["sh", "-c", "cat shops/{a}.csv"]\nfactors.a = ["a", "b"]\n',
    "data.csv": "1\n",
    "b.csv": "2\n",
    "oven.csv": "heat,cracks\n1,9\n1,8\n2,3\n2,4\n",
    "results.csv": "instance,old,new\np,2,1\nq,4,3\n",
    "parameters.txt": 'a "--a " i (1, 9)\n',
    "forbidden.txt": "a == 3\n",
    "target-runner": "#!/bin/sh\n",
}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    with orthoshop.Client(folder / "orthoshop.duckdb", engine="local") as client:
        client.run(orthoshop.Study.load(folder / "study.toml"))
    return folder


@pytest.fixture(autouse=True)
def files(prepared, tmp_path):
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("solve shops/a.csv --out", "plan.xlsx"),
        ("solve shops/a.csv --gantt", "plan.svg"),
        ("template --out", "jobs.csv"),
        ("convert ft06 --out", "shop.json"),
        ("generate 3 3 --out", "shop.txt"),
        ("new --out", "new.toml"),
        ("import-irace parameters.txt --out", "tuning.toml"),
        ("design study.toml --out", "runs.csv"),
        ("export 1 --out", "trials.parquet"),
        ("report 1 --out", "report.html"),
        ("analyze oven.csv --out", "report.html"),
        ("compare results.csv --out", "report.html"),
    ],
)
def test_its_own_file_is_replaced_and_a_changed_one_needs_force(cli, tmp_path, line, name):
    words, file = [*line.split(), name], tmp_path / name
    cli(*words)
    cli(*words)
    file.write_bytes(edited := file.read_bytes() + b"7")
    assert "--force" in cli(*words, status=2).stderr
    assert file.read_bytes() == edited
    cli(*words, "--force")
    assert file.read_bytes() != edited


@pytest.mark.parametrize(
    "line",
    [
        "solve shops/a.csv --out shops/../shops/a.csv",
        "solve shops/a.csv#1 --out link.csv",
        "solve plant --out plant/operations.csv",
        "solve ft06 --from data.csv --out data.csv",
        "convert shops/a.csv --out shops/a.csv",
        "design study.toml --out shops/a.csv",
        "design study.toml --out plant/operations.csv",
        "design program.toml --out data.csv",
        "design program.toml --out b.csv",
        "design built.toml --out shops/a.csv",
        "export 1 --out shops/a.csv",
        "export 1 --out link.csv",
        "export 1 --out plant/operations.csv",
        "import-irace parameters.txt --out forbidden.txt",
        "import-irace parameters.txt --out target-runner",
        "compare results.csv --out report.html --export .",
    ],
)
def test_an_input_is_never_replaced(cli, tmp_path, line):
    (tmp_path / "link.csv").symlink_to("shops/a.csv")
    before = contents(tmp_path)
    assert "this is an input" in cli(*line.split(), "--force", status=2).stderr
    assert contents(tmp_path) == before


def test_a_stored_instance_is_known_after_a_typo_or_under_another_name(cli, tmp_path):
    (tmp_path / "shops/a.csv").write_text(SHOP + "C,Saw,oops\n")
    (tmp_path / "renamed.csv").write_text(SHOP)
    for name in "shops/a.csv", "renamed.csv":
        assert "this is an input" in cli("export", 1, "--out", name, "--force", status=2).stderr


def test_an_export_may_have_the_name_of_an_instance_elsewhere(cli):
    for _ in range(2):
        cli("export", 1, "--out", "a.csv")


def test_a_moved_folder_keeps_its_record_and_a_copy_is_the_users(cli, tmp_path):
    (tmp_path / "week").mkdir()
    cli("solve", "shops/a.csv", "--out", "week/plan.csv")
    (tmp_path / "week").rename(tmp_path / "done")
    shutil.copy(tmp_path / "done/plan.csv", tmp_path / "done/monday.csv")
    cli("solve", "shops/a.csv", "--out", "done/plan.csv")
    cli("solve", "shops/a.csv", "--out", "done/monday.csv", status=2)


def test_an_export_is_written_whole_or_not_at_all(cli, tmp_path):
    report = ["report", 1, "--out", "report.html", "--export", "paper"]
    cli(*report)
    (tmp_path / "report.html").unlink()
    (tmp_path / "paper/anova.csv").unlink()
    (tmp_path / "paper/anova.tex").write_text("with my own caption")
    before = contents(tmp_path)
    assert "anova.tex" in cli(*report, status=2).stderr
    assert contents(tmp_path) == before
    with pytest.raises(InputError, match=r"anova\.tex"):
        orthoshop.analyze(tmp_path / "oven.csv").export(tmp_path / "paper")


def test_a_refusal_comes_before_the_search(cli, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("it searched"))
    cli("solve", "ft10", "--out", "data.csv", status=2)


def test_a_file_that_is_edited_during_the_search_is_spared(cli, tmp_path, monkeypatch):
    def solve(*arguments, real=solving.solve, **options):
        (tmp_path / "plan.csv").write_text("mine")
        return real(*arguments, **options)

    monkeypatch.setattr(solving, "solve", solve)
    assert "Wrote plan-2.csv" in cli("solve", "shops/a.csv", "--out", "plan.csv").stderr
    assert (tmp_path / "plan.csv").read_text() == "mine"
    assert "Mill" in (tmp_path / "plan-2.csv").read_text()


def test_ctrl_c_does_not_part_a_plan_from_its_chart(cli, tmp_path, monkeypatch):
    def interrupted(*_):
        signal.raise_signal(signal.SIGINT)
        return b"the new chart"

    monkeypatch.setattr(Solution, "_gantt_file", interrupted)
    cli("solve", "shops/a.csv", "--out", "plan.csv", "--gantt", "plan.html")
    assert (tmp_path / "plan.html").read_text() == "the new chart"
    assert (tmp_path / "plan.csv").exists()


def test_a_chart_that_fails_costs_neither_the_plan_nor_the_answer(cli, tmp_path, monkeypatch):
    def failing(*_):
        raise RunError("there is no memory.")

    monkeypatch.setattr(Solution, "_gantt_file", failing)
    done = cli("solve", "shops/a.csv", "--out", "plan.csv", "--gantt", "plan.html", status=1)
    assert "plan.html was not written" in done.stderr
    assert "makespan of 6" in done.stdout and (tmp_path / "plan.csv").exists()
