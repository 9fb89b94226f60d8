"""The report: one HTML file with no script and no outside resource."""

from base64 import b64encode
from collections.abc import Sequence
from importlib.metadata import version
from typing import TYPE_CHECKING

from orthoshop_analysis.reports.cautions import cautions_of
from orthoshop_analysis.reports.sections import Section, result_sections
from orthoshop_analysis.stats.results import Analysis
from orthoshop_analysis.wording import counted, listing, number

if TYPE_CHECKING:
    from jinja2 import Template


REPORT_SUFFIXES = (".html", ".htm")
# A longer table is cut on the page. Its downloads are whole.
_MAX_ROWS = 400


def render_report(
    analysis: Analysis | None,
    title: str = "Results",
    sections: Sequence[Section] = (),
    *,
    opening: Section | None = None,
    warnings: Sequence[str] = (),
) -> str:
    """The answer with its picture, the rest of the analysis, and then the caller's `sections`.

    Without an analysis, the caller gives the `opening` and the `warnings` too.
    """
    if analysis:
        opening, *own = result_sections(analysis)
        sections, warnings = [*own, *sections], cautions_of(analysis)
    return _template("report.html").render(
        title=title,
        scope=_scope(analysis) if analysis else "",
        opening=opening,
        warnings=warnings,
        sections=sections,
        versions=listing(f"{name} {version(name)}" for name in ("orthoshop", "numpy", "scipy")),
    )


def render_card(opening: Section, warnings: Sequence[str] = ()) -> str:
    """The opening of a report alone, for a notebook. It takes on the notebook's own style."""
    return _template("card.html").render(opening=opening, warnings=warnings)


def _template(name: str) -> "Template":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = _base64
    environment.globals["max_rows"] = _MAX_ROWS
    return environment.get_template(name)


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
