"""Letter case and stray spaces do not count in a study file's own words."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel

from orthoshop_core.tables import fold
from orthoshop_orchestrator.problems.files import ProblemTable
from orthoshop_orchestrator.problems.job_shop import ALGORITHMS, CPSAT, settings_of
from orthoshop_orchestrator.problems.stop import StopTable
from orthoshop_orchestrator.studies.checks import RESPONSES
from orthoshop_orchestrator.studies.definition import (
    Definition,
    DesignTable,
    SolverTable,
)
from orthoshop_orchestrator.studies.tune_table import TuneTable
from orthoshop_orchestrator.targets.command import Command

_TABLES: dict[str, type[BaseModel]] = {
    "command": Command,
    "problem": ProblemTable,
    "stop": StopTable,
    "design": DesignTable,
    "tune": TuneTable,
}


def respell(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys with known words in their usual spelling. The user's own names stay as they are."""
    keys = _with_keys(keys, Definition.model_fields)
    for name in _TABLES.keys() & keys.keys():
        keys[name] = _with_keys(keys[name], _TABLES[name].model_fields)
    _respell_value(keys, "algorithm", ALGORITHMS)
    _respell_value(keys, "goal", ("min", "max", "nominal"))
    _respell_value(keys.get("stop"), "target", ("best_known",))
    if isinstance(solvers := keys.get("solvers"), dict):
        _respell_value(keys, "response", RESPONSES)
        keys["solvers"] = {name: _respell_solver(name, each) for name, each in solvers.items()}
    algorithm = keys.get("algorithm")
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        return keys

    settings = settings_of(algorithm)
    _respell_value(keys, "response", RESPONSES)
    for table in {"factors", "noise", "fixed"} & keys.keys():
        keys[table] = _respell_settings(keys[table], algorithm)
    if isinstance(design := keys.get("design"), dict) and "columns" in design:
        design["columns"] = _with_keys(design["columns"], settings)
    if isinstance(interactions := keys.get("interactions"), list):
        keys["interactions"] = [
            ":".join(_usual(name, settings) for name in pair.split(":"))
            if isinstance(pair, str)
            else pair
            for pair in interactions
        ]
    return keys


def _respell_solver(name: str, table: Any) -> Any:
    table = _with_keys(table, SolverTable.model_fields)
    _respell_value(table, "algorithm", [*ALGORITHMS, CPSAT])
    if isinstance(table, dict) and "settings" in table and "run" not in table:
        algorithm = str(_usual(table.get("algorithm", name), ALGORITHMS))
        if algorithm in ALGORITHMS:
            table["settings"] = _respell_settings(table["settings"], algorithm)
    return table


def _respell_settings(table: Any, algorithm: str) -> Any:
    settings = settings_of(algorithm)
    table = _with_keys(table, settings)
    for name, setting in settings.items():
        _respell_value(table, name, setting.choices or ())
    return table


def _usual(word: Any, known: Iterable[str]) -> Any:
    if isinstance(word, list):
        return [_usual(each, known) for each in word]
    return next((usual for usual in known if fold(usual) == fold(word)), word)


def _with_keys(table: Any, known: Iterable[str]) -> Any:
    if not isinstance(table, dict):
        return table
    respelled = {_usual(key, known): value for key, value in table.items()}
    # Two spellings of one key stay apart, so that one is refused and neither is lost.
    return respelled if len(respelled) == len(table) else table


def _respell_value(table: Any, key: str, known: Iterable[str]) -> None:
    if isinstance(table, dict) and key in table:
        table[key] = _usual(table[key], known)
