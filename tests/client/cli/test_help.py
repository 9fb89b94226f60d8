import shlex
import subprocess
import sys

import typer.main
from typer.testing import CliRunner

from orthoshop._cli.help import EXAMPLES
from orthoshop._cli.main import full_app

COMMANDS = typer.main.get_command(full_app()).commands


def help_of(*command):
    return CliRunner().invoke(full_app(), [*command, "--help"]).output


def test_the_commands_stand_under_the_three_questions():
    _, settings, solvers, rest = help_of().split("?\n")
    assert "orthoshop tune " in settings
    assert "orthoshop compare " in solvers
    assert "orthoshop solve " in rest.split("\n\n")[0]


def test_each_command_has_an_example_that_it_accepts_and_names_no_python_type():
    examples = [shlex.split(x) for each in EXAMPLES.values() for x in each]
    assert {name for name, *_ in examples} == COMMANDS.keys()
    for name, *arguments in examples:
        COMMANDS[name].make_context(name, list(arguments))
        text = help_of(name)
        assert shlex.join(["orthoshop", name, *arguments]) in text
        assert not any(word in text for word in ("<bool>", "<str>", "<int", "<float>", "<path>"))
    assert "[factors]" in help_of("design")


def test_the_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "orthoshop", "solve", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.split("|")[-1].strip() for line in lines}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "grpc", "jinja2", "rich.markdown"}
