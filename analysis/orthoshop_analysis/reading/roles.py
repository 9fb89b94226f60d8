"""Which columns of a user's table are responses, factors, blocks or mere bookkeeping."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from orthoshop_analysis.wording import listing

# Columns with these names number the rows, if they hold whole numbers.
_NUMBERING = {"run", "replicate", "trial", "no", "no.", "#", "id", "试验号", "实验号", "序号"}
# These might be factors too, so they count as numbering only if no value comes twice.
_ORDERING = {"order", "runorder", "run order", "run_order", "stdorder", "experiment", "test"}
_NOTES = {"remark", "remarks", "note", "notes", "comment", "comments", "备注"}
_BLOCKS = {"instance", "block", "blocks"}
_EXPORT_MARKS = {"phase", "run", "replicate", "seed", "reached"}
_EFFORTS = {"evaluations", "generations", "cpu_seconds", "wall_seconds"}


@dataclass(frozen=True)
class Roles:
    table: pd.DataFrame
    factors: list[str]
    block: str | None
    reached: str | None
    # What was assumed, to be told to the user.
    remarks: list[str]


def spelled(table: pd.DataFrame, name: str) -> str:
    """The table's own spelling of a name that differs from it only in case or outer spaces."""
    matches = [header for header in table.columns if _fold(header) == _fold(name)]
    return matches[0] if len(matches) == 1 else name


def spelled_term(table: pd.DataFrame, term: str) -> str:
    if (whole := spelled(table, term)) in table.columns:
        return whole
    return ":".join(spelled(table, name) for name in term.split(":"))


def assign_roles(
    table: pd.DataFrame,
    responses: Sequence[str],
    factors: Sequence[str],
    block: str | None,
    reached: str | None,
) -> Roles:
    """Completes what the user said about the columns."""
    remarks = []
    others = [name for name in table.columns if name not in (*responses, *factors, block, reached)]
    if set(table.columns) >= _EXPORT_MARKS and (table["phase"] == "design").any():
        table = table[table["phase"] == "design"]
        remarks.append("This is a study's export, so only its design phase is analysed.")
        if "failure" in table:
            failed = table["failure"].notna()
            table = table.assign(**{x: table[x].mask(failed) for x in responses if x in table})
        if reached is None and set(responses) <= _EFFORTS and _is_true(table["reached"]).any():
            reached = "reached"
        # An export has its factors between the seed and the results.
        headers = list(table.columns)
        end = headers.index("makespan" if "makespan" in headers else "reached")
        settings = headers[headers.index("seed") + 1 : end]
        others = [name for name in others if name == "instance" or name in settings]

    if block is None:
        block = next((name for name in others if _fold(name) in _BLOCKS), None)
        # Alone, such a column is what the user wants to compare.
        block = block if factors or len(others) > 1 else None
        if block and table[block].nunique() > 1:
            remarks.append(f'The levels of "{block}" are taken as blocks.')
    if not factors:
        others = [name for name in others if name != block]
        factors = [name for name in others if not _is_bookkeeping(name, table[name])] or others
        if skipped := [f'"{name}"' for name in others if name not in factors]:
            remarks.append(f"Not taken as factors: {listing(skipped)}.")
    return Roles(table, list(factors), block, reached, remarks)


def _is_bookkeeping(name: str, cells: pd.Series) -> bool:
    numbers = pd.to_numeric(cells.dropna(), errors="coerce")
    if numbers.empty or _fold(name) in _NOTES:
        return True
    numbering = _fold(name) in _NUMBERING or (_fold(name) in _ORDERING and numbers.is_unique)
    return bool(numbering and (numbers % 1 == 0).all())


def _is_true(cells: pd.Series) -> pd.Series:
    return cells.astype(str).str.casefold().isin(["true", "1"])


def _fold(name: object) -> str:
    return str(name).strip().casefold()
