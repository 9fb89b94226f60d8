"""What an analysis found, in plain words."""

from collections.abc import Iterator

import numpy as np

from orthoshop_analysis.reports.outlook import confirmation_of, prediction_of, quantity
from orthoshop_analysis.reports.scope import scope_of
from orthoshop_analysis.stats.failures import Bar
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.terms import Term
from orthoshop_analysis.wording import (
    counted,
    listing,
    number,
    p_phrase,
    percent,
    setting,
    some_of,
)

# A rank is called stable if this share of the resamples keep it.
STABLE = 0.8


def conclusion_of(analysis: Analysis) -> list[str]:
    """Short paragraphs: what matters, the best levels, how sure that is, and what to expect."""
    data = analysis.data
    if analysis.withheld:
        return [analysis.withheld]
    if not data.reached.any():
        return [
            f"None of the {counted(len(data.values), 'trial')} reached the target, so the expected "
            "running time is infinite and no level can be recommended. The times below measure "
            "only the budget. Raise the budget, ease the target, or analyse the solution quality."
        ]
    if not analysis.has_best:
        return [
            f"Every trial gave {analysis.response} {quantity(analysis, data.values[0])}, so no "
            "factor has an effect on it and all levels tie. Try another response or wider levels."
        ]
    parts = (
        failures_of,
        _effects,
        _best_levels,
        _ratios,
        _ranks,
        _successes,
        prediction_of,
        scope_of,
        confirmation_of,
    )
    return [text for part in parts if (text := " ".join(part(analysis)))]


def failures_of(analysis: Analysis) -> Iterator[str]:
    failures = analysis.failures
    # In a small array, one failing run bars each of its pairs of levels. One of them says it all.
    bars = {failures.trials.cells_with(bar.setting).tobytes(): bar for bar in failures.bars[::-1]}
    if counts := list(map(_losses_of, reversed(bars.values()))):
        yield (
            "Clearly more trials failed, timed out or have no result with "
            f"{some_of(counts, 'other')}. Whatever the other trials scored, "
            f"{'these are' if counts[1:] else 'that is'} not recommended."
        )
    if counts or analysis.run_times:
        return
    doubtful = [
        f"{setting({name: level})} lost {tally.lost:,} of {counted(tally.trials, 'trial')}"
        for name, level in analysis.best.items()
        if (tally := failures.of_levels[name][level]).lost > 1
        and tally.share > 2 * (failures.total - tally).share
    ]
    if doubtful:
        yield f"Of the best levels, {listing(doubtful)}. That may be chance, but find out why."


def _losses_of(bar: Bar) -> str:
    levels = setting(bar.setting, " with ")
    own, others = (f"{tally.lost:,} of {tally.trials:,}" for tally in (bar.tally, bar.others))
    return f"{levels} ({own}{bar.counting}, against {others})"


def _effects(analysis: Analysis) -> Iterator[str]:
    evidence = analysis.recommendation.evidence
    tests = evidence.tests
    subject = {
        "mean": analysis.response,
        "geometric mean": f"{analysis.response}, in percent of each instance's size",
        "median time": f"the median {analysis.response}",
    }.get(evidence.basis, f"the {evidence.basis}")
    by_rank = sorted(analysis.ranks, key=analysis.ranks.__getitem__)
    if not np.ptp(analysis.data.values) or not analysis.data.run.any():
        return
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
    if evidence.basis == "S/N ratio" and analysis.target is None:
        levers = [
            term[0]
            for term, source in analysis.anova.terms.items()
            if len(term) == 1 and term in unclear and source.significant
        ]
        if levers:
            names = listing(levers, "or")
            yield f"To bring the mean onto its target, adjust {names}. Name the target to see how."


def _best_levels(analysis: Analysis) -> Iterator[str]:
    advice, levels = analysis.recommendation, analysis.data.levels
    aim = "lowest" if advice.evidence.sign > 0 else "highest"
    aim = f"the {aim} {advice.evidence.basis}"
    if analysis.failures.bars:
        aim += " among those that finish"
    if analysis.target is not None:
        aim += f" and a mean near {analysis.target:g}"
    yield f"Best levels, for {aim}: {setting(analysis.best)}."
    if advice.adjusting:
        yield f"The mean was brought towards the target by {listing(advice.adjusting)}."
    elif analysis.target is not None:
        yield "No factor clearly moves the mean, so none can bring it onto the target."
    if advice.pairs:
        pairs = listing(map(_name, advice.pairs))
        yield f"They allow for the interaction{'s' * (len(advice.pairs) > 1)} {pairs}."
    free = [
        name
        for name, codes in advice.ties.items()
        if 0 < len(codes) == len(analysis.failures.of_levels[name]) - 1
    ]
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


def _ratios(analysis: Analysis) -> Iterator[str]:
    """Where each run met several conditions, the ratio says which setting stands them best."""
    effects = analysis.signal_noise.effects
    if effects and analysis.data.condition and analysis.goal != "nominal":
        best = analysis.named(effects.best)
        levels = "The same levels" if best == analysis.best else f"The levels {setting(best)}"
        yield (
            f"{levels} stand the conditions best, with a predicted S/N ratio of "
            f"{number(effects.prediction)} dB."
        )


def _ranks(analysis: Analysis) -> Iterator[str]:
    stability, ranks = analysis.stability, analysis.ranks
    if stability is None or len(ranks) == 1:
        return
    by_rank = sorted(ranks, key=ranks.__getitem__)
    means = "plain means" if analysis.time_model else "level means"
    yield f"By the range of their {means}, the factors rank {', '.join(by_rank)}."
    stable = [name for name in by_rank if stability.rank_kept[name] >= STABLE]
    resamples = f"{stability.resamples:,} resamples of the {stability.drawn}"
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
            f"{quantity(analysis, overall.expected_time)}."
        )
    yield from with_restarts(analysis)


def with_restarts(analysis: Analysis) -> Iterator[str]:
    if analysis.run_times and analysis.recommendation.evidence.basis == "rank by time":
        cheapest = {
            name: int(np.argmin([each.expected_time for each in levels]))
            for name, levels in analysis.run_times.levels.items()
        }
        if others := dict(cheapest.items() - analysis.recommendation.best.items()):
            yield (
                "If a cut-off trial is run again until it succeeds, the expected running time is "
                f"lowest with {setting(analysis.named(dict(sorted(others.items()))))} instead."
            )


def _name(term: Term) -> str:
    return "×".join(term)
