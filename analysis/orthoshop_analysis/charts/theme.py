"""One look for every chart, in light and in dark."""

from typing import Any, NamedTuple, TypeVar

import altair as alt

Chart = (
    alt.Chart
    | alt.LayerChart
    | alt.FacetChart
    | alt.ConcatChart
    | alt.HConcatChart
    | alt.VConcatChart
)
AnyChart = TypeVar("AnyChart", bound=Chart)

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999"]
FONT = "Helvetica, Arial, sans-serif"


class Colours(NamedTuple):
    background: str
    text: str
    muted: str
    grid: str
    series: list[str]

    @property
    def accent(self) -> str:
        return self.series[1]


def colours(dark: bool) -> Colours:
    if dark:
        # The two blues change places, since the deep one is faint on a dark page.
        series = [PALETTE[4], *PALETTE[1:4], PALETTE[0], *PALETTE[5:]]
        return Colours("transparent", "#E6E9EE", "#A3ABB8", "#333A45", series)
    return Colours("white", "#1F2933", "#616E7C", "#E4E7EB", PALETTE)


def themed(chart: AnyChart, dark: bool = False) -> AnyChart:
    """A copy of a top-level chart with the theme's configuration."""
    ink = colours(dark)
    labels = {"labelColor": ink.text, "labelFontSize": 11}
    titles = {"titleColor": ink.text, "titleFontSize": 12, "titleFontWeight": "normal"}
    lines = {"gridColor": ink.grid, "domainColor": ink.muted, "tickColor": ink.muted}
    config: dict[str, Any] = {
        "background": ink.background,
        "font": FONT,
        "view": {"stroke": None},
        "mark": {"color": ink.series[0]},
        "text": {"color": ink.text},
        "range": {"category": ink.series},
        "axis": labels | titles | lines,
        "legend": labels | titles,
        "header": labels | titles | {"labelFontSize": 12},
        "title": {"color": ink.text, "subtitleColor": ink.muted, "fontSize": 13},
    }
    copy: Any = chart.copy(deep=False)
    copy["config"] = config
    return copy
