"""The best levels, and which others cannot be told from them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.anova import anova
from orthoshop_analysis.stats.censored import fit_law
from orthoshop_analysis.stats.choice import Exclusions, Settings, candidates, lowest, manageable
from orthoshop_analysis.stats.confounding import own_df
from orthoshop_analysis.stats.coverage import is_nested
from orthoshop_analysis.stats.evidence import Evidence
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.fit import Fit, least_squares
from orthoshop_analysis.stats.model import ALPHA, Model
from orthoshop_analysis.stats.observations import Booleans, Floats
from orthoshop_analysis.stats.spread import own_spread
from orthoshop_analysis.terms import Term

# Up to so many pairs of factors with untried levels are tested for an interaction unasked.
_MAX_UNASKED = 6


@dataclass(frozen=True, eq=False)
class Recommendation:
    evidence: Evidence
    # Of the factors that were not pooled and the interactions that count.
    fit: Fit
    pairs: list[Term]
    # The fit that chose, which has the pooled factors too, and what it chose from.
    chooser: Fit
    candidates: list[Settings]
    # Positions among each factor's levels.
    best: dict[str, int]
    ties: dict[str, list[int]]
    best_run: dict[str, int]
    # The factors that were set to bring the mean onto a target.
    adjusting: tuple[str, ...] = ()


def recommend(evidence: Evidence, exclusions: Exclusions) -> Recommendation:
    data, tests = evidence.data, evidence.tests
    mains: list[Term] = [term for term in tests if len(term) == 1]
    pairs = _counting_pairs(evidence, mains, exclusions)
    model = Model(data, [*mains, *pairs])
    fit = chooser = fit_law(model, evidence.law) or least_squares(model)
    completed = data.scored(fit.completed)
    if len(mains) < len(data.factors):
        chooser = least_squares(Model(completed, [*((name,) for name in data.factors), *pairs]))
    groups = candidates(chooser.model, exclusions)
    chosen = lowest(chooser.model, groups, evidence.sign * chooser.coefficients[None])
    best = {name: int(chosen[name][0]) for name in data.factors}

    # Levels are told apart only for a factor that the tests find to matter at all.
    matter = evidence.mattering | {name for pair in pairs if pair not in tests for name in pair}
    recorded = least_squares(Model(evidence.recorded, model.terms)) if evidence.recorded else None
    ties = {}
    for (name,) in mains:
        if tests[name,].p is not None:
            rivals, eligible = _rivals(chooser, groups, best, name, evidence.sign)
            if name in matter:
                eligible &= _close(fit, recorded, rivals, best, name, evidence.sign)
            ties[name] = [int(code) for code in np.flatnonzero(eligible) if code != best[name]]
    best_run = _best_run(completed, evidence.sign, exclusions)
    return Recommendation(evidence, fit, pairs, chooser, groups, best, ties, best_run)


def _counting_pairs(evidence: Evidence, mains: list[Term], exclusions: Exclusions) -> list[Term]:
    data, tests = evidence.data, dict(evidence.tests)
    # Adding up effects across a gap in the table is safe only if the two factors do not interact.
    gaps = [pair for pair in exclusions.untried if not {pair, pair[::-1]} & tests.keys()]
    for pair in gaps if len(gaps) <= _MAX_UNASKED else []:
        small = np.prod(data.shape(pair)) <= 2 * len(data.run_codes[pair[0]]) <= 1000
        if small and all((name,) in mains for name in pair):
            found = anova(Model(evidence.recorded or data, [*mains, pair])).terms[pair]
            tests |= {pair: found} if found.significant else {}
    # An interaction that was asked for and cannot be tested is given the benefit of the doubt.
    counting = [t for t in tests if len(t) == 2 and (tests[t].significant or tests[t].p is None)]
    pairs: list[Term] = []
    for pair in manageable(data, sorted(counting, key=lambda term: tests[term].p or 0)):
        added = Model(data, [*mains, *pairs, pair]).rank - Model(data, [*mains, *pairs]).rank
        if added == own_df(data, pair) > 0:
            pairs.append(pair)
    return pairs


def _rivals(
    chooser: Fit, groups: list[Settings], best: dict[str, int], factor: str, sign: int
) -> tuple[Settings, Booleans]:
    """A setting with each level of the factor, and whether it could be recommended.

    The other factors stay at their best. Only one that is nested with it, as a line with its ovens,
    takes the best level that goes with the new one.
    """
    model, group = chooser.model, next(each for each in groups if factor in each)
    data = model.experiment
    count = len(data.levels[factor])
    rivals = {name: np.full(count, code) for name, code in best.items()}
    rivals[factor] = np.arange(count)
    stays = np.ones(len(group[factor]), dtype=bool)
    for name in group.keys() - {factor}:
        if not (is_nested(data, name, factor) or is_nested(data, factor, name)):
            stays &= group[name] == best[name]
    group = {name: codes[stays] for name, codes in group.items()}
    order = np.argsort(sign * model.rows(group) @ chooser.coefficients)
    levels, places = np.unique(group[factor][order], return_index=True)
    for name, codes in group.items():
        rivals[name][levels] = codes[order[places]]
    eligible = np.isin(np.arange(count), levels)
    # A level that never succeeded has a boundless standard error, yet it is no contender.
    return rivals, eligible & (data.totals([factor], data.successes) > 0)


def _close(
    fit: Fit, recorded: Fit | None, rivals: Settings, best: dict[str, int], factor: str, sign: int
) -> Booleans:
    """Which of the rivals are within noise of the best.

    The best level was picked after the fact, so Bonferroni's bound covers all pairs of levels.
    """
    model, count = fit.model, len(rivals[factor])
    rows = model.rows(rivals) - model.rows({name: np.array([x]) for name, x in best.items()})
    partners = tuple(x for term in model.terms if factor in term for x in term if x != factor)
    linear = recorded or fit
    errors: Floats | None
    df: Floats | int
    if spread := own_spread(linear, (factor,), partners):
        judge, (errors, df) = linear, spread.errors(rows)
    else:
        judge = linear if linear.model.experiment.seed else fit
        errors, df = judge.standard_errors(rows), judge.df
    if errors is None:
        return np.zeros(count, dtype=bool)
    limits = stdtrit(df, 1 - ALPHA / max(count * (count - 1), 2)) * errors
    slack = np.sqrt(judge.model.experiment.rounding)
    return np.asarray(sign * rows @ judge.coefficients <= limits + slack)


def _best_run(data: Experiment, sign: int, exclusions: Exclusions) -> dict[str, int]:
    """The run with the best mean, once the differences between strata are taken out."""
    values = data.centred_means - Model(data, []).fit(data.centred_means)[1]
    means = np.bincount(data.run, values * data.weights) / np.bincount(data.run, data.weights)
    return exclusions.best_run(data, sign * means)
