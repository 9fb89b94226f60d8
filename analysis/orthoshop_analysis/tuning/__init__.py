"""The tuning strategy: pure functions of the space, the budget, the seed and the trials so far."""

from orthoshop_analysis.tuning.expression import Expression
from orthoshop_analysis.tuning.factors import Choice, Factor, Interval, Settings, key_of
from orthoshop_analysis.tuning.history import Plan, Round
from orthoshop_analysis.tuning.problem import Problem
from orthoshop_analysis.tuning.space import Space
from orthoshop_analysis.tuning.strategy import next_plan
from orthoshop_analysis.tuning.summary import RoundRecord, TuningSummary

__all__ = [
    "Choice",
    "Expression",
    "Factor",
    "Interval",
    "Plan",
    "Problem",
    "Round",
    "RoundRecord",
    "Settings",
    "Space",
    "TuningSummary",
    "key_of",
    "next_plan",
]
