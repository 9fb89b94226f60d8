"""Finding the terms that a table cannot tell apart."""

from orthoshop_analysis.stats.anova import Anova
from orthoshop_analysis.stats.coverage import is_nested
from orthoshop_analysis.stats.experiment import Experiment
from orthoshop_analysis.stats.model import Model
from orthoshop_analysis.terms import Term, term_name
from orthoshop_analysis.wording import listing


def wholly_confounded(table: Anova) -> str | None:
    """A sentence on the first term whose every degree of freedom is another's too."""
    model, data = table.fit.model, table.fit.model.experiment
    lost = [term for term, source in table.terms.items() if source.df == 0 < own_df(data, term)]
    if not lost:
        return None
    term = lost[0]
    culprits = model.adjusters(term)
    for other in reversed(list(culprits)):
        fewer = [kept for kept in culprits if kept != other]
        if not len(model.contrasts(term, fewer)):
            culprits = fewer
    apart = Model(data.without(*data.blocks), model.terms).contrasts(term, culprits)
    names = [*map(term_name, culprits), *(data.blocks if len(apart) else [])]
    quoted = listing(f'"{name}"' for name in names)
    return (
        f'"{term_name(term)}" is wholly confounded with {quoted}: the '
        "rows cannot tell their effects apart. Leave one out (--factor names the factors to keep), "
        "or add runs that vary them separately."
    )


def partly_confounded(table: Anova) -> list[Term]:
    data = table.fit.model.experiment
    return [term for term, source in table.terms.items() if source.df < own_df(data, term)]


def own_df(data: Experiment, term: Term) -> int:
    """The degrees of freedom that a term would have with no other term in its way."""
    if len(term) == 1:
        outer = [len(data.levels[x]) for x in data.factors if is_nested(data, term[0], x)]
        return len(data.levels[term[0]]) - max(outer, default=1)
    mains = Model(data.without(*data.blocks), [(name,) for name in term])
    return int(data.grouped(term).max()) + 1 - mains.rank
