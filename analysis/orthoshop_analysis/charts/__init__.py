"""Altair charts. Each holds aggregates only, however many trials there are."""

from orthoshop_analysis.charts.comparison import comparison_figures
from orthoshop_analysis.charts.convergence import convergence_chart
from orthoshop_analysis.charts.figure import Figure
from orthoshop_analysis.charts.figures import result_figures
from orthoshop_analysis.charts.gantt import Scenery, gantt_chart, utilisation_chart
from orthoshop_analysis.charts.save import chart_bytes
from orthoshop_analysis.charts.theme import Chart
from orthoshop_analysis.charts.tuning import tuning_figures

__all__ = [
    "Chart",
    "Figure",
    "Scenery",
    "chart_bytes",
    "comparison_figures",
    "convergence_chart",
    "gantt_chart",
    "result_figures",
    "tuning_figures",
    "utilisation_chart",
]
