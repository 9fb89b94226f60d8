"""The statistics, one method a file."""

from orthoshop_analysis.stats.analysis import analyze
from orthoshop_analysis.stats.fresh_trials import confirm
from orthoshop_analysis.stats.observations import MAX_MAGNITUDE
from orthoshop_analysis.stats.results import Analysis

__all__ = ["MAX_MAGNITUDE", "Analysis", "analyze", "confirm"]
