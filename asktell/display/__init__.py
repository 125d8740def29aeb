"""Studies and optima as text and HTML, made from plain data.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.display.concerns import doubts, edited_text
from asktell.display.failures import kind_of, last_error, message_of
from asktell.display.feasibility import why_no_optima
from asktell.display.outlook import outlook
from asktell.display.printing import (
    MOST_ROWS,
    counted,
    design_text,
    html_table,
    no_optima,
    optima_html,
    optima_rows,
    shortened,
    summary,
    value_text,
)
from asktell.display.standing import Standing, standing_of
from asktell.display.timing import clock_text

__all__ = [
    "MOST_ROWS",
    "Standing",
    "clock_text",
    "counted",
    "design_text",
    "doubts",
    "edited_text",
    "html_table",
    "kind_of",
    "last_error",
    "message_of",
    "no_optima",
    "optima_html",
    "optima_rows",
    "outlook",
    "shortened",
    "standing_of",
    "summary",
    "value_text",
    "why_no_optima",
]
