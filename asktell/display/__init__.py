"""Studies and optima as text and HTML, made from plain data.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.display.budgets import outlook
from asktell.display.concerns import doubts, edited_text
from asktell.display.failures import kind_of, last_error, message_of
from asktell.display.feasibility import no_optima, why_no_optima
from asktell.display.optima import MOST_ROWS, best_ranges, optima_rows
from asktell.display.printing import (
    counted,
    design_text,
    html_table,
    in_blocks,
    paragraph,
    shortened,
    summary,
    value_text,
)
from asktell.display.ranges import ranged_count, ranges_key, ranges_rows, ranges_title
from asktell.display.standing import Standing, standing_of
from asktell.display.timing import clock_text

__all__ = [
    "MOST_ROWS",
    "Standing",
    "best_ranges",
    "clock_text",
    "counted",
    "design_text",
    "doubts",
    "edited_text",
    "html_table",
    "in_blocks",
    "kind_of",
    "last_error",
    "message_of",
    "no_optima",
    "optima_rows",
    "outlook",
    "paragraph",
    "ranged_count",
    "ranges_key",
    "ranges_rows",
    "ranges_title",
    "shortened",
    "standing_of",
    "summary",
    "value_text",
    "why_no_optima",
]
