"""The statistics, one method a file."""

from orthoshop_analysis.stats.analysis import analyze
from orthoshop_analysis.stats.fresh_trials import confirm
from orthoshop_analysis.stats.observations import MAX_MAGNITUDE
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.validity import disturbance, solved_among, tolerated_delay

__all__ = [
    "MAX_MAGNITUDE",
    "Analysis",
    "analyze",
    "confirm",
    "disturbance",
    "solved_among",
    "tolerated_delay",
]
