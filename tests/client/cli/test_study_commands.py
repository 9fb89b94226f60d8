import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd

from orthoshop import Client, Study


def test_the_paper_from_run_to_report(cli, tmp_path):
    ran = json.loads(cli("run", "paper", "--replicates", 2, "--engine", "local", "--json").stdout)
    assert (ran["study"], ran["state"], ran["trials"]) == (1, "finished", 54)
    assert ran["wall_seconds"] > 0
    assert {"GGAP:MUTR", "XOVR:MUTR", "error"} < {row["term"] for row in ran["analysis"]["anova"]}
    assert ran["confirmation"]["levels"] == ran["analysis"]["best"]
    assert json.loads(cli("resume", 1, "--json").stdout) == ran

    assert re.search(r"1 +paper +finished +54/54", cli("studies").stdout)
    short = cli("show", 1).stdout
    assert len(short.splitlines()) <= 42  # Starting and progress take a few more.
    assert " ".join(Client(tmp_path / "orthoshop.duckdb").results(1).answer.split()) in " ".join(
        short.split("Next:")[0].split()
    )
    assert "ANOVA of" not in short and "orthoshop show 1 --details" in short
    shown = cli("show", 1, "--response", "evaluations", "--details").stdout
    assert "54 of 54 trials" in shown
    assert "GGAP:MUTR" in shown or "GGAP×MUTR" in shown

    cli("export", 1, "--out", "trials.csv")
    trials = pd.read_csv(tmp_path / "trials.csv")
    columns = "phase run replicate instance seed makespan reached evaluations generations"
    assert {*columns.split(), "cpu_seconds", "wall_seconds", *ran["analysis"]["best"]} < {*trials}
    assert trials["reached"].tolist() == (trials["makespan"] == 55).tolist()

    cli("report", 1, "--out", "report.html")
    assert "Repeat this study" in (tmp_path / "report.html").read_text()


def test_wrong_input_ends_with_status_2_and_leaves_no_file(cli, tmp_path):
    assert "replicates should be" in cli("run", "paper", "--replicates", 0, status=2).stderr
    assert "there is no study 3" in cli("resume", 3, status=2).stderr
    assert "needs TLS" in cli("serve", "--host", "0.0.0.0", status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_serve_takes_commands_until_it_is_terminated(client, cli, launch, gated, tmp_path):
    server = launch("serve", "--engine", "local", "--port", 0, "--allow-commands")
    address = next(re.search(r" at (\S+)", line)[1] for line in server.stderr if "Serving" in line)
    assert "another orchestrator holds" in cli("serve", status=1).stderr
    client.submit(gated)
    client.submit(gated)
    assert (
        json.loads(cli("cancel", 2, "--server", address, "--json").stdout)["state"] == "cancelled"
    )
    server.send_signal(signal.SIGTERM)
    assert server.wait() == 0
    assert [status.state for status in client.studies()] == ["interrupted", "cancelled"]


def test_reading_loads_neither_ray_nor_numba(db, client, small):
    client.run(small())
    client.close()
    code = (
        "import orthoshop, sys; orthoshop.Client(sys.argv[1]).results(1).to_json();"
        "print({'ray', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, db], text=True) == "set()\n"


def test_the_example_study_is_valid():
    assert Study.load(Path(__file__).parents[3] / "examples/islands.toml").planned == 54
