"""Instances of very different sizes, on which an effect is a percentage and not an amount."""

from dataclasses import replace

import numpy as np

from orthoshop_analysis.stats.anova import Anova, anova
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import Model

_SCALE_RATIO = 3


def differ_in_scale(data: Experiment) -> bool:
    instance = data.instance_codes[data.cell]
    means = np.bincount(instance, data.values) / np.bincount(instance)
    return bool(means.max() > _SCALE_RATIO * means.min() > 0)


def relative_anova(table: Anova) -> Anova | None:
    """That of the logarithms, if they fit a sample of unlike instances better (Box and Cox)."""
    data = table.fit.model.experiment
    if not (data.sampled and table.error.ms and data.values.min() > 0 and differ_in_scale(data)):
        return None
    logs = np.log(data.values)
    of_logs = anova(Model(data.with_values(logs), table.fit.model.terms))
    typical = np.exp(np.average(logs, weights=data.trial_weights))
    return of_logs if 0 < of_logs.error.ss * typical**2 < table.error.ss else None


def with_tests_of(of_logs: Anova, table: Anova) -> Anova:
    terms = {
        term: replace(
            table.terms[term],
            f=x.f,
            p=x.p,
            error_df=x.error_df,
            against=x.against and f"{x.against}, in logs",
        )
        for term, x in of_logs.terms.items()
    }
    return replace(table, terms=terms)
