"""The form of a comparison of solvers."""

import shlex
from typing import Any

import streamlit as st

from orthoshop.errors import InputError
from orthoshop.shops import ALGORITHMS
from orthoshop.studies import Definition, read_definition
from orthoshop_ui.draft import read_settings, write_settings
from orthoshop_ui.parts.text import section
from orthoshop_ui.views.form import Form

_PROGRAM = "a program"
_KINDS = [*ALGORITHMS, "cpsat", _PROGRAM]
_MOST_SOLVERS = 100
_EXAMPLE = b"""
instances = ["ta01-ta10"]
replicates = 2
stop = { seconds = 1 }
solvers = ["memetic", "ga"]
"""


def example_comparison() -> Definition:
    return read_definition("comparison.toml", _EXAMPLE)


class ComparisonForm(Form):
    def ask(self) -> dict[str, Any]:
        start = self._start
        keys = start.model_dump(exclude_defaults=True)
        section("What to run")
        keys["name"], keys["instances"] = self._name(), self._instances()
        keys |= self._objective()
        section("Solvers", "An algorithm can stand twice, under two names and with other settings.")
        keys["solvers"] = self._solvers(keys.get("solvers", {}))
        section("Trials", "Every solver gets the same instances, seeds, budget and cores.")
        places = iter([*st.columns(3), *st.columns(3)])
        keys["stop"] = self._stop(places)
        keys["cores"] = next(places).number_input(
            "Cores of a trial", 1, value=start.cores or 1, **self._kept("cores")
        )
        return keys | self._repeats(places)

    def _solvers(self, given: dict[str, Any]) -> dict[str, Any]:
        count = st.number_input(
            "Number of solvers", 2, _MOST_SOLVERS, max(len(given), 2), width=180, **self._kept("n")
        )
        further = [
            (f"solver {number}", {"algorithm": "memetic"})
            for number in range(len(given) + 1, count + 1)
        ]
        solvers = {}
        for number, (name, keys) in enumerate([*given.items(), *further][:count], start=1):
            try:
                name, keys = self._solver(number, name, keys)
            except InputError as error:
                self._mark(str(error))
            if name in solvers:
                self._mark(f'Two solvers are called "{name}". Rename one.')
            solvers[name] = keys
        return solvers

    def _solver(self, number: int, name: str, keys: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        first, second, third = st.columns([2, 2, 4])
        name = first.text_input(f"Solver {number}", name, **self._kept(f"solver-{number}")).strip()
        # A file's unknown algorithm stays, so that the study is refused for it.
        own = keys["algorithm"]
        kinds = list(dict.fromkeys([*_KINDS, own]))
        kind = second.selectbox(
            f"Kind of {number}", kinds, kinds.index(own), **self._kept(f"kind-{number}")
        )
        if kind == _PROGRAM:
            line = third.text_input(
                f"Command of {number}",
                placeholder="./solver {instance} {seed} {seconds}",
                **self._kept(f"run-{number}"),
            )
            return name, {"run": arguments_of(name, line)}
        text = third.text_input(
            f"Settings of {number}",
            write_settings(keys.get("settings", {}) if kind == own else {}),
            placeholder="None, or NAME = VALUE, NAME = VALUE",
            **self._kept(f"settings-{number}-{kind}"),
        )
        settings = read_settings(name, text)
        others = {key: value for key, value in keys.items() if key != "settings"}
        return name, others | {"algorithm": kind} | ({"settings": settings} if settings else {})


def arguments_of(solver: str, line: str) -> list[str]:
    try:
        arguments = shlex.split(line)
    except ValueError as error:
        raise InputError(f"The command of {solver} cannot be read. {error}.") from None
    if not arguments:
        raise InputError(f"Type the command that runs {solver}.")
    return arguments
