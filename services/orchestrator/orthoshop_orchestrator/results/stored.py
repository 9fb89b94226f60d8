"""A stored study as objects. It takes only named queries, so it works on a file or a server."""

import json
from typing import Any, Protocol

import pyarrow as pa

from orthoshop_analysis.design import Level
from orthoshop_core.errors import NotFoundError
from orthoshop_orchestrator.problems.job_shop import StoredSchedule, read_stored, schedule_in
from orthoshop_orchestrator.studies.definition import Definition, make_definition
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.trials import Run


class Source(Protocol):
    def query(self, name: str, **parameters: Level) -> pa.Table: ...


def load_definition(source: Source, study: int) -> Definition:
    [row] = source.query("definition", study=study).to_pylist()
    return make_definition(json.loads(row["definition"]))


def load_notes(source: Source, study: int) -> dict[str, Any]:
    [row] = source.query("notes", study=study).to_pylist()
    return json.loads(row["notes"] or "{}")


def load_runs(source: Source, study: int) -> list[Run]:
    rows = source.query("runs", study=study).to_pylist()
    return [Run(row["run"], row["role"], json.loads(row["settings"])) for row in rows]


def load_plan(source: Source, study: int) -> Plan:
    definition = load_definition(source, study)
    shops = {}
    if definition.on_shops:
        labels = source.query("instances", study=study)["instance"].to_pylist()
        for name, label in zip(definition.all_instances, labels, strict=True):
            shops[name] = read_stored(**_stored_shop(source, study, label))
    return Plan(definition, shops, load_runs(source, study))


def load_schedule(source: Source, study: int, trial: int) -> StoredSchedule:
    rows = source.query("schedule", study=study, trial=trial)
    if not len(rows):
        raise NotFoundError(f"study {study} has no schedule for trial {trial}.")
    return schedule_in(rows, _stored_shop(source, study, rows["instance"][0].as_py())["shop"])


def _stored_shop(source: Source, study: int, name: str) -> dict[str, Any]:
    for row in source.query("shop", study=study, instance=name).to_pylist():
        return dict(row)
    raise NotFoundError(f'study {study} has no shop called "{name}".')
