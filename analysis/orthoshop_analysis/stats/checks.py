"""What an analysis refuses, and why."""

from collections.abc import Sequence
from math import isfinite
from typing import NoReturn

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.confounding import wholly_confounded
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.layout import Layout
from orthoshop_analysis.stats.observations import refuse
from orthoshop_analysis.stats.signal_noise import KINDS, SignalNoise
from orthoshop_analysis.terms import Term, parse_interactions
from orthoshop_analysis.wording import setting
from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

MAX_FACTORS = 100


def check_request(
    table: pd.DataFrame, layout: Layout, goal: str, target: float | None, timed: bool
) -> None:
    if goal not in KINDS:
        raise InputError(f'unknown goal "{goal}". Choose from: {", ".join(KINDS)}.')
    if timed and goal != "min":
        raise InputError(f'run times are to be minimised, so the goal cannot be "{goal}".')
    if timed and layout.readings:
        raise InputError("times that can be cut off cannot be averaged as --readings.")
    if target is not None and goal != "nominal":
        raise InputError(f'a target is for the goal "nominal", not "{goal}". Add --goal nominal.')
    if target is not None and not isfinite(target):
        raise InputError(f"the target must be a finite number, not {target}.")
    if layout.cutoff is not None and not layout.cutoff > 0:
        raise InputError(f"the cutoff must be above 0, not {layout.cutoff:g}.")
    if not layout.responses:
        refuse(table, "name the column of results with --response.")
    if not 1 <= (count := len(layout.factors)) <= MAX_FACTORS:
        refuse(table, f"an analysis needs 1 to {MAX_FACTORS} factor columns, not {count}.")


def check_trials(table: pd.DataFrame, layout: Layout, trials: Experiment, timed: bool) -> None:
    if np.isnan(trials.values).all():
        refuse(table, f'"{layout.responses[0]}" is empty in every row. Fill in the results first.')
    for factor in trials.factors:
        if len(levels := trials.levels[factor]) == 1:
            refuse(
                table,
                f'factor "{factor}" is constant: it is {levels[0]} in every row, so its effect is '
                "unknown. Leave it out (--factor names the factors to keep).",
            )
    if timed and (least := np.nanmin(trials.values)) < 0:
        refuse(table, f"a run time cannot be negative, and one is {least:g}.")


def check_terms(table: pd.DataFrame, variances: Anova, designed: Anova | None) -> None:
    """`designed` is the table as if every trial had a result, where some have none."""
    if cause := wholly_confounded(designed or variances):
        refuse(table, cause)
    for name in (variances.error.term, variances.total.term):
        if (name,) in variances.terms or name in variances.fit.model.experiment.blocks:
            refuse(
                table,
                f'a factor cannot be named "{name}", like a row of the ANOVA. Rename the column, '
                f"or pool it if it is an empty column of the array (--pool {name}).",
            )


def refuse_undefined(table: pd.DataFrame, ratios: SignalNoise) -> NoReturn:
    run = int(np.isnan(ratios.runs).argmax())
    cause = "has one result" if ratios.results.counts[run] == 1 else "has no spread or a mean of 0"
    refuse(
        table,
        'the goal "nominal" needs replicates that differ, and the run with '
        f"{setting(ratios.results.setting(run))} {cause}. "
        "Give replicates as more rows, or repeat --response.",
    )


def pooled_terms(pool: Sequence[str], factors: list[str], pairs: list[Term]) -> list[Term]:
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
