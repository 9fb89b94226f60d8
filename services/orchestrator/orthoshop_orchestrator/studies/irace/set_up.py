"""The parts of a study that a scenario gives: its instances, its command and its budget."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote
from orthoshop_orchestrator.studies.irace import instances as listed
from orthoshop_orchestrator.studies.irace.parameters import Parameters
from orthoshop_orchestrator.studies.irace.scenario import Scenario
from orthoshop_orchestrator.targets.command import escaped, plain_text

COMMAND_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"


class SetUp:
    """`folder` is that of the study file, or None for a study that is run right here."""

    def __init__(self, scenario: Scenario, folder: Path | None, warn: Callable[[str], None]):
        self.scenario, self._folder, self.warn = scenario, folder, warn
        self._working_folder = scenario.path("execDir") or (
            scenario.folder if scenario.source or folder is None else folder
        )
        if not self._working_folder.is_dir():
            raise InputError(
                f"{scenario.source}: there is no folder {self._working_folder} for execDir. "
                "Make it, or name another."
            )

    def parameters(self, source: Path, forbidden: Path | None) -> Parameters:
        parameters = Parameters(digits=self.scenario.get("digits") or Parameters.digits)
        parameters.read(source)
        if not parameters.arguments:
            raise InputError(f"{source}: there are no parameters in it.")
        if forbidden:
            parameters.read(forbidden, section="[forbidden]")
            self.warn(f"Forbidden combinations were read from {forbidden}.")
        return parameters

    def training_instances(self, named: Path | None) -> list[str]:
        usual = self.scenario.folder / "Instances"
        names = listed.find_instances(named, self._written) if named else self._instances("train")
        if not names and usual.exists():
            names = listed.find_instances(usual, self._written)
        if not names:
            self.warn('No instances are named, so the runner will get the instance "none".')
        return self._each_once(names, []) or ["none"]

    def command(self, runner: Path | None, parameters: Parameters) -> dict[str, Any]:
        scenario = self.scenario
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
            self.warn(f"{program} is not a program that can be run.")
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
        scenario = self.scenario
        budget = scenario.get("maxExperiments") or scenario.get("minExperiments")
        others = self._each_once(self._instances("test"), training)
        if budget and others:
            budget += (tests := len(others) * (2 if given else 1))
            self.warn(f"irace does not count its test runs, so the budget has {tests} more.")
        table = {
            "budget": budget,
            "deterministic": scenario.get("deterministic"),
            "confirm_on": others,
            "defaults": given and given[0],
            "also_try": given[1:],
        }
        return {key: value for key, value in table.items() if value}

    def _instances(self, purpose: str) -> list[str]:
        scenario = self.scenario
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
            self.warn(f"An instance counts once, so {repeats} repeated ones are left out.")
        return new

    def _written(self, path: Path) -> str:
        """Absolute as in irace, but relative in a study file, so that its folder can be moved."""
        if self._folder is None:
            return os.path.abspath(path)  # noqa: PTH100
        relative = os.path.relpath(path, self._working_folder)
        return relative if os.sep in relative else f".{os.sep}{relative}"
