"""The tables of a comparison."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from orthoshop_analysis.comparing.comparison import Comparison, Pair
from orthoshop_analysis.comparing.scores import Scores
from orthoshop_analysis.stats.observations import Booleans, Floats
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import UNDEFINED, number, p_phrase, p_value

_Format = Callable[[float], str]


class _Measure(NamedTuple):
    """One of each solver's columns. The last row of `cells` is the one at the foot."""

    name: str
    cells: Floats
    bold: Booleans
    format: _Format


def comparison_tables(comparison: Comparison) -> list[Table]:
    return [_solvers(comparison), _results(comparison.scores), _pairs(comparison)]


def _results(scores: Scores) -> Table:
    """The table that papers print."""
    columns: dict[str, object] = {"instance": [*scores.instances, "mean"]}
    formats = {"best known": lambda value: "" if np.isnan(value) else f"{value:.15g}"}
    if scores.sizes:
        columns["size"] = [
            *(scores.sizes[x].label if x in scores.sizes else "" for x in scores.instances),
            "",
        ]
    if not np.isnan(scores.best_known).all():
        columns["best known"] = np.append(scores.best_known, np.nan)
    groups, bold = [""] * len(columns), set()
    measures = _measures(scores)
    for at, solver in enumerate(scores.solvers):
        for measure in measures:
            if measure.name != "failed" or scores.failed[:, at].any():
                header = f"{solver} {measure.name}"
                bold |= {(int(row), len(groups)) for row in np.flatnonzero(measure.bold[:, at])}
                columns[header], formats[header] = measure.cells[:, at], measure.format
                groups.append(solver)
    columns["winner"] = [*(" = ".join(np.array(scores.solvers)[row]) for row in scores.winners), ""]
    note = "The best of each row is in bold."
    if scores.run_times:
        note += " Times are those of the solved trials."
    if scores.has_gaps:
        note += f" A gap is the percentage by which the mean is worse than {scores.gaps_to}."
    return Table(
        "results",
        f"{scores.response[:1].upper()}{scores.response[1:]} by instance",
        pd.DataFrame(columns),
        note,
        formats,
        groups=groups,
        bold=bold,
        footer=True,
        only_in_csv=["winner"],
    )


def _measures(scores: Scores) -> list[_Measure]:
    def measure(
        name: str, cells: Floats, foot: Floats, bold: Booleans, sign: int, show: _Format
    ) -> _Measure:
        bold = np.vstack([bold & ~np.isnan(cells), sign * foot == np.fmin.reduce(sign * foot)])
        return _Measure(name, np.vstack([cells, foot]), bold, show)

    sign, repeated = scores.sign, bool((scores.trials > 1).any())
    record = scores.best == scores.leading(scores.best)[:, None]
    best = measure(
        "best" if repeated else "result",
        scores.best,
        scores.best.mean(axis=0),
        record,
        sign,
        _format(scores, 0),
    )
    measures = [best]
    if repeated:
        measures.append(
            measure(
                "mean",
                scores.mean,
                scores.mean.mean(axis=0),
                scores.winners,
                sign,
                _format(scores, 1),
            )
        )
    if scores.has_gaps:
        measures.append(
            measure("gap %", scores.gaps, scores.mean_gaps, scores.winners, 1, _fixed(2))
        )
    if repeated:
        failed = np.vstack([scores.failed, scores.failed.mean(axis=0)])
        measures.append(
            _Measure("failed", failed, np.zeros(failed.shape, bool), lambda x: f"{round(x, 1):g}")
        )
    return measures


def _solvers(comparison: Comparison) -> Table:
    scores = comparison.scores
    columns = {
        "solver": scores.solvers,
        "mean rank": comparison.mean_ranks,
        "mean": scores.mean.mean(axis=0),
        **({"mean gap %": scores.mean_gaps} if scores.has_gaps else {}),
        "trials": scores.trials.sum(axis=0),
        "failed": scores.failed.sum(axis=0),
    }
    note = "On each instance the best solver has rank 1. "
    if scores.run_times:
        par2 = {} if scores.par2 is None else {"PAR2": scores.par2}
        kept = {name: columns[name] for name in ("mean rank", "trials")}
        columns = {"solver": scores.solvers, "solved": scores.solved, **par2, **kept}
        if par2:
            limit = f"twice the limit of {scores.run_times.limit:g} s"
            note = f"PAR2 is the mean time, where an unsolved trial counts {limit}. {note}"
    else:
        note += f"Gaps are to {scores.gaps_to}. " * scores.has_gaps
        note += "A dash: it has no result on some instance. " * bool(np.isnan(scores.mean).any())
    if test := comparison.friedman:
        note += (
            f"Friedman's test, corrected for ties: χ² = {test.statistic:.2f}, {p_phrase(test.p)}."
        )
    formats = {"mean rank": _fixed(2), "mean": _format(scores, 1), "mean gap %": _fixed(2)}
    formats["PAR2"] = lambda value: number(value, 4)
    title = "Solvers, as measured" if scores.withheld else "Solvers, the best first"
    return Table("solvers", title, pd.DataFrame(columns), note.strip(), formats)


def _pairs(comparison: Comparison) -> Table:
    frame = pd.DataFrame(comparison.pairs, columns=Pair._fields)
    frame["better"] = frame["better"].fillna("cannot tell")
    note = "Wilcoxon's signed-rank test of the relative differences on each instance, two-sided"
    note += ", after Holm's correction." if comparison.pairs[1:] else "."
    frame = frame.rename(columns={"a": "solver", "b": "against"})
    return Table("pairs", "Wins, ties and losses", frame, note, {"p": p_value})


def _format(scores: Scores, more: int) -> _Format:
    """With the results' own decimals, and some more."""
    if scores.decimals is None:
        return lambda value: number(value, 5)
    return _fixed(scores.decimals + more)


def _fixed(decimals: int) -> _Format:
    return lambda value: UNDEFINED if np.isnan(value) else f"{value:z.{decimals}f}"
