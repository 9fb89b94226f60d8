"""The words around a table's data: its headers, its units and its totals."""

import re
import unicodedata

from orthoshop_core.tables.times import UNIT_SECONDS

_SUMMARY = re.compile(
    r"(sub ?)?totals?( \w+)?|.+ totals?|sum|summe|gesamt|average|avg|mean"
    r"|.*(合计|总计|小计|汇总)|总和|平均值?"
)


def words(header: str) -> str:
    """The words of a header: "ProcessingTime_(min)" gives "processing time min"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    plain = re.sub("[\u0300-\u036f]", "", letters)
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain)))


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
