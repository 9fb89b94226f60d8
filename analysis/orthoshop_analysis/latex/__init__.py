"""Tables for a paper, which compile with pdflatex and booktabs alone, and fit the page."""

from orthoshop_analysis.latex.fitting import Cells
from orthoshop_analysis.latex.floats import to_floats

__all__ = ["Cells", "to_floats"]
