"""A study's own export, whose columns need no guessing."""

from typing import NamedTuple

import pandas as pd

from orthoshop_analysis.stats.validity import solved_among

# What an export says of its study, in columns that have one value.
RESPONSE, GOAL, TIME_LIMIT = "study.response", "study.goal", "study.time_limit"

_MARKS = {"phase", "run", "replicate", "seed", "reached"}
CLOCKS = ("cpu_seconds", "wall_seconds")


class Export(NamedTuple):
    """The trials of the design, and what the export says of the study."""

    trials: pd.DataFrame
    factors: list[str]
    response: str | None
    goal: str | None
    time_limit: float | None

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Export | None":
        factors = export_factors(list(table))
        if factors is None or (trials := table[table["phase"] == "design"]).empty:
            return None
        first = trials.reindex(columns=[RESPONSE, GOAL, TIME_LIMIT]).iloc[0].dropna()
        limit = float(first[TIME_LIMIT]) if TIME_LIMIT in first else None
        return cls(trials, factors, first.get(RESPONSE), first.get(GOAL), limit)

    def solved(self, response: str) -> pd.Series | None:
        """For run times, the trials that count as solved. The others have no time."""
        # A built-in search that is not compared counts evaluations, and has no time limit here.
        is_search = self.trials.reindex(columns=["evaluations"]).notna().all(axis=None)
        if response not in CLOCKS or self.trials["reached"].notna().any():
            return None
        return (
            None
            if is_search and not self.time_limit
            else solved_among(self.trials, self.time_limit)
        )


def export_columns(response: str, goal: str, time_limit: float | None) -> dict[str, object]:
    return {RESPONSE: response, GOAL: goal} | ({TIME_LIMIT: time_limit} if time_limit else {})


def export_factors(headers: list[str]) -> list[str] | None:
    """For a study's export, the columns between the seed and the results. Else None."""
    if not set(headers) >= _MARKS:
        return None
    end = headers.index("makespan" if "makespan" in headers else "reached")
    return headers[headers.index("seed") + 1 : end]
