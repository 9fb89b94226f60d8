"""Columns that are no factors, and why."""

import re

import pandas as pd

from orthoshop_analysis.reading.contents import Column, combinations_in, determines
from orthoshop_analysis.reading.responses import siblings
from orthoshop_analysis.reading.vocabulary import ENDINGS, says
from orthoshop_analysis.terms import Term

NUMBERING = "numbers or names the rows"
MEASURED = "looks like a measurement"


def by_itself(table: pd.DataFrame, name: str, column: Column, responses: list[str]) -> str | None:
    if len(column.counts) < 2:
        if not len(column.counts):
            return "is empty"
        return "is the same in every row" + " that has it" * int(column.counts.sum() < len(table))
    if says(name, "block") and column.counts.max() > 1:
        return None
    if says(name, "notes"):
        return "holds notes or dates"
    if says(name, *ENDINGS) and not column.is_measured:
        return "says how a trial ended"
    if says(name, "point type"):
        return "marks the kind of design point"
    if says(name, "numbering", "reading") and column.is_counted:
        return NUMBERING
    if column.is_whole and column.is_planned and _heads_empty_column(table, name):
        return "is an empty column of the array, and so part of the error"
    if column.is_scattered and (says(name, "seed") or column.looks_random):
        return "holds each trial's own seed or id"
    if column.is_measured and says(name, "summary", "derived"):
        return "sums up other columns"
    if column.is_measured or any(siblings(table, response, [name]) for response in responses):
        return MEASURED
    return NUMBERING if column.is_scattered else None


def beside_others(
    table: pd.DataFrame, name: str, columns: dict[str, Column], block: str | None
) -> str | None:
    """`columns` are those that could be factors, with this one."""
    names, column = [other for other in columns if other != name], columns[name]
    if not names:
        return None
    if block and determines(table, [block], [name]):
        return f'describes each "{block}"'
    within_runs = determines(table, [name], names)
    # A factor can follow from the others, or they from it. Only a name for each run does both.
    renames = any(determines(table, [other], [name]) for other in names)
    if within_runs and determines(table, names, [name]) and not renames:
        return NUMBERING
    if says(name, "specimen") and column.is_counted:
        # Samples that come again in every run, and more than once, are what is being compared.
        once = combinations_in(table, [*names, name, *filter(None, [block])]) == len(table)
        return NUMBERING if within_runs or once else None
    planned = [other for other in names if columns[other].is_planned]
    return MEASURED if column.is_ragged and _complete_without(table, name, planned) else None


def _complete_without(table: pd.DataFrame, name: str, factors: list[str]) -> bool:
    """Whether the runs are equally replicated as it is, while this column differs between them."""
    if not factors:
        return False
    runs = table.groupby([table[factor].astype(str).to_numpy() for factor in factors])[name]
    return runs.size().nunique() == 1 and int(runs.nunique().min()) < table[name].nunique()


def may_count_repeats(table: pd.DataFrame, name: str, others: list[str]) -> bool:
    """Whether a factor could as well be a count of replicates, or a list of seeds.

    Then it alone tells a run's rows apart, and holds 1, 2, 3 or numbers that are not round.
    """

    def counts_up(each: str) -> bool:
        column = Column(table[each])
        return column.is_whole and column.is_counted and column.numbers.min() <= 1

    column = Column(table[name])
    count = len(column.counts)
    if count < 3 or not others or not column.is_whole or all(map(counts_up, others)):
        return False
    crossed = combinations_in(table, others) * count == len(table)
    odd = count >= 5 and (column.numbers % 2 == 1).any() and (column.numbers % 5 != 0).mean() > 0.6
    once = combinations_in(table, [*others, name]) == len(table)
    return bool(crossed and once and (odd or counts_up(name)))


def specimen_among(
    table: pd.DataFrame, names: list[str], run: list[str], readings: bool
) -> str | None:
    """The column that says which rows of a run were read from the same specimen.

    Unless the user spoke of `readings`, it must be headed so, with no specimen in two runs.
    """
    found = {}
    for name in names:
        named, others = says(name, "specimen"), [other for other in run if other != name]
        if not (named or readings) or not others or table[name].isna().any():
            continue
        specimens, nested = (
            combinations_in(table, [*others, name]),
            determines(table, [name], others),
        )
        splits = named or specimens > combinations_in(table, others)
        likely = (named or nested or says(name, "numbering")) if readings else nested
        if likely and splits and specimens < len(table) and not Column(table[name]).is_measured:
            found[name] = (named, nested)
    return max(found, key=found.__getitem__, default=None)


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
