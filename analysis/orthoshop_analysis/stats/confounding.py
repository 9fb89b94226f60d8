"""Finding the terms that a table cannot tell apart."""

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.model import Model, rank
from orthoshop_analysis.terms import Term, term_name
from orthoshop_analysis.wording import listing


def wholly_confounded(model: Model, table: Anova) -> str | None:
    """A sentence on the first term that has no degree of freedom of its own."""
    lost = [term for term, source in table.terms.items() if source.df == 0]
    if not lost:
        return None
    term = lost[0]
    culprits = model.adjusters(term)
    for other in reversed(list(culprits)):
        fewer = [kept for kept in culprits if kept != other]
        if _adds_nothing(model, term, fewer):
            culprits = fewer
    names = listing(f'"{term_name(culprit)}"' for culprit in culprits)
    return (
        f'"{term_name(term)}" is wholly confounded with {names}: the rows cannot tell their '
        "effects apart. Leave one out (--factor names the factors to keep), or add runs that vary "
        "them separately."
    )


def partly_confounded(model: Model, table: Anova) -> list[Term]:
    return [term for term, source in table.terms.items() if source.df < len(model.columns[term])]


def _adds_nothing(model: Model, term: Term, others: list[Term]) -> bool:
    without, including = model.indices(others), model.indices([*others, term])
    return rank(model.weighted[:, including]) == rank(model.weighted[:, without])
