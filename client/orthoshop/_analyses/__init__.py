"""Experiments that are run elsewhere: their design, and the analysis of their results."""
