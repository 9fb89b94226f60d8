"""Tuning from Python."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from orthoshop._studies.client import Client
from orthoshop._studies.study import Study
from orthoshop._studies.tuning_results import TuningResults
from orthoshop_core.errors import InputError, RunError
from orthoshop_orchestrator.studies import (
    Status,
    import_irace,
    is_scenario,
    make_definition,
    read_keys,
)


def tune(
    study: Study | str | Path,
    budget: int | None = None,
    *,
    on_progress: Callable[[Status], None] | None = None,
    reuse: int | None = None,
    **client_options: Any,
) -> TuningResults:
    """Search for a study's best settings in at most `budget` trials, confirmation included.

    `study` may be irace's scenario file. What is not carried over from it is a warning.
    Trials that the tuning with the id `reuse` has made are not run again.
    `client_options`, such as `db`, `server` and `engine`, are those of `Client`.
    """
    tuning = as_tuning(study, budget)
    with Client(**client_options) as client:
        results = client.run(tuning, on_progress, reuse=reuse)
    if results.status.state != "finished":
        raise RunError(results.status.summary())
    return cast(TuningResults, results)


def as_tuning(
    study: Study | str | Path,
    budget: int | None,
    warn: Callable[[str], None] = warnings.warn,
    **changes: Any,
) -> Study:
    """The study with its budget, checked. `changes` are to the top-level keys of a file."""
    if isinstance(study, Study):
        keys = study.definition.model_dump()
    elif is_scenario(path := Path(study)):
        keys = {"name": path.absolute().parent.name or path.stem}
        keys |= import_irace(path, folder=None, warn=warn)
    else:
        keys = read_keys(study)
    table = keys.get("tune") or {}
    if isinstance(table, dict):
        if budget is None and table.get("budget") is None:
            raise InputError("a tuning needs a budget of trials, such as --budget 200.")
        table |= {} if budget is None else {"budget": budget}
    if isinstance(study, Study):
        tuning = Study._of(make_definition(keys | {"tune": table}), study._shops)
    else:
        tuning = Study._from(keys | changes | {"tune": table}, study)
    _ = tuning._plan
    return tuning
