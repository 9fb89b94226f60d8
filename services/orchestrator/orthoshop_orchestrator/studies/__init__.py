"""What a study is: its file, its checks, its plan of trials and its status."""

from orthoshop_orchestrator.limits import MAX_STUDY_FILE_BYTES
from orthoshop_orchestrator.problems.files import ProblemTable
from orthoshop_orchestrator.problems.job_shop import ReadingTable, check_files
from orthoshop_orchestrator.studies.checks import (
    RESPONSES,
    check_allowed,
    check_response,
    check_runnable,
    check_settings,
)
from orthoshop_orchestrator.studies.definition import Definition, SolverTable, make_definition
from orthoshop_orchestrator.studies.instances import check_count, with_files
from orthoshop_orchestrator.studies.irace import import_irace, is_scenario, study_text
from orthoshop_orchestrator.studies.planning import (
    Plan,
    check_trials,
    make_plan,
    outer_array,
    plan_design,
)
from orthoshop_orchestrator.studies.solvers import check_installed
from orthoshop_orchestrator.studies.status import Status, is_settled
from orthoshop_orchestrator.studies.study_file import (
    parse_keys,
    read_definition,
    read_keys,
    write_definition,
)
from orthoshop_orchestrator.studies.trials import Run
from orthoshop_orchestrator.studies.tuning import with_budget
from orthoshop_orchestrator.targets.command import TRIAL_NAMES, Command
from orthoshop_orchestrator.targets.function import Function

__all__ = [
    "MAX_STUDY_FILE_BYTES",
    "RESPONSES",
    "TRIAL_NAMES",
    "Command",
    "Definition",
    "Function",
    "Plan",
    "ProblemTable",
    "ReadingTable",
    "Run",
    "SolverTable",
    "Status",
    "check_allowed",
    "check_count",
    "check_files",
    "check_installed",
    "check_response",
    "check_runnable",
    "check_settings",
    "check_trials",
    "import_irace",
    "is_scenario",
    "is_settled",
    "make_definition",
    "make_plan",
    "outer_array",
    "parse_keys",
    "plan_design",
    "read_definition",
    "read_keys",
    "study_text",
    "with_budget",
    "with_files",
    "write_definition",
]
