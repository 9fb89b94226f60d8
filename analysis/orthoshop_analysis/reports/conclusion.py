"""What an analysis found, in plain words."""

from collections.abc import Iterator

import numpy as np

from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import Term
from orthoshop_analysis.wording import (
    counted,
    digits_to_tell_apart,
    listing,
    number,
    p_phrase,
    percent,
    setting,
)

# A rank is called stable if this share of the resamples keep it.
STABLE = 0.8


def conclusion_of(analysis: Analysis) -> list[str]:
    """Short paragraphs: what matters, the best levels, how sure that is, and what to expect."""
    data = analysis.data
    if not data.reached.any():
        return [
            f"None of the {counted(len(data.values), 'trial')} reached the target, so the expected "
            "running time is infinite and no level can be recommended. The times below measure "
            "only the budget. Raise the budget, ease the target, or analyse the solution quality."
        ]
    if not np.ptp(data.values):
        return [
            f"Every trial gave {analysis.response} {_quantity(analysis, data.values[0])}, so no "
            "factor has an effect on it and all levels tie. Try another response or wider levels."
        ]
    parts = (_effects, _best_levels, _ranks, _successes, _prediction, _confirmation)
    return [text for part in parts if (text := " ".join(part(analysis)))]


def _effects(analysis: Analysis) -> Iterator[str]:
    evidence = analysis.recommendation.evidence
    tests = {term: test for term, test in evidence.tests.items() if term[0] != analysis.data.block}
    subject = {"mean": analysis.response, "median time": f"the median {analysis.response}"}.get(
        evidence.basis, f"the {evidence.basis}"
    )
    by_rank = sorted(analysis.ranks, key=analysis.ranks.__getitem__)
    if all(test.p is None for test in tests.values()):
        yield (
            f"By the range of their level means, the factors rank {', '.join(by_rank)}. There is "
            "no estimate of the noise, so none of this can be tested."
        )
        return
    strongest = sorted(tests, key=lambda term: tests[term].p or 0)
    clear = [term for term in strongest if tests[term].significant]
    unclear = [term for term in strongest if term not in clear and tests[term].p is not None]
    if clear:
        named = listing(f"{_name(term)} ({p_phrase(tests[term].p)})" for term in clear)
        yield f"{named} {'affects' if len(clear) == 1 else 'affect'} {subject}."
        if unclear:
            names = listing(map(_name, unclear))
            yield (
                f"The effects of {names} are within noise."
                if unclear[1:]
                else f"The effect of {names} is within noise."
            )
    else:
        yield (
            f"No effect on {subject} is significant: all differences are within noise. The nearest "
            f"is {_name(unclear[0])} ({p_phrase(tests[unclear[0]].p)})."
        )
    if evidence.basis == "S/N ratio":
        levers = [
            term[0]
            for term, source in analysis.anova.terms.items()
            if len(term) == 1 and term in unclear and source.significant
        ]
        if levers:
            yield f"To bring the mean onto its target, adjust {listing(levers, 'or')}."


def _best_levels(analysis: Analysis) -> Iterator[str]:
    advice, levels = analysis.recommendation, analysis.data.levels
    aim = "lowest" if advice.evidence.sign > 0 else "highest"
    yield f"Best levels, for the {aim} {advice.evidence.basis}: {setting(analysis.best)}."
    if advice.pairs:
        pairs = listing(map(_name, advice.pairs))
        yield f"They allow for the interaction{'s' * (len(advice.pairs) > 1)} {pairs}."
    free = [name for name, codes in advice.ties.items() if len(codes) + 1 == len(levels[name])]
    rivals = [
        f"{name} = {listing((levels[name][code] for code in codes), 'or')}"
        for name, codes in advice.ties.items()
        if codes and name not in free
    ]
    if free:
        rivals.append(f"any level of {listing(free)}")
    if rivals:
        yield f"Within noise of the best: {'; '.join(rivals)}."
    differing = [
        name
        for name, means in analysis.means.items()
        if advice.evidence.basis == "median time"
        and means.values.argmin() != advice.best[name]
        and name not in free
        and not any(name in pair for pair in advice.pairs)
    ]
    if differing:
        yield (
            f"For {listing(differing)} the plain means point to another level, but they are swayed "
            "by the slowest and the cut-off trials."
        )


