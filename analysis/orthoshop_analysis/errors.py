"""The one error that the analysis raises for wrong input."""


class AnalysisError(ValueError):
    """A design or a table is wrong. The message names the place, the cause and the way out."""
