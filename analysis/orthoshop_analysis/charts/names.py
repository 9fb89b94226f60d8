"""Factors as charts name them."""

from textwrap import wrap

from orthoshop_analysis.stats.results import Analysis


def factor_lines(analysis: Analysis, factor: str, width: int = 24) -> list[str]:
    """The name, and below it the meaning if there is one."""
    return [factor, *wrap(analysis.meanings.get(factor, ""), width)]


def level_names(analysis: Analysis, factor: str) -> list[str]:
    return [str(level) for level in analysis.data.levels[factor]]


def label_angle(names: list[str], width: float) -> int:
    """Slants the labels of a panel that is too narrow for them."""
    return 0 if 7 * max(map(len, names)) * len(names) < width else -40
