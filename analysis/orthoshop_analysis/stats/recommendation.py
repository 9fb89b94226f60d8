"""The best levels, and which others cannot be told from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from scipy.special import stdtrit

from orthoshop_analysis.stats.anova import Source
from orthoshop_analysis.stats.censored import fit_law
from orthoshop_analysis.stats.choice import lowest, manageable
from orthoshop_analysis.stats.effects import Means, term_means
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.laws import LOG_NORMAL, Law
from orthoshop_analysis.stats.model import ALPHA, Fit, Model
from orthoshop_analysis.terms import Term

Basis = Literal["mean", "median time", "success rate", "S/N ratio"]


class Test(Protocol):
    @property
    def p(self) -> float | None: ...

    @property
    def significant(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the choice rests on: a response to make low or high, and a test of each term."""

    basis: Basis
    data: Experiment
    tests: Mapping[Term, Test]
    # 1 to minimise, -1 to maximise.
    sign: int
    law: Law = LOG_NORMAL


@dataclass(frozen=True, eq=False)
class Recommendation:
    evidence: Evidence
    # Of the factors that were not pooled and the interactions that count. None if rows are too few.
    fit: Fit | None
    pairs: list[Term]
    # Positions among each factor's levels.
    best: dict[str, int]
    ties: dict[str, list[int]]
    # The level means of the factors that the fit leaves out, which decide for those.
    others: dict[str, Means]
    best_run: int


def recommend(evidence: Evidence) -> Recommendation:
    data, tests = evidence.data, evidence.tests
    mains = [term for term in tests if len(term) == 1]
    # An interaction that was asked for and cannot be tested is given the benefit of the doubt.
    counting = [t for t in tests if len(t) == 2 and (tests[t].significant or tests[t].p is None)]
    pairs: list[Term] = []
    for pair in manageable(data, sorted(counting, key=lambda term: tests[term].p or 0)):
        if (model := Model(data, [*mains, *pairs, pair])).rank == model.size:
            pairs.append(pair)
    model = Model(data, [*mains, *pairs])
    fit = fit_law(model, evidence.law) if model.rank == model.size else None

    completed = data.with_values(fit.completed) if fit else data
    chosen = lowest(model, evidence.sign * fit.coefficients[None]) if fit else {}
    best = {name: int(codes[0]) for name, codes in chosen.items()}
    # Levels are told apart only for a factor that the tests find to matter at all.
    matter = {name for term in tests if tests[term].significant for name in term}
    ties = {
        name: _ties(fit, best, name, name in matter)
        for name in best
        if fit and tests[name,].p is not None
    }
    everything = Model(completed, [*((name,) for name in data.factors), *data.block_terms])
    others = {
        name: term_means(completed, (name,), Source("error", 0, 0.0), [everything])
        for name in data.factors
        if name not in best
    }
    best |= {name: int((evidence.sign * means.values).argmin()) for name, means in others.items()}
    best = {name: best[name] for name in data.factors}
    return Recommendation(
        evidence, fit, pairs, best, ties, others, _best_run(completed, evidence.sign)
    )


def _ties(fit: Fit, best: dict[str, int], factor: str, matters: bool) -> list[int]:
    """The levels within noise of the best, the other factors staying at theirs.

    The best level was picked after the fact, so Bonferroni's bound covers all pairs of levels.
    """
    count = len(fit.model.experiment.levels[factor])
    codes = {name: np.full(count, code) for name, code in best.items()}
    rows = fit.model.rows(codes | {factor: np.arange(count)})
    rows -= rows[best[factor]].copy()
    errors = fit.standard_errors(rows)
    if errors is None:
        return []
    limits = stdtrit(fit.df, 1 - ALPHA / (count * (count - 1))) * errors
    close = (np.abs(rows @ fit.coefficients) <= limits) | (not matters)
    data = fit.model.experiment
    if not data.reached.all():
        # A level that never succeeded has a boundless standard error, yet it is no contender.
        close &= np.bincount(data.codes[factor][data.cell], data.reached) > 0
    return [int(code) for code in np.flatnonzero(close) if code != best[factor]]


def _best_run(data: Experiment, sign: int) -> int:
    """The run with the best mean, once the differences between blocks are taken out."""
    values = data.values
    if data.block:
        block = data.codes[data.block][data.cell]
        values = values - (np.bincount(block, values) / np.bincount(block))[block]
    run = data.run[data.cell]
    return int((sign * np.bincount(run, values) / np.bincount(run)).argmin())
