"""Whether the results of a run look like readings of one specimen, where nobody has said."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from orthoshop_analysis.stats.anova import Anova, anova
from orthoshop_analysis.stats.layout import averaged
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.stats.observations import Integers
from orthoshop_analysis.terms import Term

_SUSPICIOUS_P = 0.001
_SUSPICIOUS_F = 3.0


@dataclass(frozen=True)
class Doubt:
    # The significant terms that would no longer be, if they are readings.
    at_stake: list[Term]


def doubt_about(table: Anova, specimen: Integers) -> Doubt | None:
    """`specimen` groups the trials as they would be grouped if they were readings.

    Readings agree far better with each other than the specimens do with any model. A saturated
    design has no room to show that. There, every factor seems to matter.
    """
    fit, data, terms = table.fit, table.fit.model.experiment, table.fit.model.terms
    sizes = np.bincount(specimen)
    if data.sampled or data.seed or sizes.max() == 1 or not table.error.ms:
        return None
    then = anova(Model(averaged(data.without(data.condition), specimen), terms))
    between_df, within_df = then.error.df, fit.df - then.error.df
    if between_df and within_df > 0:
        between = float(np.bincount(specimen, fit.pulls) ** 2 @ (1 / sizes))
        f = between / between_df / (max(table.error.ss - between, data.rounding) / within_df)
        suspicious = f > _SUSPICIOUS_F and fdtrc(between_df, within_df, f) < _SUSPICIOUS_P
    else:
        sure = [x.p is not None and x.p < _SUSPICIOUS_P for x in table.terms.values()]
        suspicious = len(sure) > 2 and all(sure)
    lost = [x for x in terms if table.terms[x].significant and not then.terms[x].significant]
    return Doubt(lost) if suspicious else None
