import re
import subprocess
import sys
import tomllib

import duckdb
from playwright.sync_api import expect

from orthoshop import Client

STUDY = b"""
algorithm = "ga"
instances = ["data/mine.csv"]
replicates = 2
stop = { evaluations = 300 }
factors = { MUTR = [0.1, 0.5], NIND = [4, 8] }
"""
COMMAND = b"""
replicates = 1
factors = { a = [1, 2], b = [3, 4] }
[command]
run = ["sh", "-c", "echo $(($0 * $1))", "{a}", "{b}"]
"""


def test_each_question_has_an_example_that_runs_at_one_click(visit, serve, simulating):
    user = visit(address := serve(**simulating("Windows")))
    user.press("Solve the shop ft10")
    user.sees("for ft10 has a makespan of", ".conclusion")
    user.chart("gantt")
    user.press("Start", "link")
    user.press("Run the paper's study")
    user.sees("of 540 trials", ".heading")
    user.page.close()
    later = visit(address)
    later.sees("540 of 540 trials", ".st-key-study-1")
    later.sees("finished", ".st-key-study-1")
    later.press("Compare two solvers")
    later.sees("memetic is better than ga on 8 instances.", ".conclusion")
    later.press("Start", "link")
    later.page.get_by_role("link", name="Set up your own").nth(1).click()
    expect(later.tile("Solvers")).to_have_text("2")


def test_a_study_is_uploaded_edited_previewed_and_run(visit, serve, tmp_path):
    user = visit(f"{serve()}/new")
    expect(user.tile("Trials")).to_have_text("540")
    assert len(user.table("array")) == 27
    assert "XOVR:NIND" in user.table("assignment")[0]["aliased with"]

    user.upload("Study file", "command.toml", COMMAND)
    user.sees("--allow-commands", "[role=alert]")
    expect(user.page.get_by_role("button", name="Start the study")).to_be_disabled()
    user.upload("Study file", "wrong.toml", STUDY.replace(b"MUTR", b"MUTRR"))
    user.sees('Did you mean "MUTR"?', "[role=alert]")

    user.upload("Study file", "mine.toml", STUDY)
    user.sees("Upload it too", "[role=alert]")
    user.upload("Your own instances", "mine.csv", b"job,machine,duration\nA,M,3\nA,N,2\nB,N,4\n")
    expect(user.tile("Trials")).to_have_text("8")
    user.type("NIND", "4, 8, 1")
    user.sees("must be a whole number from 2", "[role=alert]")
    user.type("NIND", "4, 8, 12")
    expect(user.tile("Trials")).to_have_text("12")
    user.choose("Interactions", "MUTR:NIND")
    user.sees("MUTR:NIND", ".st-key-table-assignment")
    saved = user.download("Download the study file").decode()
    assert tomllib.loads(saved)["factors"] == {"MUTR": [0.1, 0.5], "NIND": [4, 8, 12]}

    user.press("Start the study")
    user.sees("finished", "h1")
    user.sees("Every trial gave makespan 6")
    assert Client(tmp_path / "orthoshop.duckdb").study(1).to_toml() == saved


def test_a_study_picks_instances_of_an_uploaded_file(visit, serve):
    user = visit(f"{serve()}/new")
    picks = b'"data/both.txt#first", "data/both.txt#second"'
    user.upload("Study file", "mine.toml", STUDY.replace(b'"data/mine.csv"', picks))
    user.sees("Upload it too", "[role=alert]")
    both = (
        b"instance first\n2 2\n0 3 1 2\n1 4 0 1\ninstance second\n2 3\n0 5 1 6 2 7\n2 1 1 1 0 1\n"
    )
    user.upload("Your own instances", "both.txt", both)
    user.sees("both.txt#first: 2 jobs, 2 machines")
    user.sees("both.txt#second: 2 jobs, 3 machines")
    expect(user.tile("Trials")).to_have_text("16")


def test_a_tuning_starts_from_the_form(visit, serve, tmp_path):
    user = visit(f"{serve()}/new")
    user.upload("Study file", "mine.toml", STUDY.replace(b"data/mine.csv", b"ft06"))
    expect(user.tile("Trials")).to_have_text("8")
    user.type("mutation rate", "0.01 to 0.5 log")
    user.sees("orthoshop tune", "[role=alert]")
    user.type("Tune with a budget", "30")
    expect(user.tile("Trials")).to_have_text("30")
    user.press("Start the study")
    user.sees("finished", "h1")
    best = Client(tmp_path / "orthoshop.duckdb").results(1).best
    user.sees(str(best["MUTR"]), ".st-key-table-factors")


def test_a_study_that_another_command_is_writing(visit, serve, tmp_path):
    # The last trial waits for a file, so the study stands still when partly done.
    wait = b"until [ $0$1 != 24 -o -e go ]; do sleep 0.1; done; echo"
    (tmp_path / "slow.toml").write_bytes(COMMAND.replace(b"echo", wait))
    address = serve("--allow-commands")
    user = visit(address)
    user.sees("There are no studies yet")
    client = Client(tmp_path / "orthoshop.duckdb")
    command = [sys.executable, "-m", "orthoshop", "run", "slow.toml", "--engine", "local"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as writer:
        try:
            user.sees("3 of 4 trials", ".st-key-study-1")
            reader = visit(f"{address}/results?study=1")
            reader.sees("Partial results, from 3 of 4 trials")
            assert (client.status(1).state, client.status(1).trials) == ("running", 3)
            user.press("Cancel")
            user.sees("cancelled", ".st-key-study-1")
            writer.wait()
        finally:
            (tmp_path / "go").touch()
            writer.terminate()
    user.press("Resume")
    user.sees("finished", ".st-key-study-1")
    reader.page.reload()
    reader.sees("finished", "h1")
    reader.open("Levels and runs")
    assert [float(row["range"]) for row in reader.table("ranges")] == [3.5, 1.5]


def test_a_lost_server_is_a_plain_message(visit, serve, database, tmp_path, monkeypatch):
    monkeypatch.setenv("ORTHOSHOP_TOKEN", "for this test")
    (tmp_path / "served.duckdb").write_bytes(database.read_bytes())
    command = [sys.executable, "-m", "orthoshop", "serve", "--db", "served.duckdb", "--port", "0"]
    with subprocess.Popen(
        [*command, "--engine", "local"], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            place = next(filter(None, (re.search(r"127.0.0.1:\d+", x) for x in server.stderr)))[0]
            user = visit(
                f"{serve('--server', place, ORTHOSHOP_TOKEN='for this test')}/results?study=1"
            )
            user.sees("mutation rate", ".st-key-table-best-levels")
        finally:
            server.kill()
    user.press("Start", "link")
    user.sees(place, "[role=alert]")


def test_a_newer_database_is_a_plain_message(visit, serve, database, tmp_path):
    copy = tmp_path / "orthoshop.duckdb"
    copy.write_bytes(database.read_bytes())
    with duckdb.connect(copy) as newer:
        newer.execute("UPDATE orthoshop_format SET version = version + 1")
    user = visit(serve())
    user.sees("newer than this Orthoshop's", "[role=alert]")
