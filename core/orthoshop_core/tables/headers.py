"""The words around a table's data: its headers, its units and its totals."""

import re

from orthoshop_core.tables.labels import words
from orthoshop_core.tables.times import UNIT_SECONDS

_SUMMARY = re.compile(
    r"(sub ?|sous )?total[es]?( \w+)?|.+ totals?|sum|(zwischen|gesamt)?summe|gesamt(ergebnis)?"
    r"|somme|suma|somma|(genel |ara )?toplam|average|avg|mean"
    r"|.*(合计|总计|小计|汇总|合計|総計|小計)|总和|平均值?"
)


def is_summary(cell: str) -> bool:
    """Whether a cell heads a row or column of totals."""
    return len(cell) < 30 and not cell[-1:].isdigit() and bool(_SUMMARY.fullmatch(words(cell)))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units below a header."""
    bracketed = re.fullmatch(r"[(\[（].*[)\]）]", cell)
    return bool(bracketed) or words(cell) in {
        "",
        "id",
        "no",
        "text",
        "unit",
        "units",
        *UNIT_SECONDS,
    }
