"""What a conclusion holds for."""

from collections.abc import Iterator

from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.wording import counted


def scope_of(analysis: Analysis) -> Iterator[str]:
    """One sentence, and another for gaps."""
    data, layout = analysis.data, analysis.layout
    parts = ["the levels that were tried"]
    if data.instance:
        count = len(data.levels[data.instance])
        noun = "blocks" if data.instance.casefold().startswith("bloc") else "instances"
        parts.append(
            f"on average over {noun} like these {count:,}"
            if data.sampled
            else f"on these {count} {noun} alone"
        )
    if data.condition:
        parts.append(f"on average over the {len(data.levels[data.condition]):,} conditions")
    if data.seed and not data.sampled:
        parts.append("from comparing trials that had the same seed")
    if layout.readings:
        parts.append(f"on the evidence of {counted(len(data.values), 'specimen')}")
    elif layout.readings is None and data.counts.max() > 1 and not data.sampled:
        parts.append("if a run's results are independent trials or specimens")
    if analysis.failed:
        parts.append("among the trials that gave a result")
    yield f"This holds for {', '.join(parts)}."
    yield from gaps_of(analysis)


def gaps_of(analysis: Analysis) -> Iterator[str]:
    """What a gap is a gap to, if the response is one."""
    if not analysis.references:
        return
    count, known = len(analysis.references), analysis.known_references
    reference = "the best known value" if known else "the best result"
    others = f" on {known:,} of {count:,} instances, and else to the best result"
    yield f"Gaps are to {reference}{others if 0 < known < count else ' of each instance'}."
