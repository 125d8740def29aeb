"""The plain data that every layer shares: arrays, records, the space, costs and results.

The names here are all that the bridge may use of it. Its workers do, so none may load NumPy.
"""

from asktell.core.info import plain_info
from asktell.core.numbers import whole
from asktell.core.outcome import MOST_RESIDUALS, Outcome, outcome_of, why_failed
from asktell.core.spelling import suggest
from asktell.core.terminal import terminal_line

__all__ = [
    "MOST_RESIDUALS",
    "Outcome",
    "outcome_of",
    "plain_info",
    "suggest",
    "terminal_line",
    "whole",
    "why_failed",
]
