"""Stored studies as objects, read by named queries from a file or a server alike."""

from orthoshop_orchestrator.results.comparison_record import ComparisonRecord, machine_cautions
from orthoshop_orchestrator.results.findings import Findings, failures_among, with_penalties_failed
from orthoshop_orchestrator.results.stored import (
    load_definition,
    load_notes,
    load_plan,
    load_schedule,
)
from orthoshop_orchestrator.results.tuning_record import TuningRecord

__all__ = [
    "ComparisonRecord",
    "Findings",
    "TuningRecord",
    "failures_among",
    "load_definition",
    "load_notes",
    "load_plan",
    "load_schedule",
    "machine_cautions",
    "with_penalties_failed",
]
