"""Factors and measures as charts name them."""

from textwrap import wrap
from typing import Any

import altair as alt

from orthoshop_analysis.stats.results import Analysis

# A logarithmic axis leaves some ticks without a label.
_TIME_LABEL = (
    "datum.label == '' ? '' : datum.value && abs(datum.value) < 1"
    " ? format(1000 * datum.value, '~g') + ' ms' : format(datum.value, '~g') + ' s'"
)


def factor_lines(analysis: Analysis, factor: str, width: int = 24) -> list[str]:
    """The name, and below it the meaning if there is one."""
    # A long name breaks after an underscore, as a long word does after a hyphen.
    marked = wrap(factor.replace("-", "\0").replace("_", "-"), width)
    name = [line.replace("-", "_").replace("\0", "-") for line in marked]
    return [*name, *wrap(analysis.meanings.get(factor, ""), width)]


def level_names(analysis: Analysis, factor: str) -> list[str]:
    return [str(level) for level in analysis.data.levels[factor]]


def label_angle(names: list[str], width: float) -> int:
    """Slants the labels of a panel that is too narrow for them."""
    return 0 if 7 * max(map(len, names)) * len(names) < width else -40


def measure_axis(quantity: str, unit: str | None, **options: Any) -> alt.Axis:
    """Times carry their unit on each tick, and all else in the title."""
    if unit == "s":
        return alt.Axis(title=quantity, labelExpr=_TIME_LABEL, titleLimit=220, **options)
    return alt.Axis(title=f"{quantity} ({unit})" if unit else quantity, titleLimit=220, **options)
