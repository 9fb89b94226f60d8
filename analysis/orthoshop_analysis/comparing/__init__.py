"""Solvers over instances: their ranks, the tests between them, and what to print of it."""

from orthoshop_analysis.comparing.comparison import Comparison, compare
from orthoshop_analysis.comparing.scores import Goal, Scores, Size, score, score_run_times
from orthoshop_analysis.comparing.tables import comparison_tables
from orthoshop_analysis.comparing.verdict import answer_of, cautions_of, verdict_of

__all__ = [
    "Comparison",
    "Goal",
    "Scores",
    "Size",
    "answer_of",
    "cautions_of",
    "compare",
    "comparison_tables",
    "score",
    "score_run_times",
    "verdict_of",
]
