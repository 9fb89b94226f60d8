"""Which of a study's trials count as solved, and when the machine has spoilt their times.

The tables are a study's trials or its export, which must give the same answers.
"""

import pandas as pd

from orthoshop_analysis.wording import counted

# A trial is disturbed if it lost more than this share of its time. So many spoil a study.
TOLERATED_SHARE = 0.1
# A shorter delay can come from the study's own book-keeping.
TOLERATED_SECONDS = 0.05


def tolerated_delay(seconds: float) -> float:
    return max(TOLERATED_SHARE * seconds, TOLERATED_SECONDS)


def solved_among(trials: pd.DataFrame, limit: float | None) -> pd.Series:
    """The trials that ended by themselves, in time, with a result that passed any check."""
    columns = trials.reindex(columns=["failure", "stopped", "wall_seconds"])
    is_late = columns["wall_seconds"].astype(float) > (limit or float("inf"))
    return columns["failure"].isna() & (columns["stopped"].astype(float) != 1) & ~is_late


def disturbance(trials: pd.DataFrame, response: str) -> str | None:
    """Why these trials can name no winner, if too many of them were kept from their cores."""
    columns = trials.reindex(columns=["disturbed", "delay_seconds", "wall_seconds"])
    disturbed = columns["disturbed"].astype(str).str.casefold().isin(["true", "1"])
    if response == "wall_seconds":
        # The study may have had another response, for which a delay did not matter.
        seconds, delays = (columns[x].astype(float) for x in ("wall_seconds", "delay_seconds"))
        disturbed |= delays > seconds.map(tolerated_delay)
    count = int(disturbed.sum())
    if not count or count < round(TOLERATED_SHARE * len(trials), 6):
        return None
    return (
        f"The machine was disturbed, so no winner is named: other work kept {count:,} of "
        f"{counted(len(trials), 'trial')} from their cores for over a tenth of their time. Run "
        "them again on a quiet machine, with no more workers than cores."
    )
