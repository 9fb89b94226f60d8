"""What a reader must know before trusting an analysis."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from orthoshop_analysis.stats.anova import Source
from orthoshop_analysis.stats.censored import TimeModel
from orthoshop_analysis.stats.coverage import nestings
from orthoshop_analysis.stats.model import ALPHA
from orthoshop_analysis.stats.relative import differ_in_scale
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import term_name
from orthoshop_analysis.wording import (
    counted,
    degrees,
    listing,
    p_phrase,
    percent,
    setting,
    some_of,
)

_FEW_DF = 4


def cautions_of(analysis: Analysis) -> list[str]:
    parts = (_questions, _completeness, _coverage, _scale, _error_term, _assumptions, _times)
    return [text for part in parts for text in part(analysis)]


def _questions(analysis: Analysis) -> Iterator[str]:
    if (doubt := analysis.readings_doubt) is None:
        return
    stake = listing(map(term_name, doubt.at_stake), "or")
    yield (
        "Are the results of a run repeated readings of one specimen? They agree far better with "
        "each other than the runs do. If so, add --readings"
        + (f": then the table shows no effect of {stake}" if stake else "")
        + ". If each is a specimen or trial of its own, add --no-readings."
    )


def _completeness(analysis: Analysis) -> Iterator[str]:
    if analysis.not_run:
        yield f"Partial results: {counted(analysis.not_run, 'trial')} of the design did not run."
    if analysis.failed:
        yield (
            f"The means leave out {counted(analysis.failed, 'missing or failed trial')}, so they "
            "flatter any level that loses its hard trials."
        )
    absent = [
        f"{name} = {level} on {tally.lost:,} of {counted(tally.trials, 'instance')}"
        for name, tallies in analysis.failures.absences.items()
        for level, tally in tallies.items()
        if tally.lost
    ]
    if absent:
        yield (
            f"There is no row for {some_of(absent, 'other level')}. What is said of a level "
            "rests on the instances that it has."
        )
    if not analysis.balanced and not nestings(analysis.data):
        observed = [name for name, means in analysis.means.items() if not means.adjusted]
        means = (
            f"The rows are too few to adjust the level means of {listing(observed)}, which are "
            "the observed ones."
            if observed
            else "The level means are least-squares means."
        )
        yield (
            "The data are unbalanced, so each term is adjusted for the others (Type II sums of "
            f"squares, which need not add up to the total). {means}"
        )
    if names := listing(map(term_name, analysis.partly_confounded)):
        yield (
            f"Partly confounded with other terms: {names}. "
            "The ANOVA counts only the degrees of freedom that each has to itself."
        )
    for factor in analysis.data.factors:
        levels = analysis.data.levels[factor]
        words = [level for level in levels if isinstance(level, str) and level != "-"]
        if analysis.layout.factors[factor] is None and (
            0 < len(words) < len(levels) - ("-" in levels)
            or len({word.casefold() for word in words}) < len(words)
        ):
            yield f'Check the spelling of the levels of "{factor}": {listing(levels)}.'


def _coverage(analysis: Analysis) -> Iterator[str]:
    data, terms = analysis.data, analysis.anova.terms
    nested = nestings(data)
    for inner, outer in nested:
        text = (
            f"Each level of {outer} has levels of {inner} of its own, so {inner} is nested in "
            f"{outer}, and the two are chosen together."
        )
        if _may_be_due_to(terms.get((outer,)), terms.get((inner,))):
            text += (
                f" The levels of {outer} differ by no more than those of {inner} within them "
                f"explain, so its effect holds for these levels of {inner} alone."
            )
        yield text
    untried = [
        setting(analysis.named(dict(zip(pair, place, strict=True))), " with ")
        for pair, mask in analysis.exclusions.untried.items()
        if pair not in nested and pair[::-1] not in nested
        for place in np.argwhere(mask)
    ]
    if untried:
        yield (
            f"Never run, or run with no result: {some_of(untried, 'other pair')}. The table cannot "
            "tell what such a pair would give, so none is recommended."
        )


def _may_be_due_to(outer: Source | None, inner: Source | None) -> bool:
    if not (outer and inner and outer.significant and outer.ms and inner.ms):
        return False
    return bool(fdtrc(outer.df, inner.df, outer.ms / inner.ms) >= ALPHA)


def _scale(analysis: Analysis) -> Iterator[str]:
    if analysis.expectation.evidence.basis == "geometric mean":
        yield (
            "The blocks differ in scale, so the tests and the best levels go by relative "
            "differences. The plain means are still swayed by the largest blocks."
        )
    elif analysis.references is None and not analysis.run_times and differ_in_scale(analysis.data):
        yield (
            "The blocks differ in scale, so the largest weigh most. The gap to each block's "
            "best (--gap) would make them comparable."
        )


def _error_term(analysis: Analysis) -> Iterator[str]:
    table, data = analysis.anova, analysis.data
    if table.error.df == 0:
        candidates = [
            source
            for term, source in table.terms.items()
            if not any(set(term) < set(other) for other in table.terms)
        ]
        weakest = min(candidates, key=lambda source: source.ms or 0)
        pooling = f', or pool a weak term (--pool "{weakest.term}")' if candidates[1:] else ""
        yield (
            "The design is saturated: no degrees of freedom are left for error, so there is no F, "
            f"p or interval. Add replicates{pooling}."
        )
    elif not table.error.ms:
        yield "The terms fit every trial exactly, so there is no noise to test them against."
    elif table.error.df < _FEW_DF:
        yield (
            f"The error has only {degrees(table.error.df)}, so the tests miss all but huge "
            "effects. Replicates would help most."
        )
    if analysis.pooled:
        yield (
            f"Pooled into the error: {listing(map(term_name, analysis.pooled))}. Pooling terms "
            "because they look small makes the other p values too small."
        )
    parts = analysis.error_parts
    if parts and table.error.ms and not parts.pure_error.ms and not (data.sampled or data.seed):
        yield (
            "The replicates of each run are identical. If they are copies and not independent "
            "trials, the p values are too small: keep one of each."
        )
    # Times multiply, so their plain ANOVA lacks fit even where the log-time model is right.
    lack_of_fit = analysis.time_model.lack_of_fit if analysis.time_model else analysis.misfit
    if lack_of_fit and lack_of_fit.significant:
        varies = data.instance and not data.sampled
        also = ", or effects that differ between blocks" if varies else ""
        yield (
            f"The lack of fit is significant ({p_phrase(lack_of_fit.p)}): the runs differ by "
            f"more than the terms explain. Suspect other interactions{also}. They may also be "
            "aliased with the factors, so confirm the best levels with fresh trials."
        )


def _assumptions(analysis: Analysis) -> Iterator[str]:
    data, found = analysis.data, analysis.diagnostics
    reasons = []
    if cut_off := int((~data.reached).sum()):
        reasons.append(f"the budget cut off {counted(cut_off, 'trial')}")
    if found and found.unequal_spread and not analysis.run_times:
        yield (
            "The spread differs between runs. Where it differs between the levels of a factor, "
            "they are compared by their own spreads."
        )
    if found and found.skewed:
        reasons.append(f"the residuals are skewed (skewness {found.skewness:.1f})")
    elif found and found.heavy_tailed:
        reasons.append("the residuals have outliers")
    if found and found.unequal_spread and analysis.run_times:
        reasons.append("the spread differs between runs")
    if not reasons:
        return
    if analysis.time_model:
        basis = "censored log-time model" if analysis.time_model.fits else "ranks of the times"
        way_out = f"The conclusion rests on the {basis} instead."
    elif analysis.run_times:
        way_out = "Go by the success rates and expected running times."
    else:
        way_out = (
            "Treat p values near 0.05 with care, or transform the response. For run times, "
            "--cutoff or --reached adds a log-time model."
        )
    yield f"Plain ANOVA is not to be trusted here: {listing(reasons)}. {way_out}"


def _times(analysis: Analysis) -> Iterator[str]:
    data = analysis.data
    if not analysis.run_times:
        return
    if not analysis.time_model and data.reached.any():
        yield "The successes are too few or too alike to fit the log-time model."
    if analysis.time_model and (zeros := int((data.values == 0).sum())):
        yield (
            f"In the log-time model, half the shortest measured time stands in for the 0 of "
            f"{counted(zeros, 'trial')}."
        )
    if analysis.time_model:
        yield from _time_model(analysis, analysis.time_model)
    hopeless = [
        f"{name} = {level}"
        for name, successes in analysis.run_times.levels.items()
        for level, success in zip(data.levels[name], successes, strict=True)
        if not success.successes
    ]
    if hopeless and data.reached.any():
        yield f"No trial succeeded with {listing(hopeless, 'or')}, so the ERT there is infinite."


def _time_model(analysis: Analysis, model: TimeModel) -> Iterator[str]:
    if not model.fits:
        yield (
            f"The log-time model does not fit: its {model.law.name} law misses the share of solved "
            f"trials by up to {percent(model.miss)}, as when trials end either quickly or never. "
            "So the medians are the observed ones, and no time is predicted."
        )
    data, modelled = analysis.data, model.fit.model.experiment
    if data.instance:
        solved = set(modelled.levels[data.instance])
        if unsolved := [f'"{name}"' for name in data.levels[data.instance] if name not in solved]:
            yield (
                f"No trial solved {some_of(unsolved, 'other instance')}, so the medians and the "
                "prediction are those of the other instances."
            )
