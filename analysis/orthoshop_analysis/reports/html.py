"""The report: one HTML file with no script and no outside resource."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from typing import TYPE_CHECKING

from orthoshop_analysis.reports.cautions import cautions_of
from orthoshop_analysis.reports.conclusion import conclusion_of
from orthoshop_analysis.reports.tables import result_tables
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.table import Table
from orthoshop_analysis.wording import counted, listing, number

if TYPE_CHECKING:
    from orthoshop_analysis.charts.figure import Figure

# A longer table is cut on the page. Its downloads are whole.
_MAX_ROWS = 400


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    code: str = ""
    tables: Sequence[Table] = ()
    figures: "Sequence[Figure]" = ()


def render_report(
    analysis: Analysis | None,
    title: str = "Results",
    sections: Sequence[Section] = (),
    *,
    conclusion: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> str:
    """The conclusion, the plots, the tables and the checks, and then the caller's `sections`.

    Without an analysis, the caller gives the `conclusion` and the `warnings` too.
    """
    from jinja2 import Environment, StrictUndefined

    from orthoshop_analysis.charts.save import to_svg

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"svg": to_svg, "base64": _base64}
    template = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=title,
        scope=_scope(analysis) if analysis else "",
        conclusion=conclusion_of(analysis) if analysis else conclusion,
        warnings=cautions_of(analysis) if analysis else warnings,
        sections=[*(_own_sections(analysis) if analysis else []), *sections],
        max_rows=_MAX_ROWS,
        versions=listing(f"{name} {version(name)}" for name in ("orthoshop", "numpy", "scipy")),
    )


def _own_sections(analysis: Analysis) -> list[Section]:
    from orthoshop_analysis.charts.figures import result_figures

    plots = result_figures(analysis)
    checks = [figure for figure in plots if figure.key.endswith("residuals")]
    return [
        Section("Effects", figures=[figure for figure in plots if figure not in checks]),
        Section("Tables", tables=result_tables(analysis)),
        *([Section("Checks", figures=checks)] if checks else []),
    ]


def _scope(analysis: Analysis) -> str:
    data = analysis.data
    text = f"{counted(len(data.values), 'trial')} of {counted(int(data.run.max()) + 1, 'run')}"
    if data.instance:
        text += f" in {len(data.levels[data.instance]):,} blocks"
    text += f", {counted(len(data.factors), 'factor')}. Response: {analysis.label}"
    if analysis.references:
        named = [
            f"{number(x)} for {name}" if name else number(x)
            for name, x in analysis.references.items()
        ]
        text += f", to {listing(named) if len(named) <= 8 else 'the best value of each block'}"
    return f"{text}."


def _base64(content: str | bytes) -> str:
    return b64encode(content.encode() if isinstance(content, str) else content).decode()
