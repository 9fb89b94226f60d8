"""From a table of trials to an Analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from orthoshop_analysis.stats import confirmation as verdicts
from orthoshop_analysis.stats.anova import Anova, anova
from orthoshop_analysis.stats.censored import TimeModel, log_times, time_floor, time_model
from orthoshop_analysis.stats.confounding import partly_confounded, wholly_confounded
from orthoshop_analysis.stats.diagnostics import diagnose
from orthoshop_analysis.stats.effects import is_balanced, term_means
from orthoshop_analysis.stats.experiment import Experiment, Layout, read_experiment
from orthoshop_analysis.stats.gaps import complete_references, gaps
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import refuse
from orthoshop_analysis.stats.prediction import predict
from orthoshop_analysis.stats.recommendation import Evidence, recommend
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.run_times import run_times
from orthoshop_analysis.stats.signal_noise import KINDS, Goal, SignalNoise, signal_noise
from orthoshop_analysis.stats.stability import stability
from orthoshop_analysis.terms import Level, Term, parse_interactions
from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

MAX_FACTORS = 100


def analyze(
    table: pd.DataFrame,
    response: str | Sequence[str],
    factors: Sequence[str] | Mapping[str, Sequence[Level]],
    *,
    goal: str = "min",
    interactions: Sequence[str] = (),
    pool: Sequence[str] = (),
    block: str | None = None,
    references: Mapping[str, float | None] | None = None,
    timed: bool = False,
    reached: str | None = None,
    cutoff: float | None = None,
    unit: str | None = None,
    meanings: Mapping[str, str] | None = None,
    planned: int | None = None,
    resamples: int = 1000,
) -> Analysis:
    """Analyses a table with a row a trial, or with a response column a replicate.

    An empty response is a failed trial. With `references`, the response becomes the percent gap to
    its block's reference, or else to the block's best trial. A response is a run time if `timed`,
    if the column `reached` says which trials met their target, or if `cutoff` is their budget.
    """
    responses = [response] if isinstance(response, str) else list(response)
    timed = timed or reached is not None or cutoff is not None
    _check_request(table, responses, factors, goal, timed)
    if cutoff is not None and not cutoff > 0:
        raise InputError(f"the cutoff must be above 0, not {cutoff:g}.")
    goal = cast(Goal, goal)
    declared = factors if isinstance(factors, Mapping) else dict.fromkeys(factors)
    layout = Layout(responses, declared, block, reached)
    data, failed = read_experiment(table, layout)
    name = _common_name(responses)
    used = None
    if references is not None:
        used = complete_references(data, references, maximise=goal == "max")
        name, unit = "gap", "%"
    data = _prepared(data, used, cutoff)
    _check_data(table, data, timed)

    pairs = parse_interactions(interactions, data.factors)
    mains: list[Term] = [(factor,) for factor in data.factors]
    pooled = _pooled_terms(pool, data.factors, pairs)
    terms = [term for term in (*mains, *pairs) if term not in pooled] + data.block_terms
    model = Model(data, terms)
    variances = anova(model)
    _check_terms(table, model, variances)

    balanced = is_balanced(data)
    choices = (terms, mains + data.block_terms, [term for term in terms if len(term) == 1])
    models = [] if balanced else [Model(data, each) for each in choices]
    means = {term[0]: term_means(data, term, variances.error, models) for term in mains}
    ratios = signal_noise(data, goal, means)
    times = time_model(Model(log_times(data), terms)) if timed else None
    if goal == "nominal":
        evidence = _ratio_evidence(table, data, terms, ratios)
    else:
        evidence = _evidence(data, variances, times, sign=1 if goal == "min" else -1)
    advice = recommend(evidence)
    return Analysis(
        layout=layout,
        data=data,
        response=name,
        unit=unit,
        goal=goal,
        meanings=meanings or {},
        references=used,
        cutoff=cutoff,
        pooled=pooled,
        failed=failed,
        unfinished=max((planned or 0) - len(data.values) - failed, 0),
        balanced=balanced,
        anova=variances,
        partly_confounded=partly_confounded(model, variances),
        diagnostics=diagnose(data, variances),
        means=means,
        pair_means={pair: term_means(data, pair, variances.error, models) for pair in pairs},
        signal_noise=ratios,
        run_times=run_times(data) if timed else None,
        time_model=times,
        recommendation=advice,
        prediction=predict(data, advice, advice.best),
        stability=stability(data, means, advice, resamples),
    )


def confirm(
    analysis: Analysis, trials: pd.DataFrame, rival: pd.DataFrame | None = None
) -> Analysis:
    """Adds the verdict on fresh `trials` of one setting.

    `rival` holds fresh trials of the array's best run. Without them that run's own trials stand in,
    which flatters it: it was picked for them.
    """
    data, advice = analysis.data, analysis.recommendation
    ours = _fresh_trials(analysis, trials)
    if ours is None:
        return analysis
    repeated = None if rival is None else _fresh_trials(analysis, rival)
    theirs = repeated or data.subset(data.run[data.cell] == advice.best_run)
    setting = {name: data.levels[name].index(level) for name, level in ours.setting(0).items()}
    prediction = predict(data, advice, setting)
    logarithmic = prediction.scale == "log" if prediction else analysis.run_times is not None
    floor = time_floor(data) if logarithmic else None
    sign = 1 if analysis.goal == "min" else -1
    verdict = verdicts.judge(ours, theirs, prediction, sign, floor, advice.evidence.law)
    return replace(analysis, confirmation=replace(verdict, best_run_repeated=repeated is not None))


def _fresh_trials(analysis: Analysis, table: pd.DataFrame) -> Experiment | None:
    if table.empty or table[analysis.layout.responses].isna().all(axis=None):
        return None
    levels = {name: analysis.data.levels[name] for name in analysis.data.factors}
    data, _ = read_experiment(table, replace(analysis.layout, factors=levels))
    if data.run.any():
        refuse(table, "the trials of a confirmation must all have the same levels.")
    references = analysis.references
    if references is not None:
        references = complete_references(data, references, maximise=analysis.goal == "max")
    return _prepared(data, references, analysis.cutoff)


def _common_name(responses: list[str]) -> str:
    """Replicates named "time 1" and "time 2" measure "time"."""
    stems = {name.rstrip("0123456789 _-.") for name in responses} if responses[1:] else responses
    return (min(stems) if len(stems) == 1 else "") or "response"


def _prepared(
    data: Experiment, references: Mapping[str, float] | None, cutoff: float | None
) -> Experiment:
    if cutoff is not None:
        data = replace(data, reached=data.reached & (data.values < cutoff))
    if references is not None:
        data = gaps(data, references)
    if data.block and len(data.levels[data.block]) == 1:
        data = replace(data, block=None)
    return data


def _check_request(
    table: pd.DataFrame,
    responses: list[str],
    factors: Sequence[str] | Mapping[str, object],
    goal: str,
    timed: bool,
) -> None:
    if goal not in KINDS:
        raise InputError(f'unknown goal "{goal}". Choose from: {", ".join(KINDS)}.')
    if timed and goal != "min":
        raise InputError(f'run times are to be minimised, so the goal cannot be "{goal}".')
    if not responses:
        refuse(table, "name the column of results with --response.")
    if not 1 <= len(factors) <= MAX_FACTORS:
        refuse(table, f"an analysis needs 1 to {MAX_FACTORS} factor columns, not {len(factors)}.")


def _check_data(table: pd.DataFrame, data: Experiment, timed: bool) -> None:
    for factor in data.factors:
        if len(levels := data.levels[factor]) == 1:
            refuse(
                table,
                f'factor "{factor}" is constant: it is {levels[0]} in every row with a result, so '
                "its effect is unknown. Leave it out (--factor names the factors to keep).",
            )
    if timed and data.values.min() < 0:
        refuse(table, f"a run time cannot be negative, and one is {data.values.min():g}.")


def _check_terms(table: pd.DataFrame, model: Model, variances: Anova) -> None:
    if cause := wholly_confounded(model, variances):
        refuse(table, cause)
    for name in (variances.error.term, variances.total.term):
        if (name,) in model.terms:
            refuse(
                table,
                f'a factor cannot be named "{name}", like a row of the ANOVA. Rename the column, '
                f"or pool it if it is an empty column of the array (--pool {name}).",
            )


def _pooled_terms(pool: Sequence[str], factors: list[str], pairs: list[Term]) -> list[Term]:
    pooled: dict[Term, None] = {}
    for text in pool:
        if text in factors:
            pooled[text,] = None
        elif ":" in text:
            (pair,) = parse_interactions([text], factors)
            pooled[pair[::-1] if pair[::-1] in pairs else pair] = None
        else:
            raise InputError(f'cannot pool "{text}": no such term. {suggestion(text, factors)}')
    for pair in pairs:
        for factor in pair:
            if (factor,) in pooled and pair not in pooled:
                raise InputError(
                    f'cannot pool "{factor}" and keep its interaction "{":".join(pair)}". '
                    "Pool both or neither."
                )
    if all((factor,) in pooled for factor in factors):
        raise InputError("cannot pool every factor: nothing would be left to test.")
    return list(pooled)


def _evidence(data: Experiment, variances: Anova, times: TimeModel | None, sign: int) -> Evidence:
    if times:
        return Evidence("median time", times.fit.model.experiment, times.tests, sign, times.law)
    if data.reached.any() and not data.reached.all():
        # Too few successes to model times, and means of cut-off times would reward cheap failure.
        hits = replace(data, values=data.reached.astype(float), reached=np.ones_like(data.reached))
        return Evidence("success rate", hits, anova(Model(hits, list(variances.terms))).terms, -1)
    return Evidence(
        "mean", replace(data, reached=np.ones_like(data.reached)), variances.terms, sign
    )


def _ratio_evidence(
    table: pd.DataFrame, data: Experiment, terms: list[Term], ratios: SignalNoise
) -> Evidence:
    if (undefined := np.isnan(ratios.cells)).any():
        cell = int(undefined.argmax())
        run = ", ".join(f"{name} = {level}" for name, level in data.setting(cell).items())
        cause = "has one result" if data.counts[cell] == 1 else "has no spread or a mean of 0"
        refuse(
            table,
            f'the goal "nominal" needs replicates that differ, and the run with {run} {cause}. '
            "Give replicates as more rows, or repeat --response.",
        )
    cells = np.arange(len(ratios.cells))
    runs = replace(data, cell=cells, values=ratios.cells, reached=np.ones(len(cells), dtype=bool))
    return Evidence("S/N ratio", runs, anova(Model(runs, terms)).terms, -1)
