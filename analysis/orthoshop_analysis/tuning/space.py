"""What may be tuned: the factors, when each is used, and which combinations are forbidden."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from orthoshop_analysis.tuning.expression import Expression
from orthoshop_analysis.tuning.factors import Factor, Interval, Settings, Value
from orthoshop_analysis.tuning.points import distinct_points
from orthoshop_core.errors import InputError, located

MAX_FACTORS = 100
# To find how far bounds that depend on other factors can reach.
_SAMPLES = 2000


class Space:
    """A point has a position for each factor, or NaN for one that is not in use.

    `bounds` holds the two ends of each range that depends on other factors. Such a factor's own
    ends are replaced by the widest that they give.
    """

    def __init__(
        self,
        factors: Mapping[str, Factor],
        *,
        fixed: Mapping[str, Value] = {},
        defaults: Mapping[str, Value] = {},
        also_try: Sequence[Mapping[str, Value]] = (),
        conditions: Mapping[str, str] = {},
        forbidden: Sequence[str] = (),
        bounds: Mapping[str, tuple[str, str]] = {},
    ) -> None:
        if not 1 <= len(factors) <= MAX_FACTORS:
            raise InputError(f"a tuning takes 1 to {MAX_FACTORS} factors, not {len(factors)}.")
        self.factors = dict(factors)
        self.names = list(factors)
        self.bounds = {name: tuple(map(Expression, ends)) for name, ends in bounds.items()}
        self._fixed = dict(fixed)
        self._conditions = {name: Expression(text) for name, text in conditions.items()}
        self._forbidden = [Expression(text) for text in forbidden]
        self._check_names()
        self._order = self._parents_first()
        self._widen_bounds()
        self.defaults = self._checked("defaults", defaults) if defaults else None
        self.also_try = [self._checked("also_try", each) for each in also_try]
        if outside := [each for each in self.also_try if each not in self]:
            raise InputError(f"also_try: {outside[0]} lies outside the factors' ranges and levels.")

    def placed(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nearest points that stand for settings, and which of those are allowed.

        Every position must be given, also that of a factor that turns out not to be in use.
        """
        points, allowed = np.array(points, dtype=float), np.ones(len(points), dtype=bool)
        for name in self._order:
            allowed &= self._place(name, points)
        for rule in self._forbidden:
            allowed &= self._for_each(points, rule, rule.holds) == 0
        return points, allowed

    def runs_at(self, points: np.ndarray) -> list[Settings]:
        """The settings of points that are placed."""
        return self._settings(points, self.names)

    def points(self, runs: Sequence[Settings]) -> np.ndarray:
        columns = [
            [factor.position(run[name]) if name in run else np.nan for run in runs]
            for name, factor in self.factors.items()
        ]
        return np.transpose(columns)

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """Positions for numbers that are uniform from 0 to 1, with a column for each factor."""
        columns = zip(self.factors.values(), shares.T, strict=True)
        return np.transpose([factor.spread(column) for factor, column in columns])

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Those of so many random points that are allowed."""
        points, allowed = self.placed(self.spread(random.random((count, len(self.names)))))
        return points[allowed]

    def every_point(self, most: int) -> np.ndarray | None:
        """All allowed points, unless there are more than `most`."""
        points = np.full((1, len(self.names)), np.nan)
        for name in self._order:
            j, every = self.names.index(name), self.factors[name].every(most)
            # Rules may still cut the number down, but not without limit.
            if every is None or len(points) * len(every) > 20 * most:
                return None
            points = np.repeat(points, len(every), axis=0)
            points[:, j] = np.resize(every, len(points))
            points = distinct_points(points[self._place(name, points)])
        points, allowed = self.placed(np.nan_to_num(points))
        return points[allowed] if allowed.sum() <= most else None

    def __contains__(self, settings: Settings) -> bool:
        known = {**self._fixed, **settings}
        return (
            all(value in self.factors[name] for name, value in settings.items())
            and all(self._is_used(name, known) == (name in settings) for name in self.names)
            and all(
                low.number(known) <= float(settings[name]) <= high.number(known)
                for name, (low, high) in self.bounds.items()
                if name in settings
            )
            and not self.broken_rule(settings)
        )

    def in_use(self, given: Mapping[str, Value]) -> Settings:
        """Without the factors that are not in use. Each of the others must be given."""
        known = {**self._fixed, **given}
        for name in self._order:
            if not self._is_used(name, known):
                known.pop(name, None)
            elif name not in known:
                raise InputError(f'"{name}" has none. Give a value for every factor in use.')
        return {name: known[name] for name in self.names if name in known}

    def broken_rule(self, settings: Settings) -> str | None:
        known = {**self._fixed, **settings}
        return next((rule.text for rule in self._forbidden if rule.holds(known)), None)

    def condition(self, name: str) -> str:
        """What must hold for a factor to be in use."""
        if name in self._conditions:
            return self._conditions[name].text
        return " and ".join(sorted(self._parents(name)))

    def _place(self, name: str, points: np.ndarray) -> np.ndarray:
        """Settles one factor, after those that it depends on. False where it can have no value."""
        j, factor = self.names.index(name), self.factors[name]
        unused = np.zeros(len(points), dtype=bool)
        if rule := self._conditions.get(name):
            unused |= self._for_each(points, rule, rule.holds) == 0
        if name in self.bounds and isinstance(factor, Interval):
            low, high = (self._for_each(points, end, end.number) for end in self.bounds[name])
            unused |= np.isnan(low + high)
            positions = factor.confined(points[:, j], low, high)
        else:
            positions = factor.snapped(points[:, j])
        points[:, j] = np.where(unused, np.nan, positions)
        return unused | ~np.isnan(positions)

    def _for_each(
        self, points: np.ndarray, rule: Expression, evaluate: Callable[[Settings], Any]
    ) -> np.ndarray:
        """Evaluates a rule once for each combination of the factors that it names."""
        names = [name for name in self.names if name in rule.names]
        columns = points[:, [self.names.index(name) for name in names]]
        codes = np.zeros(len(points), dtype=int)
        for column in columns.T:
            levels, index = np.unique(column, return_inverse=True)
            codes = np.unique(codes * len(levels) + index, return_inverse=True)[1]
        firsts = np.unique(codes, return_index=True)[1]
        found = [evaluate(self._fixed | each) for each in self._settings(columns[firsts], names)]
        return np.array(found, dtype=float)[codes]

    def _settings(self, columns: np.ndarray, names: Sequence[str]) -> list[Settings]:
        runs: list[Settings] = [{} for _ in columns]
        for name, column in zip(names, columns.T, strict=True):
            rows = np.flatnonzero(~np.isnan(column))
            for row, value in zip(rows, self.factors[name].values(column[rows]), strict=True):
                runs[row][name] = value
        return runs

    def _is_used(self, name: str, known: Mapping[str, Value]) -> bool:
        bounded = not any(math.isnan(end.number(known)) for end in self.bounds.get(name, ()))
        return bounded and (name not in self._conditions or self._conditions[name].holds(known))

    def _parents(self, name: str) -> set[str]:
        rules = [*self.bounds.get(name, ()), *filter(None, [self._conditions.get(name)])]
        return {parent for rule in rules for parent in rule.names if parent in self.factors}

    def _check_names(self) -> None:
        _refuse_unknown("conditions", self._conditions, self.names)
        ends = (end for pair in self.bounds.values() for end in pair)
        for rule in (*self._conditions.values(), *self._forbidden, *ends):
            _refuse_unknown(rule.text, rule.names, [*self.names, *self._fixed])

    def _parents_first(self) -> list[str]:
        parents = {name: sorted(self._parents(name)) for name in self.names}
        try:
            return list(TopologicalSorter(parents).static_order())
        except CycleError as cycle:
            circle = " → ".join(cycle.args[1])
            raise InputError(f"the conditions or bounds go round in a circle: {circle}.") from None

    def _widen_bounds(self) -> None:
        if not self.bounds:
            return
        # Half of the positions are at an end, where most bounds reach furthest.
        shares = np.random.default_rng(0).uniform(-0.5, 1.5, (_SAMPLES, len(self.names)))
        points = self.spread(shares.clip(0, 1))
        for name in self._order:
            if name in self.bounds and isinstance(factor := self.factors[name], Interval):
                ends = [self._for_each(points, end, end.number) for end in self.bounds[name]]
                low, high = np.array(ends)[:, ends[0] <= ends[1]]
                low, high = low.min(initial=math.inf), high.max(initial=-math.inf)
                if factor.whole and low < high:
                    low, high = math.ceil(low), math.floor(high)
                if not low < high or (factor.log and low <= 0):
                    above = " above 0, as a logarithmic one needs" * factor.log
                    raise InputError(f'the bounds of "{name}" do not always leave a range{above}.')
                self.factors[name] = replace(factor, low=low, high=high)
            self._place(name, points)

    def _checked(self, table: str, given: Mapping[str, Value]) -> Settings:
        _refuse_unknown(table, given, self.names)
        with located(table):
            settings = self.in_use(given)
            if rule := self.broken_rule(settings):
                raise InputError(f"they are forbidden by {rule}.")
        return settings


def _refuse_unknown(place: str, names: Iterable[str], known: list[str]) -> None:
    if unknown := sorted(set(names) - set(known)):
        close = get_close_matches(unknown[0], known, n=1)
        hint = f' Did you mean "{close[0]}"?' if close else ""
        raise InputError(f'{place}: "{unknown[0]}" is not a factor.{hint}')
