"""Why a factor is left at its value, in words."""

from collections.abc import Sequence

import numpy as np

from orthoshop_analysis.tuning.factors import Factor
from orthoshop_analysis.tuning.profiles import Profile
from orthoshop_analysis.tuning.space import Space

SMALL_EFFECT = 0.1
LIKELY = 0.8


def reasons(
    space: Space, centre: np.ndarray, profiles: Sequence[Profile], *, final: bool
) -> dict[str, str]:
    """For each factor, why to leave it at `centre`: for one round, or as the `final` answer."""
    in_use = space.settings(centre)
    strongest = int(np.argmax([profile.effect for profile in profiles]))
    largest = profiles[strongest].effect
    found = {}
    for (name, factor), at, profile in zip(space.factors.items(), centre, profiles, strict=True):
        if name not in in_use:
            found[name] = f"not used: it needs {space.condition(name)}"
        elif len(factor.grid(at)) == 1:
            found[name] = "it has only one level"
        elif largest < 1e-9:
            found[name] = "no effect seen"
        elif profile.effect < SMALL_EFFECT * largest:
            share = profile.effect / largest
            found[name] = f"little effect seen: {share:.0%} of that of {space.names[strongest]}"
        elif np.mean(profile.optima == at) >= LIKELY:
            found[name] = f"settled: {factor.value(at)} is probably its best value"
        else:
            known = _where_best(factor, at, profile.optima)
            found[name] = known if final else f"others have more to gain; {known}"
    return found


def _where_best(factor: Factor, at: float, optima: np.ndarray) -> str:
    if not factor.ordered:
        return (
            f"{factor.value(at)} has a {np.mean(optima == at):.0%} chance of being its best level"
        )
    low, high = np.quantile(optima, [(1 - LIKELY) / 2, (1 + LIKELY) / 2], method="nearest")
    low, high = min(low, at), max(high, at)
    return f"its best value is probably from {factor.value(low)} to {factor.value(high)}"
