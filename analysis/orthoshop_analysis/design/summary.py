"""A design in words and tables."""

import pandas as pd

from orthoshop_analysis.design.design import Design
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import degrees, listing, percent

_ALIASES_SHOWN = 12


def design_summary(design: Design) -> list[str]:
    runs, complete = len(design.runs), design.full_factorial
    if runs < complete:
        size = (
            f"in place of the full factorial's {complete:,}: {percent(1 - runs / complete)} fewer"
        )
    else:
        size = "which hold every combination of levels"
    sentences = [
        f"{design.notation[0].upper()}{design.notation[1:]} has {runs:,} runs, {size}.",
        "No factor or requested interaction is confounded with another.",
    ]
    if design.error_df:
        sentences.append(
            f"The error has {degrees(design.error_df)}, and each further replicate adds {runs:,}."
        )
    else:
        sentences.append(
            "The design is saturated: the error has 0 degrees of freedom. Tests need replicates, "
            "a larger array, or a weak factor to pool."
        )
    if dummies := [name for name, codes in design.codes.items() if _is_uneven(list(codes))]:
        sentences.append(f"Dummy levels make the first levels of {listing(dummies)} more frequent.")
    return sentences


def design_tables(design: Design) -> list[Table]:
    rows = [
        (
            term,
            ", ".join(map(str, design.factors.get(term, ()))),
            ", ".join(map(str, columns)) or "none needed",
            _aliases(design, term),
        )
        for term, columns in design.columns.items()
    ]
    assignment = pd.DataFrame(rows, columns=["term", "levels", "columns", "aliased with"])
    runs = pd.DataFrame(design.runs, dtype=object)
    runs.insert(0, "run", range(1, len(runs) + 1), allow_duplicates=True)
    note = (
        "Aliases are two-factor interactions that were not asked for. If one is real, it shows up "
        "as an effect of the term beside it."
    )
    return [
        Table("assignment", "Assignment of columns", assignment, note),
        Table("array", f"Runs of {design.notation}", runs),
    ]


def _is_uneven(codes: list[int]) -> bool:
    return len(set(map(codes.count, set(codes)))) > 1


def _aliases(design: Design, term: str) -> str:
    def some(names: list[str]) -> str:
        hidden = len(names) - _ALIASES_SHOWN
        return ", ".join(names[:_ALIASES_SHOWN]) + (f" and {hidden} more" if hidden > 0 else "")

    kinds = {"": design.aliases[term], "partly ": design.partial_aliases[term]}
    return "; ".join(kind + some(names) for kind, names in kinds.items() if names) or "nothing"
