"""What may be tuned: the factors, when each is used, and which combinations are forbidden."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

import numpy as np

from orthoshop_analysis.tuning.expression import Expression
from orthoshop_analysis.tuning.factors import Factor, Settings, Value
from orthoshop_core.errors import InputError

MAX_FACTORS = 100


class Space:
    """A point has a position for each factor. Its settings leave out the factors not in use."""

    def __init__(
        self,
        factors: Mapping[str, Factor],
        *,
        fixed: Mapping[str, Value] = {},
        defaults: Mapping[str, Value] = {},
        conditions: Mapping[str, str] = {},
        forbidden: Sequence[str] = (),
    ) -> None:
        if not 1 <= len(factors) <= MAX_FACTORS:
            raise InputError(f"a tuning takes 1 to {MAX_FACTORS} factors, not {len(factors)}.")
        self.factors = dict(factors)
        self.names = list(factors)
        self._fixed = dict(fixed)
        self._conditions = {name: Expression(text) for name, text in conditions.items()}
        self._forbidden = [Expression(text) for text in forbidden]
        self._check_names(defaults)
        self._order = self._parents_first()
        self.defaults = self._checked_defaults(defaults) if defaults else None

    def settings(self, point: np.ndarray) -> Settings:
        pairs = zip(self.factors.items(), point, strict=True)
        return self._in_use({name: factor.value(at) for (name, factor), at in pairs})

    def point(self, settings: Settings) -> np.ndarray:
        """NaN marks a factor that is not in use."""
        return np.array(
            [
                factor.position(settings[name]) if name in settings else np.nan
                for name, factor in self.factors.items()
            ]
        )

    def filled(self, point: np.ndarray) -> np.ndarray:
        """The point with its unused factors in the middle, ready for when they come into use."""
        middle = [factor.position(factor.value(0.5)) for factor in self.factors.values()]
        return np.where(np.isnan(point), middle, point)

    def masked(self, points: np.ndarray) -> np.ndarray:
        if not self._conditions:
            return points
        return np.array([self.point(self.settings(point)) for point in points])

    def allowed(self, points: np.ndarray) -> np.ndarray:
        if not self._forbidden:
            return np.ones(len(points), dtype=bool)
        return np.array([self._broken_rule(self.settings(point)) is None for point in points])

    def __contains__(self, settings: Settings) -> bool:
        inside = all(value in self.factors[name] for name, value in settings.items())
        return inside and self._broken_rule(settings) is None

    def condition(self, name: str) -> str | None:
        return self._conditions[name].text if name in self._conditions else None

    def _in_use(self, values: Mapping[str, Value]) -> Settings:
        known = {**self._fixed, **values}
        for name in self._order:
            if not self._conditions[name].holds(known):
                known.pop(name, None)
        return {name: known[name] for name in self.names if name in known}

    def _broken_rule(self, settings: Settings) -> Expression | None:
        known = {**self._fixed, **settings}
        return next((rule for rule in self._forbidden if rule.holds(known)), None)

    def _check_names(self, defaults: Mapping[str, Value]) -> None:
        _refuse_unknown("defaults", defaults, self.names)
        _refuse_unknown("conditions", self._conditions, self.names)
        for rule in (*self._conditions.values(), *self._forbidden):
            _refuse_unknown(rule.text, rule.names, [*self.names, *self._fixed])

    def _parents_first(self) -> list[str]:
        parents = {name: sorted(rule.names) for name, rule in self._conditions.items()}
        try:
            return [name for name in TopologicalSorter(parents).static_order() if name in parents]
        except CycleError as cycle:
            circle = " → ".join(cycle.args[1])
            raise InputError(f"the conditions go round in a circle: {circle}.") from None

    def _checked_defaults(self, defaults: Mapping[str, Value]) -> Settings:
        middle = {name: factor.value(0.5) for name, factor in self.factors.items()}
        settings = self._in_use({**middle, **defaults})
        if missing := [name for name in settings if name not in defaults]:
            raise InputError(
                f'defaults: "{missing[0]}" has none. Give one for every factor, or for none.'
            )
        if rule := self._broken_rule(settings):
            raise InputError(f"defaults: they are forbidden by {rule.text}.")
        return settings


def _refuse_unknown(place: str, names: Iterable[str], known: list[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        close = get_close_matches(unknown[0], known, n=1)
        hint = f' Did you mean "{close[0]}"?' if close else ""
        raise InputError(f'{place}: "{unknown[0]}" is not a factor.{hint}')
