"""Studies and optima as text and HTML, made from plain data.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.display.feasibility import why_no_optima
from asktell.display.printing import (
    MOST_ROWS,
    counted,
    html_table,
    no_optima,
    optima_html,
    optima_rows,
    parameter_cells,
    summary,
    value_text,
)

__all__ = [
    "MOST_ROWS",
    "counted",
    "html_table",
    "no_optima",
    "optima_html",
    "optima_rows",
    "parameter_cells",
    "summary",
    "value_text",
    "why_no_optima",
]
