import json
from importlib.metadata import version

import orthoshop


def test_a_template_can_be_inspected_and_is_not_overwritten(cli, tmp_path):
    cli("template", "--out", "jobs.csv")
    assert "Lathe 1 (25) or Lathe 2 (30)" in cli("inspect", "jobs.csv").stdout
    (tmp_path / "jobs.csv").write_text("a day's work")
    assert "--force" in cli("template", "--out", "jobs.csv", status=2).stderr
    assert (tmp_path / "jobs.csv").read_text() == "a day's work"


def test_inspect_asks_for_columns_and_warns_on_standard_error(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("Ticket,Machine,Time,Priority\n[b]A,Saw,1.5,9\n")
    assert "--column job=NAME" in cli("inspect", "jobs.csv", status=2).stderr
    done = cli("inspect", "jobs.csv", "--column", "job=Ticket", "--json")
    assert json.loads(done.stdout) == {
        "jobs": 1,
        "machines": 1,
        "operations": 1,
        "total_time": 1.5,
        "columns": {"Ticket": "job", "Machine": "machine", "Time": "duration", "Priority": None},
        "unused": ["Priority"],
        "unit": None,
        "routes": {"[b]A": [["Saw"]]},
    }
    assert '"Priority" is ignored' in done.stderr


def test_solve_takes_the_choices_and_says_how_it_read_the_file(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text(
        "Job,Position,Rank,Operation,Machine,Minutes\nA,7,2,Mill,M1,90\nA,2,1,Mill,M2,30\n"
    )
    choices = ["--column", "ignore=Position", "--column", "ignore=Rank", "--unit", "h"]
    assert "--format sequence" in cli("solve", "jobs.csv", *choices, status=2).stderr
    done = cli("solve", "jobs.csv", *choices, "--format", "sequence", "--evaluations", 10)
    assert "makespan of 2 h." in done.stdout
    assert (
        'Read jobs.csv as one row per operation: job "Job"; operation "Operation"; '
        'machine "Machine"; duration "Minutes"; times in hours. Not used: "Position", "Rank".'
    ) in " ".join(done.stderr.split())


def test_a_generated_shop_survives_conversion(cli, tmp_path):
    cli("generate", 4, 3, "--time-seed", 5, "--out", "made.txt")
    cli("convert", "made.txt", "--out", "made.csv")
    assert (tmp_path / "made.csv").read_text().startswith("job,step,machine,duration\n")
    made, converted = (orthoshop.read(tmp_path / name) for name in ("made.txt", "made.csv"))
    assert made.operations == 12
    assert made.routes() == converted.routes()


def test_the_version(cli):
    assert cli("--version").stdout.startswith(f"Orthoshop {version('orthoshop')} (")


def test_the_next_command_replaces_no_file(cli, tmp_path):
    (tmp_path / "plan.xlsx").write_text("yesterday's plan")
    assert "--out plan-2.xlsx --gantt plan.html" in cli("solve", "ft03", "--evaluations", 9).stdout
