"""From a table of trials to an Analysis."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd

from orthoshop_analysis.stats import checks
from orthoshop_analysis.stats.anova import anova, between_runs, error_parts
from orthoshop_analysis.stats.censored import time_model
from orthoshop_analysis.stats.choice import Exclusions
from orthoshop_analysis.stats.confounding import partly_confounded
from orthoshop_analysis.stats.coverage import is_balanced, untried_pairs
from orthoshop_analysis.stats.diagnostics import diagnose
from orthoshop_analysis.stats.effects import means_of
from orthoshop_analysis.stats.evidence import Evidence, evidence_of
from orthoshop_analysis.stats.failures import Failures
from orthoshop_analysis.stats.layout import Layout, read_trials
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.prediction import predict
from orthoshop_analysis.stats.preparation import prepare
from orthoshop_analysis.stats.readings import doubt_about
from orthoshop_analysis.stats.recommendation import recommend
from orthoshop_analysis.stats.relative import relative_anova, with_tests_of
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.run_times import run_times
from orthoshop_analysis.stats.signal_noise import Goal, signal_noise
from orthoshop_analysis.stats.stability import stability
from orthoshop_analysis.stats.swings import with_swings
from orthoshop_analysis.stats.target import aimed, steadiest
from orthoshop_analysis.terms import Level, Term, parse_interactions
from orthoshop_analysis.wording import unit_of


def analyze(
    table: pd.DataFrame,
    response: str | Sequence[str],
    factors: Sequence[str] | Mapping[str, Sequence[Level]],
    *,
    goal: str = "min",
    target: float | None = None,
    interactions: Sequence[str] = (),
    pool: Sequence[str] = (),
    block: str | None = None,
    seed: str | None = None,
    noise: Sequence[str] = (),
    readings: bool | None = None,
    specimen: str | None = None,
    references: Mapping[str, float | None] | None = None,
    timed: bool = False,
    reached: str | None = None,
    cutoff: float | None = None,
    unit: str | None = None,
    meanings: Mapping[str, str] | None = None,
    planned: int | None = None,
    resamples: int = 1000,
) -> Analysis:
    """Analyses a table with a row a trial, or with a response column a replicate or a condition.

    An empty response is a failed trial. With `references`, the response becomes the percent gap to
    its block's reference, or else to the block's best trial. A response is a run time if `timed`,
    if the column `reached` says which trials met their target, or if `cutoff` is their budget.
    """
    responses = [response] if isinstance(response, str) else list(response)
    declared = factors if isinstance(factors, Mapping) else dict.fromkeys(factors)
    layout = Layout(responses, declared, block, reached, cutoff, seed, noise, readings, specimen)
    timed = timed or reached is not None or cutoff is not None
    checks.check_request(table, layout, goal, target, timed)
    goal = cast(Goal, goal)
    trials, specimens = read_trials(table, layout)
    checks.check_trials(table, layout, trials, timed)
    trials, results, data, used = prepare(trials, specimens, layout, references, goal == "max")
    failed = len(trials.values) - len(data.values)

    pairs = parse_interactions(interactions, data.factors)
    mains: list[Term] = [(factor,) for factor in data.factors]
    pooled = checks.pooled_terms(pool, data.factors, pairs)
    terms = [term for term in (*mains, *pairs) if term not in pooled]
    data = with_swings(data, terms)
    variances = anova(Model(data, terms))
    # Failures can confound terms too, but they are a finding and no fault of the table.
    designed = anova(Model(trials.scored(np.zeros(len(trials.cell))), terms)) if failed else None
    checks.check_terms(table, variances, designed)
    parts = error_parts(variances)
    means = means_of(variances.fit, [*mains, *pairs])
    level_means = {name: means[name,] for name in data.factors}

    not_run = max((planned or 0) - len(trials.values), 0)
    failures = Failures(trials, complete=not not_run)
    exclusions = Exclusions.of(data, untried_pairs(trials, data), failures.bars)
    ratios = signal_noise(results, goal, terms, exclusions)
    times = time_model(data, terms) if timed else None
    sign = -1 if goal == "max" else 1
    evidence = evidence_of(variances, times, sign)
    if not (timed or goal == "nominal") and (of_logs := relative_anova(variances)):
        evidence = Evidence("geometric mean", of_logs.fit.model.experiment, of_logs.terms, sign)
        variances = with_tests_of(of_logs, variances)
    advice = expectation = recommend(evidence, exclusions)
    if goal == "nominal":
        if ratios.effects is None:
            checks.refuse_undefined(table, ratios)
        advice = steadiest(ratios.effects.anova, exclusions)
        if target is not None:
            advice = aimed(advice, expectation, level_means, ratios, target, exclusions)
    doubt = None
    if readings is None and not timed and not noise:
        doubt = doubt_about(variances, pd.factorize(specimens[~np.isnan(trials.values)])[0])
    misfit = between_runs(variances) if data.sampled else parts
    return Analysis(
        layout=layout,
        headers=list(map(str, table.columns)),
        data=data,
        response=_common_name(responses) if used is None else "gap",
        unit=(unit or unit_of(responses[0])) if used is None else "%",
        goal=goal,
        target=target,
        meanings=meanings or {},
        references=used,
        known_references=sum((references or {}).get(name) is not None for name in used or ()),
        pooled=pooled,
        failed=failed,
        not_run=not_run,
        failures=failures,
        exclusions=exclusions,
        balanced=is_balanced(data),
        anova=variances,
        error_parts=parts,
        misfit=misfit.lack_of_fit if misfit else None,
        partly_confounded=partly_confounded(variances),
        diagnostics=diagnose(data, variances),
        readings_doubt=doubt,
        means=level_means,
        pair_means={pair: means[pair] for pair in pairs},
        signal_noise=ratios,
        run_times=run_times(data) if timed else None,
        time_model=times,
        recommendation=advice,
        expectation=expectation,
        prediction=predict(data, expectation, advice.best, chosen=advice is expectation),
        stability=stability(variances.fit, level_means, advice, resamples),
    )


def _common_name(responses: list[str]) -> str:
    """Replicates named "time 1" and "time 2" measure "time"."""
    stems = {name.rstrip("0123456789 _-.") for name in responses} if responses[1:] else responses
    return (min(stems) if len(stems) == 1 else "") or "response"
