"""Why a column is no factor."""

import re

import pandas as pd

from orthoshop_analysis.reading.contents import Column, determines
from orthoshop_analysis.reading.responses import siblings
from orthoshop_analysis.reading.vocabulary import says
from orthoshop_analysis.terms import Term

NUMBERING = "numbers or names the rows"
MEASURED = "looks measured, and not set"


def by_itself(table: pd.DataFrame, name: str, column: Column, responses: list[str]) -> str | None:
    if len(column.counts) < 2:
        return "is the same in every row" if len(column.counts) else "is empty"
    if says(name, "notes"):
        return "holds notes or dates"
    if says(name, "success", "outcome") and not column.is_measured:
        return "says how a trial ended"
    if says(name, "point type"):
        return "marks the kind of design point"
    if says(name, "numbering", "reading", "specimen") and column.is_counted:
        return NUMBERING
    if column.is_whole and column.is_planned and _heads_empty_column(table, name):
        return "is an empty column of the array, and so part of the error"
    if column.is_scattered and (says(name, "seed") or column.looks_random):
        return "holds each trial's own seed or id"
    if column.is_scattered and says(name, "summary"):
        return "sums up other columns"
    if column.is_measured or any(siblings(table, response, [name]) for response in responses):
        return MEASURED
    return NUMBERING if column.is_scattered else None


def beside_others(
    table: pd.DataFrame, name: str, others: list[str], block: str | None
) -> str | None:
    """`others` are the other columns that could be factors."""
    if block and others and determines(table, [block], [name]):
        return f'describes each "{block}"'
    # A factor can follow from the others, or they from it. Only a name for each run does both.
    renames = any(determines(table, [other], [name]) for other in others)
    if not renames and determines(table, [name], others) and determines(table, others, [name]):
        return NUMBERING
    return None


def interaction_in(header: str, factors: list[str]) -> Term | None:
    """The two factors of a header such as "A×B" or "(AxB)1"."""
    inner = re.sub(r"^[(（](.+)[)）]_?\d?$", r"\1", "".join(header.split()))
    names = {"".join(name.split()): name for name in factors}
    for sign in re.finditer("[×xX*:]", inner):
        first, second = inner[: sign.start()], inner[sign.end() :]
        if first != second and first in names and second in names:
            return names[first], names[second]
    return None


def _heads_empty_column(table: pd.DataFrame, name: str) -> bool:
    """Textbooks head it "e", or not at all. After a, b, c and d, an e is a factor."""
    lettered = re.fullmatch(r"\(?e\)?_?\d?", name) and "d" not in table
    unnamed = re.fullmatch(r"column [A-Z]+", name) and table[name].min() == 1
    return bool(lettered or unnamed) or says(name, "empty")
