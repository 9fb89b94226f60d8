"""Limits, locales and file names that a user may not have chosen."""

import os
import resource
import shlex
from xml.etree import ElementTree

SOLVERS = "instance,Bär,new\np,2,1\nq,4,3\n"


def limit_addresses():
    resource.setrlimit(resource.RLIMIT_AS, (32 * 2**30, 32 * 2**30))


def test_charts_are_drawn_under_a_limit_on_addresses(command, tmp_path):
    (tmp_path / "t.csv").write_text(SOLVERS)
    done = command("compare", "t.csv", "--export", "paper", preexec_fn=limit_addresses)
    assert "new ranks first" in done.stdout
    texts = ElementTree.parse(tmp_path / "paper/critical-difference.svg").findall(".//{*}text")
    assert {"new (1.00)", "Bär (2.00)"} <= {text.text for text in texts}
    assert (tmp_path / "paper/critical-difference.png").read_bytes().startswith(b"\x89PNG")


def test_an_ascii_locale_takes_accented_names(command, tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    (tmp_path / "Säge.csv").write_text("job,machine,duration\nTür,Säge,3\n")
    (tmp_path / "Öfen.csv").write_text("Wärme,Größe\n1,9\n1,8\n2,3\n2,4\n")
    shown = command("inspect", "Säge.csv", env=os.environ | ascii_only).stdout
    assert "Tür" in shown and "orthoshop solve 'Säge.csv'" in shown
    analyze = ["analyze", "Öfen.csv", "--out", "report.html"]
    assert "Wärme = 2" in command(*analyze, env=os.environ | ascii_only).stdout
    assert "Analysis of Öfen.csv" in (tmp_path / "report.html").read_text()


def test_the_next_commands_run_for_a_file_that_begins_with_a_dash(cli, tmp_path):
    (tmp_path / "-r.csv").write_text(SOLVERS)
    printed = cli("compare", "--", "-r.csv").stdout.partition("Next:")[2]
    printed += cli("template", "--out=-jobs.csv").stderr.partition("Next:")[2]
    lines = [shlex.split(line, comments=True) for line in printed.splitlines() if line]
    assert len(lines) == 3
    for _, *words in lines:
        cli(*words)
    assert "orthoshop compare ./-r.csv" in (tmp_path / "report.html").read_text()
