"""Levels that a program tells apart and Python does not, such as 1, 1.0 and true."""

from collections import Counter
from collections.abc import Mapping, Sequence

from orthoshop_analysis.design import Level
from orthoshop_orchestrator.studies.definition import Definition
from orthoshop_orchestrator.targets.command import as_text


class Labels:
    """In a design and its analysis, such levels go by the words that the program gets."""

    def __init__(self, definition: Definition) -> None:
        factors = definition.levels | definition.noise if definition.command else {}
        self._levels = {
            (name, as_text(level)): level
            for name, levels in factors.items()
            for counts in [Counter(levels)]
            for level in levels
            if counts[level] > 1
        }
        self.factors = {name for name, _ in self._levels}

    def of(self, name: str, level: Level) -> Level:
        return as_text(level) if (name, as_text(level)) in self._levels else level

    def of_lists(self, factors: Mapping[str, Sequence[Level]]) -> dict[str, list[Level]]:
        return {name: [self.of(name, x) for x in levels] for name, levels in factors.items()}

    def of_settings(self, settings: Mapping[str, Level]) -> dict[str, Level]:
        return {name: self.of(name, level) for name, level in settings.items()}

    def undone(self, settings: Mapping[str, Level]) -> dict[str, Level]:
        return {
            name: self._levels.get((name, label), label) if isinstance(label, str) else label
            for name, label in settings.items()
        }
