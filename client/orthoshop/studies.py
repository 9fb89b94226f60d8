"""What a `Client` returns, and study files that are not yet studies."""

from orthoshop._studies.comparison_results import ComparisonResults
from orthoshop._studies.results import Results
from orthoshop._studies.tuning_results import TuningResults
from orthoshop_orchestrator.studies import (
    MAX_STUDY_FILE_BYTES,
    RESPONSES,
    Definition,
    Status,
    read_definition,
    write_definition,
)

__all__ = [
    "MAX_STUDY_FILE_BYTES",
    "RESPONSES",
    "ComparisonResults",
    "Definition",
    "Results",
    "Status",
    "TuningResults",
    "read_definition",
    "write_definition",
]
