"""Reading irace's scenario.txt: R code, of which only plain assignments are understood."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from orthoshop_analysis.tuning import Expression
from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote, suggestion
from orthoshop_orchestrator.studies.irace.lines import QUOTED, lines_of, split_outside_brackets

_PATHS = (
    "parameterFile configurationsFile forbiddenFile execDir targetRunner targetRunnerLauncher "
    "trainInstancesDir trainInstancesFile testInstancesDir testInstancesFile"
)
_COUNTS = "maxExperiments minExperiments digits seed targetRunnerTimeout"
_CARRIED_OVER: dict[str, type] = {
    **dict.fromkeys([*_PATHS.split(), "targetCmdline", "targetRunnerLauncherArgs"], str),
    **dict.fromkeys(_COUNTS.split(), int),
    **dict.fromkeys(["instances", "testInstances"], tuple),
    "boundMax": float,
    "deterministic": bool,
}
# Without these, the runner's output would be taken for something that it is not.
_REFUSED = {
    "targetEvaluator": "Let the runner print the cost itself",
    "batchmode": "Let the runner wait for its job, and print the cost",
    "aclib": "Wrap the runner so that it takes irace's usual arguments",
    "repairConfiguration": "Repair the settings in the runner, or forbid the broken ones",
    "targetRunnerParallel": "Name a program as targetRunner",
    "parameters": "Name a parameterFile",
    "initConfigurations": "Name a configurationsFile",
}
_LEFT_OUT = {
    "maxTime": "The budget is a number of trials",
    "capping": "Every run gets the whole of boundMax",
    "boundPar": "A run that reaches boundMax counts with the cost that it prints",
    "parallel": "Every core runs a trial, unless --workers gives their number",
    "mpi": "Use --ray-address for a cluster",
    "targetRunnerRetries": "A trial that fails is not run again",
    "recoveryFile": "Use `orthoshop resume` for a tuning that was stopped",
}
_IRACE_ONLY = (
    "scenarioFile logFile sampleInstances testNbElites testIterationElites testType firstTest "
    "blockSize eachTest targetRunnerData budgetEstimation minMeasurableTime loadBalancing quiet "
    "debugLevel softRestart softRestartThreshold elitist elitistNewInstances elitistLimit "
    "cappingAfterFirstTest cappingType boundType boundDigits boundAsTimeout postselection "
    "nbIterations nbExperimentsPerIteration minNbSurvival nbConfigurations mu confidence"
)
_OPTIONS = [*_CARRIED_OVER, *_REFUSED, *_LEFT_OUT, *_IRACE_ONLY.split()]
_KINDS = {str: "a text in quotes", int: "a whole number", float: "a number", bool: "0 or 1"}
_ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:<-|=)\s*(.+)")


class Unsupported(InputError):
    """An option without which a tuning would measure the wrong thing."""


def is_scenario(path: Path) -> bool:
    if path.suffix.casefold() == ".toml":
        return False
    with suppress(InputError):
        lines = [line for _, line in lines_of(path)]
        named = {found[1] for found in map(_ASSIGNMENT.match, lines) if found}
        # A study file has these two as well, and irace's template is nothing but comments.
        own = set(_OPTIONS) - {"seed", "instances", "deterministic", "digits"}
        return bool(named & own) or ("scenario" in path.stem and "[factors]" not in lines)
    return False


class Scenario:
    """The options that are set. `folder` is where its paths start."""

    def __init__(self, folder: Path, source: Path | None = None) -> None:
        self.folder, self.source = folder, source
        self._options: dict[str, Any] = {}
        # R's own names, and those that the file defines, which start with a dot.
        known = {"T": True, "F": False, "NULL": None, "NA": None}
        statements = list(_statements(source)) if source else []
        for place, statement in statements:
            _refuse_unsupported(place, statement)
        for place, statement in statements:
            with located(place):
                name, value = _assigned(statement, known)
                known[name] = value
                if not name.startswith("."):
                    self._options[name] = _checked(name, value)
        self._options = {name: x for name, x in self._options.items() if x not in (None, "NA")}

    @property
    def parameter_file(self) -> Path:
        return self.path("parameterFile") or self.folder / "parameters.txt"

    def get(self, name: str) -> Any:
        return self._options.get(name)

    def path(self, name: str, default: str = "") -> Path | None:
        text = self.get(name) or default
        return self.folder / Path(text).expanduser() if text else None

    def remarks(self) -> Iterator[str]:
        """On what is not carried over."""
        for name, instead in _LEFT_OUT.items():
            if self.get(name) and not (name == "boundPar" and self.get(name) == 1):
                yield f"{self.source}: {name} is not carried over. {instead}."
        if own := [name for name in self._options if name in _IRACE_ONLY.split()]:
            yield f"{self.source}: these only steer irace's own search: {', '.join(own)}."


def _statements(source: Path) -> Iterator[tuple[str, str]]:
    """One goes on over the next line while a bracket is open."""
    start, text = "", ""
    for place, line in lines_of(source):
        start, text = start if text else place, f"{text} {line}"
        bare = re.sub(QUOTED, "", text)
        if bare.count("(") <= bare.count(")") or len(text) > 10_000:
            yield from ((start, each) for each in split_outside_brackets(text, ";") if each)
            text = ""
    if text:
        yield start, text.strip()


def _refuse_unsupported(place: str, statement: str) -> None:
    name, text = parts.groups() if (parts := _ASSIGNMENT.fullmatch(statement)) else ("", "")
    if name in _REFUSED and text.strip("\"'") not in ("", "0", "NULL", "NA", "FALSE", "F"):
        raise Unsupported(f"{place}: {name} is not supported. {_REFUSED[name]}.")


def _assigned(statement: str, known: dict[str, Any]) -> tuple[str, Any]:
    if not (parts := _ASSIGNMENT.fullmatch(statement)):
        raise InputError(f"{quote(statement)} is R code. Only lines like name = value can be read.")
    name, text = parts.groups()
    if name not in _OPTIONS and not name.startswith("."):
        raise InputError(f'irace has no option "{name}". {suggestion(name, _OPTIONS)}')
    if re.match(r"function\b", text):
        raise InputError(f"{name} is an R function, which cannot be run. Name a program.")
    return name, Expression(text).constant(known)


def _checked(name: str, value: Any) -> Any:
    """In the type that its option has."""
    kind = _CARRIED_OVER.get(name)
    if kind is None or value is None or (kind is str and isinstance(value, str)):
        return value
    if kind is tuple:
        entries = value if isinstance(value, tuple) else (value,)
        return tuple(x if isinstance(x, str) else f"{x:.15g}" for x in entries if x)
    if value in ("", "NA"):
        return None
    with suppress(TypeError, ValueError):
        number = float(value)
        if kind is not str and 0 <= number < 2**63 and kind(number) == number:
            return kind(number)
    raise InputError(f"{name} should be {_KINDS[kind]}, not {quote(value)}.")
