"""A study that tunes what an irace set-up tunes, and calls its target-runner as irace does."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote, quote_all
from orthoshop_orchestrator.studies.checks import check_runnable
from orthoshop_orchestrator.studies.definition import make_definition
from orthoshop_orchestrator.studies.irace import instances as listed
from orthoshop_orchestrator.studies.irace.configurations import read_configurations
from orthoshop_orchestrator.studies.irace.parameters import Parameters
from orthoshop_orchestrator.studies.irace.scenario import Scenario, Unsupported, is_scenario
from orthoshop_orchestrator.studies.tuning import space_of
from orthoshop_orchestrator.targets.command import escaped, plain_text

COMMAND_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
_FOR_A_SHELL = re.compile(r"[$`;|&<>*]|(^|\s)~")


def import_irace(
    source: Path,
    *,
    folder: Path | None,
    warn: Callable[[str], None],
    runner: Path | None = None,
    instances: Path | None = None,
    forbidden: Path | None = None,
) -> dict[str, Any]:
    """The keys of a study file in `folder`, or without one those of a study to run right here.

    `source` is a scenario or a parameters file. Files that are named replace the scenario's.
    """
    if is_scenario(source):
        scenario = Scenario(source.parent, source)
        parameter_file = scenario.path("parameterFile") or source.with_name("parameters.txt")
    else:
        scenario, parameter_file = _scenario_of(source, warn), source
    set_up = _SetUp(scenario, folder, warn)
    forbidden = forbidden or scenario.path("forbiddenFile")
    if source is parameter_file and (beside := source.with_name("forbidden.txt")).exists():
        forbidden = forbidden or beside
    parameters = set_up.parameters(parameter_file, forbidden)
    keys = {
        **({"seed": scenario.get("seed")} if scenario.get("seed") is not None else {}),
        "instances": set_up.training_instances(instances),
        "command": set_up.command(runner, parameters),
        "factors": parameters.factors(),
        "tune": {"forbidden": parameters.forbidden, "conditions": parameters.conditions},
    }
    with located(parameter_file):
        definition = make_definition(keys)
        check_runnable(definition, {})
        space = space_of(definition)
    starts = scenario.path("configurationsFile")
    given = read_configurations(starts, space, warn) if starts else []
    keys["tune"] |= set_up.tune_table(keys["instances"], given)

    for remark in (*scenario.remarks(), *parameters.remarks()):
        warn(remark)
    levels = [str(level) for each in definition.levels.values() for level in each]
    texts = [*levels, *keys["instances"], *(word for x in parameters.arguments for word in x)]
    if special := [text for text in texts if _FOR_A_SHELL.search(text)]:
        warn(f"No shell is used, so the runner gets these as they are: {quote_all(special, 3)}.")
    return keys


def _scenario_of(parameter_file: Path, warn: Callable[[str], None]) -> Scenario:
    """The one beside a parameters file, if it is about that file and can be read."""
    folder, source = parameter_file.parent, parameter_file.with_name("scenario.txt")
    if source.is_file():
        try:
            scenario = Scenario(folder, source)
        except Unsupported:
            raise
        except InputError as error:
            warn(f"{source} was not used, because of this: {error}")
            return Scenario(folder)
        named = scenario.path("parameterFile") or folder / "parameters.txt"
        if named.resolve() == parameter_file.resolve():
            warn(f"{source} was read too.")
            return scenario
        warn(f"{source} was not used, because it is about {named}.")
    return Scenario(folder)


class _SetUp:
    def __init__(self, scenario: Scenario, folder: Path | None, warn: Callable[[str], None]):
        self._scenario, self._folder, self._warn = scenario, folder, warn
        self._working_folder = scenario.path("execDir") or (
            scenario.folder if scenario.exists or folder is None else folder
        )
        if not self._working_folder.is_dir():
            raise InputError(f"execDir: there is no folder {self._working_folder}.")

    def parameters(self, source: Path, forbidden: Path | None) -> Parameters:
        parameters = Parameters(digits=self._scenario.get("digits") or Parameters.digits)
        parameters.read(source)
        if not parameters.arguments:
            raise InputError(f"{source}: there are no parameters in it.")
        if forbidden:
            parameters.read(forbidden, section="[forbidden]")
            self._warn(f"Forbidden combinations were read from {forbidden}.")
        return parameters

    def training_instances(self, named: Path | None) -> list[str]:
        usual = self._scenario.folder / "Instances"
        names = listed.find_instances(named, self._written) if named else self._instances("train")
        if not names and usual.exists():
            names = listed.find_instances(usual, self._written)
        if not names:
            self._warn('No instances are named, so the runner will get the instance "none".')
        return self._each_once(names, []) or ["none"]

    def command(self, runner: Path | None, parameters: Parameters) -> dict[str, Any]:
        scenario = self._scenario
        runner = runner or scenario.path("targetRunner") or scenario.folder / "target-runner"
        line, start = scenario.get("targetCmdline") or COMMAND_LINE, escaped(self._written(runner))
        program, bound = runner, scenario.get("boundMax")
        if launcher := scenario.path("targetRunnerLauncher"):
            # One such as python3 is on the path.
            found = not launcher.exists() and shutil.which(scenario.get("targetRunnerLauncher"))
            program = Path(found or launcher)
            line = scenario.get("targetRunnerLauncherArgs") or line
            line = line if "{targetRunner}" in line else f"{{targetRunner}} {line}"
            if scenario.get("targetRunnerLauncherArgs"):
                line = line.replace("{targetRunnerArgs}", COMMAND_LINE)
        if not (program.is_file() and os.access(program, os.X_OK)):
            self._warn(f"{program} is not a program that can be run.")
        meanings = {
            "{configurationID}": "{run}",
            "{instanceID}": "{instance_number}",
            "{targetRunner}": start,
            "{bound}": plain_text(bound).removesuffix(".0") if bound else "",
        }
        run: list[Any] = [escaped(found or self._written(launcher)) if launcher else start]
        with located("targetCmdline"):
            for word in listed.words_of(line):
                if word == "{targetRunnerArgs}":
                    run += parameters.arguments
                elif "{targetRunnerArgs}" in word:
                    raise InputError(f"{quote(word)}: {{targetRunnerArgs}} must stand by itself.")
                elif filled := re.sub(r"\{\w+\}", lambda x: meanings.get(x[0], x[0]), word):
                    run.append(filled)
        command = {"run": run, "prints": ["cost", "time"], "irace": True}
        if timeout := scenario.get("targetRunnerTimeout"):
            command["timeout"] = timeout
        if self._folder is None:
            command["folder"] = str(self._working_folder.absolute())
        elif (folder := os.path.relpath(self._working_folder, self._folder)) != ".":
            command["folder"] = folder
        return command

    def tune_table(self, training: list[str], given: list[dict[str, Any]]) -> dict[str, Any]:
        scenario = self._scenario
        budget = scenario.get("maxExperiments") or scenario.get("minExperiments")
        others = self._each_once(self._instances("test"), training)
        if budget and others:
            budget += (tests := len(others) * (2 if given else 1))
            self._warn(f"irace does not count its test runs, so the budget has {tests} more.")
        table = {
            "budget": budget,
            "deterministic": scenario.get("deterministic"),
            "confirm_on": others,
            "defaults": given and given[0],
            "also_try": given[1:],
        }
        return {key: value for key, value in table.items() if value}

    def _instances(self, purpose: str) -> list[str]:
        scenario = self._scenario
        if names := scenario.get("instances" if purpose == "train" else "testInstances"):
            return list(names)
        folder, listing = (scenario.path(f"{purpose}Instances{x}") for x in ("Dir", "File"))
        # Before version 4, this was the folder of a list that names none.
        usual = scenario.folder / "Instances"
        if listing and scenario.get(f"{purpose}InstancesDir") is None:
            folder = usual if listed.lie_in(usual, listing) else None
        return listed.read_instances(folder, listing, self._written) if folder or listing else []

    def _each_once(self, names: list[str], earlier: list[str]) -> list[str]:
        known = set(earlier)
        new = [name for name in dict.fromkeys(names) if name not in known]
        if repeats := len(names) - len(new):
            self._warn(f"An instance counts once, so {repeats} repeated ones are left out.")
        return new

    def _written(self, path: Path) -> str:
        """Absolute as in irace, but relative in a study file, so that its folder can be moved."""
        if self._folder is None:
            return os.path.abspath(path)  # noqa: PTH100
        relative = os.path.relpath(path, self._working_folder)
        return relative if os.sep in relative else f".{os.sep}{relative}"
