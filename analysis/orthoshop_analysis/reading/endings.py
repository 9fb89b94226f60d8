"""How a table says that a trial failed or was cut off: in its results, or in another column."""

from typing import NamedTuple

import pandas as pd

from orthoshop_analysis.outcomes import has_failed, stands_for_no_result, was_cut_off, was_solved
from orthoshop_analysis.reading.vocabulary import ENDINGS, says
from orthoshop_analysis.wording import counted
from orthoshop_core.phrases import quote_all


class Endings(NamedTuple):
    # With a blank for every result of a failed trial.
    table: pd.DataFrame
    reached: str | None
    remarks: list[str]


def without_failure_words(table: pd.DataFrame, responses: list[str]) -> Endings:
    found: dict[str, None] = {}
    for name in responses:
        texts = table[name].unique() if table[name].dtype.kind == "O" else []
        if marks := list(filter(stands_for_no_result, texts)):
            table = table.assign(**{name: table[name].mask(table[name].isin(marks))})
            found |= dict.fromkeys(marks)
    remarks = [f"Read as trials with no result: {quote_all(found)}."] if found else []
    return Endings(table, None, remarks)


def read_statuses(
    table: pd.DataFrame, names: list[str], responses: list[str], timed: bool, reached: str | None
) -> Endings:
    """Applies the columns, among `names`, that are headed like "status", "solved" or "failed".

    `reached` is the column that the user named for the cut-offs. It is read in the same way.
    """
    remarks = []
    for name in [*filter(None, [reached]), *names]:
        if (endings := _endings_in(name, table[name])) is None:
            continue
        failed, cut_off = endings
        if failed.any():
            table = table.assign(**{each: table[each].mask(failed) for each in responses})
            remarks.append(f'By "{name}", {counted(int(failed.sum()), "trial")} failed.')
        found = timed and reached is None and (cut_off.any() or says(name, "success"))
        if found or name == reached:
            solved = (~(cut_off | failed)).astype(object).where(table[name].notna())
            table, reached = table.assign(**{name: solved}), name
            remarks += [f'"{name}" is taken to say which times were cut off.'] * bool(found)
        elif not timed and cut_off.any() and not says(name, "success"):
            remarks.append(
                f'By "{name}", {counted(int(cut_off.sum()), "trial")} ended early. Are their '
                "results valid? They are taken so. If they are not, leave those cells empty."
            )
    return Endings(table, reached, remarks)


def _endings_in(header: str, cells: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    """The rows that failed, and those that were cut off."""
    if not says(header, *ENDINGS):
        return None
    words = cells.dropna().unique()
    true, false = (
        cells.isin([x for x in words if was_solved(x) is each]) for each in (True, False)
    )
    none, known = pd.Series(False, index=cells.index), (true | false | cells.isna()).all()
    if says(header, "failure", "timeout"):
        found = (true, none) if says(header, "failure") else (none, true)
        return found if known else None
    failed = cells.isin(list(filter(has_failed, words)))
    if says(header, "success"):
        return (failed, false & ~failed) if known else None
    # A status of 0 is a success as an exit code, and none as a truth.
    unsolved = [x for x in words if isinstance(x, str) and x.isalpha() and was_solved(x) is False]
    cut_off = cells.isin([*unsolved, *filter(was_cut_off, words)]) & ~failed
    return (failed, cut_off) if failed.any() or cut_off.any() else None
