"""What a study adds to the report of its analysis: how its trials ended, and how to repeat it."""

import json

import pandas as pd
import pyarrow as pa

from orthoshop_analysis.design import design_summary, design_tables
from orthoshop_analysis.reports import Section, Table
from orthoshop_orchestrator.results import Findings, failures_among, with_penalties_failed
from orthoshop_orchestrator.studies import Status, outer_array, plan_design, write_definition


def study_sections(status: Status, findings: Findings, sessions: pa.Table) -> list[Section]:
    failures = failures_among(with_penalties_failed(findings.trials, findings.definition))
    sections = [
        Section("Trials", text=status.summary(), tables=[failures] if failures else []),
        _design(findings),
    ]
    return [*sections, repeat_section(findings, sessions)]


def repeat_section(findings: Findings, sessions: pa.Table) -> Section:
    how = (
        "“orthoshop tune”. With repeatable trials, it takes the same path on the same machine."
        if findings.definition.budget
        else "“orthoshop run”. Under a budget of evaluations, the makespans and counts will be "
        "the same on any machine. Times will not."
    )
    return Section(
        "Repeat this study",
        text=f"Save this as study.toml beside any files that it names, and give it to {how}",
        code=write_definition(findings.definition),
        tables=[_sessions(sessions)],
    )


def _design(findings: Findings) -> Section:
    if findings.definition.design.runs:
        runs = [{"run": run.number, **run.settings} for run in findings.runs]
        return Section("Design", tables=[Table("runs", "Runs", pd.DataFrame(runs, dtype=object))])
    design = plan_design(findings.definition)
    tables = design_tables(design)
    if findings.definition.noise:
        conditions = pd.DataFrame(outer_array(findings.definition), dtype=object)
        note = "Every run was made under each of these conditions."
        tables.append(Table("outer-array", "Outer array", conditions, note))
    return Section("Design", text=" ".join(design_summary(design)), tables=tables)


def _sessions(sessions: pa.Table) -> Table:
    frame = sessions.to_pandas().drop(columns="host")
    frame["versions"] = [
        ", ".join(map(" ".join, json.loads(versions).items())) for versions in frame["versions"]
    ]
    return Table("sessions", "What it ran on", frame)
