"""The short answer of an analysis: the best levels, and how sure they are."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from orthoshop_analysis.reports.conclusion import conclusion_of, failures_of, with_restarts
from orthoshop_analysis.reports.outlook import interval, off_target, predicted_figure, quantity
from orthoshop_analysis.reports.scope import gaps_of, scope_of
from orthoshop_analysis.stats.confirmation import Confirmation
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.standing import idle_factors, partners_of, standing_of
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import (
    counted,
    digits_to_tell_apart,
    listing,
    measure,
    p_value,
    setting,
    some_of,
)

_MOST_NAMED = 8


def answer_of(analysis: Analysis) -> list[str]:
    """Two sentences. More follow only for failures, a missed target or a second choice."""
    if not analysis.has_best:
        return conclusion_of(analysis)
    exceptions = (" ".join(part(analysis)) for part in (failures_of, off_target, with_restarts))
    certainty = " ".join([_certainty(analysis), *gaps_of(analysis)])
    return [_choice(analysis), certainty, *filter(None, exceptions)]


def best_levels_table(analysis: Analysis) -> Table | None:
    """The factors that matter most come first, and those that do not are muted."""
    if not analysis.has_best:
        return None
    standing, advice, idle = standing_of(analysis), analysis.recommendation, idle_factors(analysis)
    sign, rows = advice.evidence.sign, []
    for name in _by_importance(analysis):
        values = standing.beside_partners.get(name, standing.levels[name].values)
        test = advice.evidence.tests.get((name,))
        rows.append(
            {
                "factor": name,
                "meaning": analysis.meanings.get(name, ""),
                "best": str(analysis.best[name]),
                "as good": _as_good(analysis, name),
                "at best": values[advice.best[name]],
                "at worst": sign * np.fmax.reduce(sign * values),
                "p": test.p if test and test.p is not None else np.nan,
            }
        )
    frame = pd.DataFrame(rows)
    figures = frame[["at best", "at worst"]]
    # Else a mean of 0 would show the rounding of the fit, as 3.553e-15.
    frame[figures.columns] = figures.mask(figures.abs() < 1e-13 * figures.abs().max(axis=None), 0)
    digits = digits_to_tell_apart(figures.to_numpy().ravel(), 2 if standing.unit == "s" else 4)
    show = partial(measure, unit=standing.unit, digits=digits)
    return Table(
        "best-levels",
        f"{'Predicted best' if analysis.is_overruled else 'Best'} levels, by the "
        f"{standing.quantity}",
        frame.loc[:, (frame.notna() & (frame != "")).any()],
        " ".join(_notes(analysis, frame)),
        {"at best": show, "at worst": show, "p": p_value},
        muted=[at for at, name in enumerate(frame["factor"]) if name in idle],
    )


def levels_frame(analysis: Analysis) -> pd.DataFrame:
    """A row for each level of each factor."""
    standing, advice = standing_of(analysis), analysis.recommendation
    rows = [
        {
            "factor": name,
            "level": level,
            standing.quantity: value,
            "low": low,
            "high": high,
            "best": analysis.has_best and code == advice.best[name],
            "as_good": code in advice.ties.get(name, ()),
        }
        for name, figures in standing.levels.items()
        for code, (level, value, low, high) in enumerate(
            zip(analysis.data.levels[name], *figures, strict=True)
        )
    ]
    # Else whole levels would turn into fractions beside those of another factor.
    levels = pd.Series([row["level"] for row in rows], dtype=object)
    return pd.DataFrame(rows).assign(level=levels)


def _choice(analysis: Analysis) -> str:
    idle, sign = idle_factors(analysis), analysis.recommendation.evidence.sign
    measured = standing_of(analysis).quantity
    aim = f"the {'lowest' if sign > 0 else 'highest'} {measured}"
    if analysis.target is not None:
        aim += f" and a mean near {analysis.target:g}"
    if analysis.confirmation and analysis.is_overruled:
        return f"For {aim}, choose {listing(_each(analysis.confirmation.best_run))}."
    pooled = [x for x in analysis.data.factors if (x,) in analysis.pooled]
    named = [x for x in _by_importance(analysis) if x not in (*idle, *pooled)]
    chosen = _each({name: analysis.best[name] for name in named})
    if len(idle) == len(analysis.data.factors):
        return f"No level of any factor is clearly better than another for {aim}."
    clauses = [f"choose {some_of(chosen, 'other level', _MOST_NAMED)}"] * bool(chosen)
    if idle:
        names = some_of(idle, "other factor", _MOST_NAMED)
        clauses.append(
            f"for {names}, no level is clearly better"
            if chosen
            else f"no level of {names} is clearly better"
        )
    if pooled:
        untested = listing(_each({name: analysis.best[name] for name in pooled}))
        clauses.append(
            f"{untested} {'look' if pooled[1:] else 'looks'} best, but pooling leaves that untested"
        )
    return f"For {aim}, {'; '.join(clauses)}."


def _each(levels: Mapping[str, object]) -> list[str]:
    return [f"{name} = {level}" for name, level in levels.items()]


def _certainty(analysis: Analysis) -> str:
    if analysis.confirmation:
        return _confirmed(analysis, analysis.confirmation)
    if all(test.p is None for test in analysis.recommendation.evidence.tests.values()):
        return "There is no estimate of the noise, so none of this is tested, and it may be chance."
    trials = counted(len(analysis.data.values), "trial")
    if analysis.prediction is None:
        return f"That rests on {trials}, and no fresh trials have confirmed it."
    return (
        f"From {trials}, the best levels are predicted to give a {predicted_figure(analysis)} of "
        f"{quantity(analysis, analysis.prediction.value)}"
        f"{interval(analysis, analysis.prediction.low, analysis.prediction.high)}, which no fresh "
        "trials have confirmed."
    )


def _confirmed(analysis: Analysis, verdict: Confirmation) -> str:
    if not verdict.trials:
        return f"The best levels failed in each of {counted(verdict.failed, 'fresh trial')}."
    levels = "the best levels"
    if verdict.comparison == "worse":
        levels = "the levels that were predicted to be best"
    elif verdict.levels != analysis.best:
        levels = f"other levels ({setting(verdict.levels)})"
    trials = counted(verdict.trials + verdict.failed, "fresh trial")
    trials += f", of which {verdict.failed:,} failed" * bool(verdict.failed)
    if verdict.observed is None:
        result = f"reached the target only {counted(verdict.successes, 'time')}"
    else:
        result = f"gave {quantity(analysis, verdict.observed)}"
        result += interval(analysis, verdict.low, verdict.high)
    if verdict.prediction and verdict.held is not None:
        predicted = quantity(analysis, verdict.prediction.value)
        result += ", as predicted" if verdict.held else f", not the predicted {predicted}"
    rival = "the best combination tried before"
    theirs = verdict.best_run_observed
    score = "" if theirs is None else f" ({quantity(analysis, theirs)})"
    beside = {
        "same": "; no combination tried before did better",
        "better": f", and beat {rival}{score}",
        "worse": f", and did worse than this combination{score}",
        "within noise": f", and were within noise of {rival}{score}",
        None: "",
    }[verdict.comparison]
    return f"In {trials}, {levels} {result}{beside}."


def _by_importance(analysis: Analysis) -> list[str]:
    tests, idle = analysis.recommendation.evidence.tests, idle_factors(analysis)

    def place(name: str) -> tuple[bool, float, int]:
        test = tests.get((name,))
        return name in idle, 1 if test is None or test.p is None else test.p, analysis.ranks[name]

    return sorted(analysis.data.factors, key=place)


def _as_good(analysis: Analysis, factor: str) -> str:
    ties = analysis.recommendation.ties.get(factor, [])
    if ties and len(ties) == len(analysis.failures.of_levels[factor]) - 1:
        partners = {name: analysis.best[name] for name in partners_of(analysis, factor)}
        is_chosen = partners and factor not in idle_factors(analysis)
        return f"any, with {setting(partners)}" if is_chosen else "any"
    return some_of([str(analysis.data.levels[factor][code]) for code in ties], "other")


def _notes(analysis: Analysis, frame: pd.DataFrame) -> Iterator[str]:
    if analysis.is_overruled:
        yield "In fresh trials another combination beat these levels, so the answer names that."
    if analysis.failures.bars:
        yield "A level that often fails is not recommended, whatever its other results."
    yield "The figures are for each factor's best and worst level."
    if frame["as good"].any():
        yield 'A level that is "as good" is within noise of the best.'
    if frame["p"].notna().any():
        yield "p is the chance of so large an effect from noise alone."
    if paired := [name for name in frame["factor"] if partners_of(analysis, name)]:
        yield f"{listing(paired)} interact, so each is shown at its partner's best level."
    if adjusting := analysis.recommendation.adjusting:
        yield f"The mean was brought towards its target by {listing(adjusting)}."
    yield from scope_of(analysis)
