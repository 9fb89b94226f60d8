"""A study that tunes what an irace set-up tunes, and calls its target-runner as irace does."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orthoshop_core.errors import InputError, located
from orthoshop_core.phrases import quote_all
from orthoshop_orchestrator.studies.checks import check_runnable
from orthoshop_orchestrator.studies.definition import make_definition
from orthoshop_orchestrator.studies.irace.configurations import read_configurations
from orthoshop_orchestrator.studies.irace.scenario import Scenario, Unsupported, is_scenario
from orthoshop_orchestrator.studies.irace.set_up import SetUp
from orthoshop_orchestrator.studies.tuning import space_of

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

    def read(scenario: Scenario, parameters: Path, warn: Callable[[str], None]) -> dict[str, Any]:
        rules = forbidden or scenario.path("forbiddenFile")
        if parameters is source and (usual := source.with_name("forbidden.txt")).exists():
            rules = rules or usual
        return _keys(SetUp(scenario, folder, warn), parameters, rules, runner, instances)

    if is_scenario(source):
        scenario = Scenario(source.parent, source)
        return read(scenario, scenario.parameter_file, warn)
    if not (beside := source.with_name("scenario.txt")).is_file():
        return read(Scenario(source.parent), source, warn)
    remarks = [f"{beside} was read too."]
    try:
        scenario = Scenario(source.parent, beside)
        if scenario.parameter_file.resolve() != source.resolve():
            raise InputError(f"It is about {scenario.parameter_file}.")
        keys = read(scenario, source, remarks.append)
    except Unsupported:
        raise
    except InputError as error:
        # A parameters file can stand alone.
        remarks = [f"{beside} was not used. {error}"]
        keys = read(Scenario(source.parent), source, remarks.append)
    for remark in remarks:
        warn(remark)
    return keys


def _keys(
    set_up: SetUp,
    parameter_file: Path,
    forbidden: Path | None,
    runner: Path | None,
    instances: Path | None,
) -> dict[str, Any]:
    scenario, warn = set_up.scenario, set_up.warn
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
