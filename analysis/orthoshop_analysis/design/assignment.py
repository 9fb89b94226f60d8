"""The search for columns in which no factor or requested interaction meets another."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from orthoshop_analysis.design import overlap
from orthoshop_analysis.design.arrays import Array
from orthoshop_analysis.design.columns import carriers, members, merged_codes, places, width
from orthoshop_analysis.design.galois import Integers
from orthoshop_analysis.terms import Term

# Proving that nothing fits can take exponential time. After this many tries, the next array is due.
MAX_TRIES = 20_000

Assignment = dict[str, int]


def assign(
    array: Array, levels: Mapping[str, int], pairs: Sequence[Term], given: Assignment
) -> Assignment | None:
    """A mask of columns for each factor, with those of `given` kept."""
    if not _has_room(array, levels, pairs):
        return None
    return _Search(array, levels, pairs, given).extend({}, 0)


def level_codes(array: Array, levels: Mapping[str, int], placed: Assignment) -> dict[str, Integers]:
    """Each factor's level in each run. A column's spare levels repeat the factor's first ones."""
    return {n: merged_codes(array, placed[n]) % levels[n] for n in levels if n in placed}


def degrees_of_freedom(levels: Mapping[str, int], pairs: Sequence[Term]) -> int:
    mains = sum(count - 1 for count in levels.values())
    return mains + sum((levels[a] - 1) * (levels[b] - 1) for a, b in pairs)


def _has_room(array: Array, levels: Mapping[str, int], pairs: Sequence[Term]) -> bool:
    if degrees_of_freedom(levels, pairs) >= array.runs:
        return False
    if not array.regular:
        return len(levels) <= len(array.levels)
    widths = {name: width(array, count) for name, count in levels.items()}
    crossed = sum(widths[a] * widths[b] * (array.levels[0] - 1) for a, b in pairs)
    return sum(widths.values()) + crossed <= len(array.levels)


class _Search:
    """Backtracking, with the hardest factors first."""

    def __init__(
        self, array: Array, levels: Mapping[str, int], pairs: Sequence[Term], given: Assignment
    ) -> None:
        self.array, self.levels, self.pairs, self.given = array, levels, pairs, given
        self.partners = {
            name: [a if b == name else b for a, b in pairs if name in (a, b)] for name in levels
        }
        self.order: list[str] = []
        while waiting := [name for name in levels if name not in self.order]:
            self.order.append(max(waiting, key=self._urgency))
        self.tries = 0

    def _urgency(self, name: str) -> tuple[int, ...]:
        partners = self.partners[name]
        placed = sum(partner in self.order for partner in partners)
        return name in self.given, placed, len(partners), self.levels[name]

    def extend(self, placed: Assignment, taken: int) -> Assignment | None:
        if len(placed) == len(self.order):
            return placed
        if not self.array.regular and not self._can_finish(placed, taken):
            return None
        name = self.order[len(placed)]
        for place in self._candidates(name, placed, taken):
            self.tries += 1
            if self.tries > MAX_TRIES:
                return None
            now_taken = self._claim(name, place, placed, taken)
            if now_taken is None:
                continue
            if done := self.extend(placed | {name: place}, now_taken):
                return done
            if self._is_easy(name):
                return None
        return None

    def _is_easy(self, name: str) -> bool:
        """Whether one place is as good as another for the factors that still wait."""
        rest = self.order[self.order.index(name) :]
        return not any(
            self.partners[other]
            or (self.array.regular and self.levels[other] > self.array.levels[0])
            for other in rest
        )

    def _can_finish(self, placed: Assignment, taken: int) -> bool:
        return len(self.order) - len(placed) <= len(self.array.levels) - taken.bit_count()

    def _candidates(self, name: str, placed: Assignment, taken: int) -> Iterable[int]:
        if name in self.given:
            return [self.given[name]]
        found = places(self.array, self.levels[name], taken)
        if not self.array.regular or self.levels[name] > self.array.levels[0]:
            return found
        # Prefer a new basic column, and then those that hold the fewest other interactions.
        self.tries += len(placed)
        crowd = Counter(
            column
            for first, second in combinations(list(placed.values())[:16], 2)
            for column in members(carriers(self.array, first, second))
        )
        return sorted(found, key=lambda place: (crowd[place.bit_length() - 1], -place))

    def _claim(self, name: str, place: int, placed: Assignment, taken: int) -> int | None:
        """The columns taken once the factor is placed, or None if something would be confounded."""
        if not place or place & taken:
            return None
        taken |= place
        partners = [partner for partner in self.partners[name] if partner in placed]
        for partner in partners:
            needed = carriers(self.array, place, placed[partner])
            if needed & taken:
                return None
            taken |= needed
        if partners and not self.array.regular:
            # Here two interactions can also meet outside all columns.
            codes = level_codes(self.array, self.levels, placed | {name: place})
            if overlap.first_clash(codes, [p for p in self.pairs if set(p) <= codes.keys()]):
                return None
        return taken
