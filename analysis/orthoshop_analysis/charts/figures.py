"""The figures of an analysis."""

from collections.abc import Iterator

import numpy as np

from orthoshop_analysis.charts.figure import Figure
from orthoshop_analysis.charts.interactions import interaction_chart
from orthoshop_analysis.charts.main_effects import main_effects_chart
from orthoshop_analysis.charts.residuals import MAX_POINTS, residual_chart
from orthoshop_analysis.charts.run_times import run_time_chart
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.wording import p_phrase

_MAX_INTERACTIONS = 12
_MAX_DISTRIBUTIONS = 9


def result_figures(analysis: Analysis, dark: bool = False) -> list[Figure]:
    makers = (_main_effects, _interactions, _signal_noise, _run_times, _residuals)
    return [figure for make in makers for figure in make(analysis, dark)]


def _main_effects(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    means = {name: np.array([m.values, m.low, m.high]) for name, m in analysis.means.items()}
    bars = ", with 95% intervals" if analysis.anova.error.ms else ""
    lost = analysis.failures.total.lost > 0
    best = "The diamond marks the recommended level."
    chart = main_effects_chart(analysis, means, f"mean {analysis.label}", dark, unfinished=lost)
    caption = f"The mean of each level{bars}. {best}"
    if lost:
        caption += " A figure beside a mean counts its level's unfinished trials."
    yield Figure("main-effects", "Main effects", chart, caption)
    if medians := analysis.median_times:
        chart = main_effects_chart(analysis, medians, f"median {analysis.label}", dark, log=True)
        modelled = analysis.time_model and analysis.time_model.fits
        source = (
            "From the censored log-time model, with 95% intervals" if modelled else "As observed"
        )
        caption = f"{source}, on a log axis. {best}"
        yield Figure("median-times", "Main effects on the median time", chart, caption)


def _interactions(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    def p(pair: tuple[str, ...]) -> float | None:
        source = analysis.anova.terms.get(pair)
        return source.p if source else None

    strongest = sorted(analysis.pair_means, key=lambda pair: p(pair) or 0)[:_MAX_INTERACTIONS]
    for position, pair in enumerate(analysis.pair_means, start=1):
        if pair in strongest:
            caption = "Lines that are not parallel show an interaction"
            caption += "." if p(pair) is None else f" (ANOVA: {p_phrase(p(pair))})."
            chart = interaction_chart(analysis, pair, dark)
            yield Figure(f"interaction-{position}", f"Interaction {'×'.join(pair)}", chart, caption)


def _signal_noise(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    ratios = analysis.signal_noise
    if ratios.effects:
        rows = {name: np.outer([1, np.nan, np.nan], x) for name, x in ratios.levels.items()}
        chart = main_effects_chart(
            analysis, rows, "mean S/N ratio (dB)", dark, best=ratios.effects.best
        )
        caption = (
            f'The ratio is of the kind "{ratios.kind}". A higher one is always better. '
            "The diamond marks the level that is best by this ratio, of those not ruled out."
        )
        yield Figure("signal-to-noise", "Main effects on the S/N ratio", chart, caption)


def _run_times(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    if analysis.run_times and analysis.data.reached.any():
        factors = sorted(analysis.ranks, key=analysis.ranks.__getitem__)[:_MAX_DISTRIBUTIONS]
        caption = (
            "The share of each level's trials that had reached the target by each time, for the "
            "factors in order of rank. Further left is faster."
        )
        chart = run_time_chart(analysis, factors, dark)
        yield Figure("run-time-distributions", "Run-time distributions", chart, caption)


def _residuals(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    data = analysis.data
    caption = "An even band on the left and a straight line on the right mean that the model fits."
    if len(data.values) > MAX_POINTS:
        caption += f" Shown are {MAX_POINTS} trials, evenly spaced by residual."
    if analysis.anova.error.ms:
        fitted = analysis.anova.fit.fitted[data.cell]
        titles = f"fitted {analysis.label}", f"residual of {analysis.label}"
        chart = residual_chart(fitted, data.values - fitted, titles, dark)
        yield Figure("residuals", "Residuals of the ANOVA", chart, caption)
    if analysis.time_model:
        titles = f"fitted logarithm of {analysis.label}", "residual (normal score)"
        chart = residual_chart(*analysis.time_model.residuals(), titles, dark)
        if not data.reached.all():
            caption += " A cut-off trial stands at the median of the times it could have had."
        yield Figure("log-time-residuals", "Residuals of the log-time model", chart, caption)
