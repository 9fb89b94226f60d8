"""The form of a comparison of programs on any problem."""

import shlex
from typing import Any

import streamlit as st

from orthoshop.errors import InputError
from orthoshop.studies import Definition, read_definition
from orthoshop_ui.parts.text import remark, section
from orthoshop_ui.views.comparison_form import ComparisonForm, arguments_of

_MEASURES = {
    "the result, the smaller the better": {},
    "the result, the larger the better": {"goal": "max"},
    "the CPU time to solve": {"response": "cpu_seconds"},
    "the wall time to solve": {"response": "wall_seconds"},
}
_EXAMPLE = b"""
replicates = 1
problem = {}
stop = { seconds = 10 }
solvers = { mine = { run = ["./mine"] }, theirs = { run = ["./theirs"] } }
"""


def example_problem() -> Definition:
    return read_definition("comparison.toml", _EXAMPLE)


class ProblemForm(ComparisonForm):
    """Its paths start at the folder in which the pages were started."""

    def ask(self) -> dict[str, Any]:
        section("What to run", "Paths start at the folder in which the pages were started.")
        keys: dict[str, Any] = {"name": self._name()}
        files = self._text("Instance files", "routes/*.vrp, more/large.vrp")
        keys["instances"] = [name.strip() for name in files.split(",") if name.strip()]
        if not keys["instances"]:
            self._lacks("Type the instance files, or a pattern or a folder of them.")
        keys["problem"] = self._problem()
        keys |= _MEASURES[st.selectbox("Compare by", _MEASURES, **self._kept("measure"))]
        section("Solvers", "A pattern finds the result in what a solver prints.")
        keys["solvers"] = self._solvers({name: {} for name in self._start.solvers})
        section("Trials", "Every solver gets the same instances, seeds, limits and cores.")
        places = iter([*st.columns(3), *st.columns(3)])
        seconds = next(places).number_input(
            "Seconds", 0.0, value=self._start.stop.seconds, format="%g", **self._kept("seconds")
        )
        with next(places):
            stop = {"seconds": seconds, "memory": self._text("Memory", "No limit, or 4 GB")}
        keys["stop"] = {name: value for name, value in stop.items() if value}
        keys["cores"] = next(places).number_input("Cores of a trial", 1, **self._kept("cores"))
        return keys | self._repeats(places)

    def _problem(self) -> dict[str, Any]:
        line = self._text("Checker", "None, or python check.py {instance} {solution}")
        try:
            return {"check": shlex.split(line)} if line else {}
        except ValueError as error:
            self._mark(f"The checker's command cannot be read. {error}.")
            return {}

    def _solver(self, number: int, name: str, keys: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        with st.container(border=True):
            first, second, third = st.columns([3, 4, 3])
            name = first.text_input(f"Solver {number}", name, **self._kept(f"solver-{number}"))
            with second:
                pattern = self._text(f"Pattern of {number}", r"None, or Cost: (\S+)")
            with third:
                statuses = self._text(f"Good exit statuses of {number}", "0, or 10, 20")
            line = self._text(f"Command of {number}", "./solver {instance} {solution} {seed}")
        words = statuses.replace(",", " ").split()
        if not all(word.isdecimal() and len(word) <= 3 for word in words):
            raise InputError(f"The exit statuses of {name} must be whole numbers, such as 10, 20.")
        if not line:
            self._lacks(f"Type the command that runs {name}.")
        table = {"pattern": pattern, "success": list(map(int, words))}
        table["run"] = arguments_of(name, line) if line else []
        return name.strip(), {key: value for key, value in table.items() if value}

    def _text(self, label: str, example: str) -> str:
        return st.text_input(label, placeholder=example, **self._kept(label)).strip()

    def _lacks(self, request: str) -> None:
        """An empty field is no mistake yet."""
        remark(request)
        self.complete = False
