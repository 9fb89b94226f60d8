"""A comparison in words."""

import numpy as np

from orthoshop_analysis.comparing.comparison import Comparison, Pair
from orthoshop_analysis.comparing.scores import Scores
from orthoshop_analysis.stats.model import ALPHA
from orthoshop_analysis.wording import counted, listing, number, p_phrase, some_of

_MOST_NAMED = 5


def verdict_of(comparison: Comparison, conditions: str = "") -> str:
    """One paragraph: who is best, who cannot be told from it, and on what evidence."""
    if withheld := comparison.scores.withheld:
        return withheld
    sentences = [
        *_answer(comparison),
        _solved(comparison.scores),
        _ranks(comparison.scores),
        _overall(comparison),
        _head_to_head(comparison),
        _method(comparison),
        conditions,
    ]
    return " ".join(filter(None, sentences))


def answer_of(comparison: Comparison) -> list[str]:
    """Who is best, and how clearly it leads the next."""
    scores, nearest = comparison.scores, comparison.pairs[0]
    if scores.withheld:
        return [scores.withheld]
    rival = nearest.b + ", the next in rank," * bool(comparison.pairs[1:])
    return [
        " ".join(_answer(comparison)),
        *filter(None, [_solved(scores)]),
        f"{_by(scores)}, {nearest.a} beat {rival} on {counted(nearest.wins, 'instance')}, tied on "
        f"{nearest.ties:,} and lost on {nearest.losses:,} ({p_phrase(nearest.p)}).",
    ]


def cautions_of(comparison: Comparison) -> list[str]:
    scores, cautions = comparison.scores, []
    lacking = "Trials are unsolved" if scores.run_times else "Results are failed or missing"
    totals = zip(scores.solvers, scores.failed.sum(axis=0), scores.trials.sum(axis=0), strict=True)
    if counts := [f"{lost:,} of {trials:,} for {name}" for name, lost, trials in totals if lost]:
        cautions.append(
            f"{lacking}: {some_of(counts, 'other')}. On each instance, the "
            "solver with the larger share of those ranks lower, whatever its other results."
        )
    if scores.is_known.any() and not scores.is_known.all():
        cautions.append(
            f"Only {scores.is_known.sum():,} of the {len(scores.instances):,} instances have a "
            "best known value. The gaps are for those, and the ranks and tests for all."
        )
    beaten = scores.sign * (scores.best - scores.best_known[:, None]) < 0
    if records := [f"{scores.solvers[j]} on {scores.instances[i]}" for i, j in np.argwhere(beaten)]:
        cautions.append(f"Better than the best known value: {some_of(records, 'other')}.")
    held = [f"{x.a} against {x.b}" for x in comparison.pairs if x.p < ALPHA and not x.better]
    if held and not scores.withheld:
        cautions.append(
            f"The p value of {some_of(held, 'other pair')} is small, but is not claimed, because "
            "Friedman's test finds no difference."
        )
    return cautions


def _answer(comparison: Comparison) -> list[str]:
    scores, best, pairs = comparison.scores, comparison.best, comparison.pairs_of_best
    count, where = len(scores.solvers), f"on {counted(len(scores.instances), 'instance')}"
    leaders = [
        x
        for x, standing in zip(scores.solvers, scores.standings, strict=True)
        if standing == scores.standings[0]
    ]
    beaten = [pair.b for pair in pairs if pair.better == best]
    level = [pair.b for pair in pairs if pair.better is None]
    ahead = [pair.b for pair in pairs if pair.better == pair.b]
    if (scores.ranks == scores.ranks[0, 0]).all():
        return [f"The {count} solvers tie {where}."]
    if len(beaten) == len(pairs):
        if count == 2:
            return [f"{best} is better than {beaten[0]} {where}."]
        return [
            f"{best} is the best of {count} solvers {where}, and better than each of the others."
        ]
    first = f"{_names(leaders)} share the first rank" if leaders[1:] else f"{best} ranks first"
    first += f" of {count} solvers {where}"
    if scores.par2 is not None:
        first += " by PAR2"
    if len(scores.instances) < comparison.fewest_instances:
        these, fewest = "these" if scores.instances[1:] else "this one", comparison.fewest_instances
        return [
            f"{first}, and that holds for {these} alone:",
            f"to tell any two of them apart takes at least {fewest} instances.",
        ]
    sentences = [f"{first}."]
    if level:
        sentences = [
            f"{first}, but {_names(level)} cannot be told from {best if leaders[1:] else 'it'}."
        ]
    if beaten:
        sentences.append(f"{best} is better than {_names(beaten)}.")
    if ahead:
        sentences.append(
            f"Head to head, by the size of the differences, it is worse than {_names(ahead)}."
        )
    return sentences


def _solved(scores: Scores) -> str:
    if not scores.run_times:
        failed = (scores.failed == scores.trials).all(axis=0)
        names = [name for name, always in zip(scores.solvers, failed, strict=True) if always]
        return f"No trial of {_names(names)} gave a result." if names else ""
    counts = []
    for at, name in enumerate(scores.solvers[:_MOST_NAMED]):
        par2 = "" if scores.par2 is None else f" (PAR2 {number(scores.par2[at], 3)} s)"
        counts.append(f"{name} solved {scores.solved[at]:,}{par2}")
    trials = scores.trials.sum(axis=0)
    each = f"Of {counted(int(trials[0]), 'trial')} each, " if np.ptp(trials) == 0 else "In all, "
    return f"{each}{listing(counts)}."


def _ranks(scores: Scores) -> str:
    shown = scores.solvers[:_MOST_NAMED]
    whose = f" of the first {len(shown)}" if shown != scores.solvers else ""
    ranks = (
        f"{rank:.2f} for {name}"
        for name, rank in zip(shown, scores.ranks.mean(axis=0), strict=False)
    )
    text = f"{_by(scores)}, the mean ranks{whose} are {listing(ranks)}."
    gaps = [
        f"{gap:.2f}% for {name}"
        for name, gap in zip(shown, scores.mean_gaps, strict=False)
        if not np.isnan(gap)
    ]
    if gaps and scores.is_known.all():
        text += f" The mean gap to the best known values is {listing(gaps)}."
    return text


def _by(scores: Scores) -> str:
    return (
        f"By {scores.response}, where {'smaller' if scores.goal == 'min' else 'larger'} is better"
    )


def _overall(comparison: Comparison) -> str:
    scores = comparison.scores
    if (test := comparison.friedman) is None or len(scores.instances) < 2:
        return ""
    finding = "finds that the solvers differ" if test.p < ALPHA else "finds no difference"
    figures = f"χ² = {test.statistic:.2f}, df = {len(scores.solvers) - 1}, {p_phrase(test.p)}"
    return f"Friedman's test {finding} ({figures})."


def _head_to_head(comparison: Comparison) -> str:
    def record(pair: Pair) -> str:
        return f"{pair.wins:,}/{pair.ties:,}/{pair.losses:,} against {pair.b} ({p_phrase(pair.p)})"

    records = listing(map(record, comparison.pairs_of_best[: _MOST_NAMED - 1]))
    return f"The wins, ties and losses of {comparison.best} are {records}."


def _method(comparison: Comparison) -> str:
    holm = " with Holm's correction," if comparison.pairs[1:] else ""
    test = "Wilcoxon's signed-rank test over the instances"
    return f"Pairs are tested by {test},{holm} at the {ALPHA:.0%} level."


def _names(solvers: list[str]) -> str:
    return some_of(solvers, "other", most=8)
