"""Reads numbers as programs print them: right, or not at all."""

import math
import re

_NUMBER = re.compile(
    r"""(?P<digits> [+-]? (?: \d+\.?\d* | \.\d+ ) )
        (?: [edq] (?P<exponent> [+-]?\d+ | [ ]\d\d )  # Fortran has D and Q, and a blank for +
          | (?P<bare> [+-]\d{3} )                     # and drops the letter from 1.0E-100
        )?""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)
# What programs print where a number should have been. Asterisks are Fortran's overflow.
NO_NUMBER = re.compile(
    r"[+-]?(?:[qs]?nan[qs]?|inf|infinity|∞|n/?a|none|null|nil|undefined)(?!\w)|\*{2,}",
    re.IGNORECASE,
)
# A comma or colon between digits stays in its word, and so does the blank in 1.0E 03.
_WORD = re.compile(
    r"""(?: [^ \t\n\v\f=;()\[\]{}<>"|,:] | (?<=\d)[,:](?=\d) | (?<=\d[EeDd])[ ](?=\d\d) )++""",
    re.VERBOSE,
)
_NAME = re.compile(r"[./~]*[^\W\d]")  # x1, run_2, m/s2, ./out3
_GLUED = re.compile(r"\d[.,:]\d")  # cost-1.5
_LIST_END = re.compile(r"[^,]*\.[^,]*,([^,]*\.[^,]*)$|,(?!\d{3}\.)(\d+\.[^,]*)$")
# MATLAB and Octave print a common factor on a line of its own, above a block of bare numbers.
_FACTOR = re.compile(r"\s*(?:1\.0+e[+-]\d+ +\*|Common scale factor is \S+)\s*")
_ROW = re.compile(r"\s*Columns? \d[\w :]*|[-+\d.\s]*")
_PADDING = " \t\n\0\xa0'\"`"


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """The finite number that the whole of `text` spells, or a ValueError that says why not."""
    word = _trim(text).replace("\N{MINUS SIGN}", "-")
    shown = text.strip()[:60]
    if NO_NUMBER.match(word):
        overflow = " (a number too wide for its Fortran format?)" if "*" in word else ""
        raise ValueError(f'the result is "{shown}"{overflow}')
    if decimal_comma and "." in word:
        raise ValueError(f'"{shown}" has a point, but decimal_comma is set')
    match = _NUMBER.fullmatch(word.replace(",", "."))
    if not match or (match["bare"] and "." not in match["digits"]):
        raise ValueError(f'"{shown}" is not a number')
    if "," in word and not decimal_comma:
        raise ValueError(
            f'the comma in "{shown}" could mean several things; '
            "if it is a decimal comma, set decimal_comma = true"
        )
    value = float(f"{match['digits']}e{(match['exponent'] or match['bare'] or '0').strip()}")
    if not math.isfinite(value):
        raise ValueError(f'"{shown}" is too large')
    return value


def last_number(text: str) -> str | None:
    """The last word that is a number or stands in place of one.

    A word such as NaN or 1.5k counts, since passing over it would yield some earlier number.
    """
    lines = reversed(text.split("\n"))
    for line in lines:
        for word in map(_trim, reversed(_WORD.findall(line))):
            if NO_NUMBER.match(word):
                return word
            if re.search(r"\d", word) and (not _NAME.match(word) or _GLUED.search(word)):
                above = next((row for row in lines if not _ROW.fullmatch(row)), "")
                if _ROW.fullmatch(line) and _FACTOR.fullmatch(above):
                    return f"{above.strip()} {word}"
                listed = _LIST_END.search(word[-100:])  # 1.5,2.5 but not 1,234.5
                return (listed[1] or listed[2]) if listed else word
    return None


def _trim(word: str) -> str:
    """Without the quotes and punctuation of the sentence around it."""
    return word.strip(_PADDING).rstrip(".,;!" + _PADDING)
