"""A design: the runs of an experiment, and what they can tell apart."""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from orthoshop_analysis.design import overlap
from orthoshop_analysis.design.assignment import degrees_of_freedom
from orthoshop_analysis.design.galois import Integers
from orthoshop_analysis.terms import Level, Term, term_name


@dataclass(frozen=True, eq=False)
class Design:
    array: str
    notation: str
    factors: dict[str, list[Level]]
    pairs: list[Term]
    # The array's columns, from 1, that each factor and interaction uses up.
    columns: dict[str, tuple[int, ...]]
    codes: dict[str, Integers]

    @property
    def interactions(self) -> list[str]:
        return [term_name(pair) for pair in self.pairs]

    @cached_property
    def runs(self) -> list[dict[str, Level]]:
        return [
            {name: self.factors[name][code] for name, code in zip(self.codes, row, strict=True)}
            for row in zip(*self.codes.values(), strict=True)
        ]

    @property
    def error_df(self) -> int:
        """With one trial a run. Each further trial adds one."""
        levels = {name: len(values) for name, values in self.factors.items()}
        return len(self.runs) - 1 - degrees_of_freedom(levels, self.pairs)

    @property
    def full_factorial(self) -> int:
        return prod(map(len, self.factors.values()))

    @property
    def aliases(self) -> dict[str, list[str]]:
        """For each term, the interactions that were not asked for and share its columns."""
        return self._aliases[0]

    @property
    def partial_aliases(self) -> dict[str, list[str]]:
        """For each term, the interactions that were not asked for and are correlated with it."""
        return self._aliases[1]

    @cached_property
    def _aliases(self) -> list[dict[str, list[str]]]:
        return [
            {term_name(term): list(map(term_name, others)) for term, others in kind.items()}
            for kind in overlap.aliases(self.codes, self.pairs)
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "array": self.array,
            "notation": self.notation,
            "runs": self.runs,
            "columns": {term: list(columns) for term, columns in self.columns.items()},
            "aliases": self.aliases,
            "partial_aliases": self.partial_aliases,
            "error_df": self.error_df,
            "full_factorial": self.full_factorial,
        }
