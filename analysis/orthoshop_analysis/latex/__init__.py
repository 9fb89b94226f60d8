"""Tables for a paper, which compile with pdflatex and booktabs alone, and fit the page."""

from orthoshop_analysis.latex.floats import Cells, to_floats

__all__ = ["Cells", "to_floats"]
