"""The job shop as a problem. No other part of the orchestrator knows shops or their searches."""

from orthoshop_orchestrator.problems.job_shop.problem import (
    JobShop,
    Shops,
    StoredSchedule,
    read_sent,
    read_stored,
    schedule_in,
    write_sent,
)
from orthoshop_orchestrator.problems.job_shop.reading_table import (
    EVERY_FILE,
    ReadingTable,
    by_file,
    check_files,
    table_for,
)
from orthoshop_orchestrator.problems.job_shop.ready_made import CPSAT, cpsat_parameters
from orthoshop_solver.search import ALGORITHMS, Setting, make_parameters, settings_of
from orthoshop_solver.shops import OBJECTIVES

__all__ = [
    "ALGORITHMS",
    "CPSAT",
    "EVERY_FILE",
    "OBJECTIVES",
    "JobShop",
    "ReadingTable",
    "Setting",
    "Shops",
    "StoredSchedule",
    "by_file",
    "check_files",
    "cpsat_parameters",
    "make_parameters",
    "read_sent",
    "read_stored",
    "schedule_in",
    "settings_of",
    "table_for",
    "write_sent",
]
