"""How much each factor matters, and why it is left at its value, in words."""

from dataclasses import dataclass

import numpy as np

from orthoshop_analysis.tuning.factors import Factor, shown
from orthoshop_analysis.tuning.outlook import Outlook
from orthoshop_analysis.tuning.regions import ACCEPTED_RISK

SMALL_EFFECT = 0.1
LIKELY = 0.8


@dataclass(frozen=True)
class _Profile:
    """The surface along one factor, with the others at their best.

    `effect` is its range of heights, and `optima` are draws of where it is really lowest. Values
    that are expected to fail are left out, and `fails` says that there are some.
    """

    effect: float
    optima: np.ndarray
    fails: bool


class Reasons:
    """For the factors at `centre`."""

    def __init__(self, outlook: Outlook, centre: np.ndarray, random: np.random.Generator) -> None:
        self._space = space = outlook.space
        self._at = dict(zip(space.names, centre, strict=True))
        self._profiles = {
            name: _profile(outlook, centre, j, random)
            for j, name in enumerate(space.names)
            if not np.isnan(centre[j])
        }
        self._largest = max((each.effect for each in self._profiles.values()), default=0.0)

    def effects(self) -> dict[str, float]:
        """Of the factors in use, as shares of the strongest one's."""
        return {
            name: round(each.effect / self._largest, 3) if self._largest > 1e-9 else 0.0
            for name, each in self._profiles.items()
        }

    def why(self, name: str, *, final: bool) -> str:
        """To leave a factor where it is: for one round, or as the `final` answer."""
        if name not in self._profiles:
            return f"not used: it needs {self._space.condition(name)}"
        factor, at, profile = self._space.factors[name], self._at[name], self._profiles[name]
        effects, warning = self.effects(), "; some other values fail" * profile.fails
        if len(factor.grid(at)) == 1:
            return "it has only one level"
        if not any(effects.values()) and not profile.fails:
            return "no effect seen"
        if effects[name] < SMALL_EFFECT and not profile.fails:
            strongest = max(effects, key=effects.__getitem__)
            return f"little effect seen: {effects[name]:.0%} of that of {strongest}"
        if np.mean(profile.optima == at) >= LIKELY:
            return f"settled: {shown(factor.value(at))} is probably its best value{warning}"
        known = _where_best(factor, at, profile.optima) + warning
        return known if final else f"others have more to gain; {known}"


def _profile(outlook: Outlook, centre: np.ndarray, j: int, random: np.random.Generator) -> _Profile:
    space = outlook.space
    grid = space.factors[space.names[j]].grid(centre[j])
    line = np.tile(np.nan_to_num(centre, nan=0.5), (len(grid), 1))
    line[:, j] = grid
    line, allowed = space.placed(line)
    risky = outlook.risk(line) > 0.5
    line = np.vstack([centre, line[allowed & ~risky & (abs(line[:, j] - centre[j]) > 1e-12)]])
    belief = outlook.surface.belief(line)
    # A value that looks good only because it fails where it is hard is no rival.
    risks = outlook.risk(line)
    barred = np.where(risks > max(risks[0], ACCEPTED_RISK), np.inf, 0)
    optima = line[(belief.draw(random) + barred[:, None]).argmin(axis=0), j]
    return _Profile(float(np.ptp(belief.mean)), optima, bool((allowed & risky).any()))


def _where_best(factor: Factor, at: float, optima: np.ndarray) -> str:
    if not factor.ordered:
        chance = np.mean(optima == at)
        return f"{shown(factor.value(at))} has a {chance:.0%} chance of being its best level"
    low, high = np.quantile(optima, [(1 - LIKELY) / 2, (1 + LIKELY) / 2], method="nearest")
    low, high = min(low, at), max(high, at)
    return f"its best value is probably from {factor.value(low)} to {factor.value(high)}"
