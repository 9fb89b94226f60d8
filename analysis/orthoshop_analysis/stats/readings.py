"""Whether the results of a run look like readings of one specimen, where nobody has said."""

from dataclasses import dataclass

from orthoshop_analysis.stats.anova import Anova, ErrorParts, anova
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.layout import averaged
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.terms import Term

_SUSPICIOUS_P = 0.001
_SUSPICIOUS_F = 3.0


@dataclass(frozen=True)
class Doubt:
    # The significant terms that would no longer be, if they are readings.
    at_stake: list[Term]


def doubt_about(table: Anova, parts: ErrorParts | None) -> Doubt | None:
    """Readings agree far better with each other than the runs do with any model.

    A saturated design has no room to show that. There, every factor seems to matter.
    """
    data, terms = table.fit.model.experiment, table.fit.model.terms
    if data.sampled or data.seed or not data.reached.all():
        return None
    witnesses = [parts.lack_of_fit] if parts else list(table.terms.values()) * (len(terms) > 2)
    if not witnesses or not all(
        x.p is not None and x.p < _SUSPICIOUS_P and (x.f or 0) > _SUSPICIOUS_F for x in witnesses
    ):
        return None
    specimens: Experiment = data.without(data.condition)
    if specimens.counts.max() == 1:
        return None
    then = anova(Model(averaged(specimens, specimens.cell), terms)).terms
    return Doubt([x for x in terms if table.terms[x].significant and not then[x].significant])
