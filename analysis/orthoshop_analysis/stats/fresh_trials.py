"""Reading the trials of a confirmation as those of the design were read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orthoshop_analysis.stats.confirmation import judge, with_observed_medians
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.gaps import complete_references, gaps
from orthoshop_analysis.stats.layout import read_trials
from orthoshop_analysis.stats.observations import Floats, refuse
from orthoshop_analysis.stats.prediction import predict
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.stats.times import time_floor


def confirm(
    analysis: Analysis, trials: pd.DataFrame, rival: pd.DataFrame | None = None
) -> Analysis:
    """Adds the verdict on fresh `trials` of one setting.

    `rival` holds fresh trials of the array's best run. Without them that run's own trials stand in,
    which flatters it: it was picked for them.
    """
    if trials.empty:
        return analysis
    data, expectation = analysis.data, analysis.expectation
    ours = _comparable(analysis, _read(analysis, trials))
    repeated = None if rival is None or rival.empty else _read(analysis, rival)
    theirs = _comparable(analysis, repeated or _own(analysis))
    setting = {name: data.levels[name].index(level) for name, level in ours.setting(0).items()}
    prediction = predict(data, expectation, setting, expectation is analysis.recommendation)
    logarithmic = prediction.scale == "log" if prediction else analysis.run_times is not None
    floor = time_floor(data) if logarithmic else None

    def loss(values: Floats) -> Floats:
        if analysis.goal != "nominal":
            return values if analysis.goal == "min" else -values
        # Taguchi's loss, about the target or else about the setting's own mean.
        values = np.exp(values) if floor else values
        return np.square(values - (values.mean() if analysis.target is None else analysis.target))

    verdict = judge(ours, theirs, prediction, loss, floor, expectation.evidence.law)
    if analysis.time_model and not analysis.time_model.fits:
        verdict = with_observed_medians(verdict, ours, theirs)
    return replace(analysis, confirmation=replace(verdict, best_run_repeated=repeated is not None))


def _read(analysis: Analysis, table: pd.DataFrame) -> Experiment:
    levels = {name: analysis.data.levels[name] for name in analysis.data.factors}
    trials, _ = read_trials(table, replace(analysis.layout, factors=levels))
    if trials.run.any():
        refuse(table, "the trials of a confirmation must all have the same levels.")
    return trials


def _own(analysis: Analysis) -> Experiment:
    """The design's trials of its best run."""
    trials = analysis.failures.trials
    return trials.subset(trials.cells_with(analysis.best_run)[trials.cell])


def _comparable(analysis: Analysis, trials: Experiment) -> Experiment:
    """On the scale of the prediction, and on the instances that it is for."""
    data, modelled = analysis.data, analysis.expectation.evidence.data
    if trials.instance and modelled.instance:
        known = set(modelled.levels[modelled.instance])
        kept = np.array([level in known for level in trials.levels[trials.instance]])
        if (kept := kept[trials.instance_codes][trials.cell]).any():
            trials = trials.subset(kept)
    trials = trials.trimmed(trials.blocks)
    if analysis.references is not None:
        references = complete_references(trials, analysis.references, analysis.goal == "max")
        trials = gaps(trials, references)
    trials = trials.without(*(name for name in trials.blocks if name not in data.blocks))
    return replace(trials, sampled=data.sampled)
