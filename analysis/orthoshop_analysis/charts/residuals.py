"""Residual plots: against the fitted values, and against normal quantiles."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from orthoshop_analysis.charts.theme import Chart, colours, themed
from orthoshop_analysis.stats.observations import Floats

MAX_POINTS = 600


def residual_chart(fitted: Floats, residuals: Floats, titles: tuple[str, str], dark: bool) -> Chart:
    count = len(residuals)
    # Evenly spaced order statistics keep the shape of the distribution, and both its extremes.
    ranks = np.linspace(0, count - 1, min(count, MAX_POINTS)).round().astype(int)
    shown = residuals.argsort()[ranks]
    quantiles = ndtri((ranks + 0.625) / (count + 0.25))
    frame = pd.DataFrame(
        {"fitted": fitted[shown], "residual": residuals[shown], "quantile": quantiles}
    )
    ends = quantiles[[0, -1]]
    normal = pd.DataFrame({"quantile": ends, "residual": ends * residuals.std()})

    y = alt.Y("residual:Q", title=titles[1])
    points = alt.Chart(frame, width=310, height=220).mark_circle(size=24, opacity=0.6).encode(y=y)
    guide = alt.Chart(normal).mark_line(color=colours(dark).muted, strokeWidth=1, strokeDash=[4, 3])
    spread = points.encode(x=alt.X("fitted:Q", title=titles[0], scale=alt.Scale(zero=False)))
    x = alt.X("quantile:Q", title="normal quantile")
    shape = guide.encode(x=x, y=y) + points.encode(x=x)
    return themed(alt.hconcat(spread, shape).resolve_scale(y="shared"), dark)