def _ranks(analysis: Analysis) -> Iterator[str]:
    stability, ranks = analysis.stability, analysis.ranks
    if stability is None or len(ranks) == 1:
        return
    by_rank = sorted(ranks, key=ranks.__getitem__)
    means = "plain means" if analysis.time_model else "level means"
    yield f"By the range of their {means}, the factors rank {', '.join(by_rank)}."
    stable = [name for name in by_rank if stability.rank_kept[name] >= STABLE]
    resamples = f"{stability.resamples:,} resamples of the replicates"
    if not stable:
        yield f"That order is not stable: no rank holds in {percent(STABLE)} of {resamples}."
        return
    kept = listing(f"{name} ({percent(stability.rank_kept[name])})" for name in stable)
    yield f"In {resamples}, {kept} {'keep their ranks' if stable[1:] else 'keeps its rank'}."
    if len(stable) < len(ranks):
        yield "The other ranks are not stable."


def _successes(analysis: Analysis) -> Iterator[str]:
    if analysis.run_times:
        overall = analysis.run_times.overall
        yield (
            f"{overall.successes:,} of {counted(overall.trials, 'trial')} reached the target "
            f"({percent(overall.rate)}). The expected running time over all runs is "
            f"{_quantity(analysis, overall.expected_time)}."
        )


def _prediction(analysis: Analysis) -> Iterator[str]:
    if (prediction := analysis.prediction) is None:
        return
    interval = _interval(analysis, prediction.low, prediction.high)
    average = "geometric mean" if prediction.scale == "log" else "mean"
    yield (
        f"At the best levels, the predicted {'median' if analysis.time_model else average} "
        f"{analysis.response} is {_quantity(analysis, prediction.value)}{interval}."
    )
    if prediction.floored:
        yield "The additive model goes below 0, which no trial did, so it was held at 0."
    elif prediction.scale == "log" and not analysis.time_model:
        yield "It comes from a model of logarithms, because the additive one reaches below 0."


def _confirmation(analysis: Analysis) -> Iterator[str]:
    if (verdict := analysis.confirmation) is None:
        return
    trials = counted(verdict.trials, "fresh trial")
    if verdict.levels != analysis.best:
        trials += f" at other levels ({setting(verdict.levels)})"
    if verdict.observed is None:
        yield f"Confirmation: of {trials}, only {verdict.successes:,} reached the target."
    else:
        interval = _interval(analysis, verdict.low, verdict.high)
        yield f"Confirmation: {trials} gave {_quantity(analysis, verdict.observed)}{interval}."
    if verdict.prediction and verdict.held is not None:
        predicted = f"The prediction of {_quantity(analysis, verdict.prediction.value)}"
        lower = verdict.observed is not None and verdict.observed < verdict.prediction.value
        doubt = (
            f"did not hold: the result is {'lower' if lower else 'higher'}, so the model misses "
            "something, such as an interaction"
        )
        yield f"{predicted} {'held' if verdict.held else doubt}."
    else:
        yield "Whether the prediction held cannot be judged."
    yield _comparison(analysis, verdict)


def _comparison(analysis: Analysis, verdict: Confirmation) -> str:
    if verdict.comparison == "same":
        return "These levels are themselves the array's best run."
    rival = "the array's best run"
    if verdict.best_run_observed is not None:
        source = "fresh trials" if verdict.best_run_repeated else "its own trials"
        rival += f" ({_quantity(analysis, verdict.best_run_observed)} in {source})"
    return {
        "better": f"These levels beat {rival}.",
        "worse": f"These levels did worse than {rival}. Prefer it: {setting(verdict.best_run)}.",
        "within noise": f"The difference from {rival} is within noise.",
        None: f"The trials are too few to compare these levels with {rival}.",
    }[verdict.comparison]


def _name(term: Term) -> str:
    return "×".join(term)


def _quantity(analysis: Analysis, value: float) -> str:
    text = number(value, digits_to_tell_apart(analysis.data.values[:1000].tolist()))
    return f"{text}{' ' * (analysis.unit != '%')}{analysis.unit}" if analysis.unit else text


def _interval(analysis: Analysis, low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return ""
    return f" (95% interval {_quantity(analysis, low)} to {_quantity(analysis, high)})"
