"""Text from another program, made safe for the study file, a terminal and a spreadsheet."""

import re

from asktell.core import terminal_line as terminal_line

# Terminal controls (tab and newline apart), the marks that reverse the order of what is shown,
# and the lone surrogates that UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# A spreadsheet that expects semicolons or tabs ignores the quotes of a comma-separated file,
# so a cell may also start after one of those, or after a newline.
_FORMULA = re.compile(r'(^|[;\t\n])(?=(?:[^\S\t\n]|["\ufeff])*+[-=+@\uff0d\uff1d\uff0b\uff20])')


def printable(text: str | bytes) -> str:
    """Text to store, in which bad bytes and control characters have become U+FFFD."""
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def spreadsheet_cell(text: str) -> str:
    """Text for a comma-separated file, with an apostrophe wherever a formula could start.

    Give it text alone: a negative number would become text too.
    """
    return _FORMULA.sub(r"\1'", printable(text))
