"""irace's set-ups as tunings."""

from orthoshop_orchestrator.studies.irace.scenario import is_scenario
from orthoshop_orchestrator.studies.irace.study import import_irace
from orthoshop_orchestrator.studies.irace.writing import study_text

__all__ = ["import_irace", "is_scenario", "study_text"]
