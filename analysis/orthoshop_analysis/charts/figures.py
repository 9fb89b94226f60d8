"""The figures of an analysis."""

from collections.abc import Iterator

import numpy as np

from orthoshop_analysis.charts.figure import Figure
from orthoshop_analysis.charts.interactions import interaction_chart
from orthoshop_analysis.charts.main_effects import main_effects_chart
from orthoshop_analysis.charts.residuals import MAX_POINTS, residual_chart
from orthoshop_analysis.charts.run_times import run_time_chart
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.standing import Levels, Standing, idle_factors, standing_of
from orthoshop_analysis.wording import listing, p_phrase

_MAX_INTERACTIONS = 12
_MAX_DISTRIBUTIONS = 9
_KEYS = {
    "mean": "main-effects",
    "geometric mean": "geometric-means",
    "median time": "median-times",
    "rank by time": "time-ranks",
    "success rate": "success-rates",
    "S/N ratio": "signal-to-noise",
}


def result_figures(analysis: Analysis, dark: bool = False) -> list[Figure]:
    """The first shows the quantity that the answer rests on."""
    makers = (_deciding, _plain_means, _interactions, _signal_noise, _run_times, _residuals)
    return [figure for make in makers for figure in make(analysis, dark)]


def _deciding(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    advice, standing, idle = analysis.recommendation, standing_of(analysis), idle_factors(analysis)
    caption = [_caption(analysis, standing)]
    if len(idle) < len(standing.levels):
        caption.append("A diamond marks the best level.")
    if analysis.is_overruled:
        caption.append("In fresh trials, though, another combination beat these levels.")
    if idle:
        caption.append("In a grey panel, no level is clearly better than another.")
    if standing.beside_partners:
        caption.append("A dashed line is for the best level of the factor that it interacts with.")
    if advice.adjusting:
        caption.append(f"The mean was brought towards its target by {listing(advice.adjusting)}.")
    if analysis.failures.bars:
        caption.append("A level that often fails is not recommended.")
    chart = main_effects_chart(analysis, standing, dark, advice.best, idle)
    title = f"Main effects on the {standing.quantity}"
    yield Figure(_KEYS[advice.evidence.basis], title, chart, " ".join(caption))


def _plain_means(analysis: Analysis, dark: bool) -> Iterator[Figure]:
    """Papers print these, even where the answer rests on something else. They mark no level."""
    basis, others = analysis.recommendation.evidence.basis, {}
    if basis != "mean":
        means = {name: Levels.of(each) for name, each in analysis.means.items()}
        others["main-effects"] = Standing(f"mean {analysis.response}", analysis.unit, False, means)
    if basis != "median time" and analysis.median_times:
        medians = {name: Levels(*rows) for name, rows in analysis.median_times.items()}
        quantity = f"observed median {analysis.response}"
        others["median-times"] = Standing(quantity, analysis.unit, True, medians)
    for key, standing in others.items():
        caption = f"{_caption(analysis, standing)} The best levels were not chosen by these."
        chart = main_effects_chart(analysis, standing, dark, best={})
        yield Figure(key, f"Main effects on the {standing.quantity}", chart, caption)


def _caption(analysis: Analysis, standing: Standing) -> str:
    text = f"The {standing.quantity} of each level"
    if any(np.isfinite(each.low).any() for each in standing.levels.values()):
        text += ", with 95% intervals"
    text += ", on a logarithmic axis." if standing.is_logarithmic else "."
    if analysis.failures.total.lost:
        text += " A number beside a point counts its level's unfinished trials."
    return text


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
    if ratios.effects and analysis.recommendation.evidence.basis != "S/N ratio":
        levels = {name: Levels.bare(each) for name, each in ratios.levels.items()}
        standing = Standing("mean S/N ratio", "dB", False, levels)
        chart = main_effects_chart(analysis, standing, dark, ratios.effects.best)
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
