"""How fast a study's runs improved. The database reduces the trials' curves to one a run."""

import pandas as pd

from orthoshop_analysis.charts import Figure, convergence_chart
from orthoshop_orchestrator.results import Findings

_AXES = {"evaluations": "evaluations", "cpu_seconds": "CPU time (s)", "wall_seconds": "time (s)"}
_ROLES = {"design": "the array's runs", "recommended": "best levels", "best_run": "best run"}
_CAPTION = (
    "Each run counts with the median of its replicates. A line is the median of its runs, "
    "and the band lies between their quartiles."
)


def convergence_figure(
    findings: Findings, curves: pd.DataFrame, axis: str, by: str | None, dark: bool
) -> Figure | None:
    runs, aim = findings.runs, findings.definition.aim
    groups: dict[int, object] = {
        run.number: run.settings.get(by) if by else _ROLES[run.role]
        for run in runs
        if not by or run.role == "design"
    }
    curves = curves[curves["run"].isin(list(groups))]
    if curves.empty:
        return None
    legend = by or "kind of run"
    history = pd.DataFrame(
        {
            "trial": curves["run"],
            axis: curves["budget"],
            "makespan": curves["median"],
            legend: curves["run"].map(groups),
        }
    )
    is_time = findings.definition.on_shops and aim != "late_jobs"
    y_title = f"best {aim} so far" + " (the file's unit)" * is_time
    chart = convergence_chart(
        history, x=axis, by=legend, x_title=_AXES[axis], y_title=y_title, dark=dark
    )
    return Figure("convergence", "Convergence", chart.properties(height=340), _CAPTION)
