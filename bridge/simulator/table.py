"""Finds a column in the tables that a simulator prints, among banners and page breaks."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bridge.simulator.numbers import NO_NUMBER

# Fixed-width fields can touch, as in 1.0E+00-2.0E+00. 1.0-100 is one number, with its E left out.
_NUMBER = (
    r"[-+\N{MINUS SIGN}]?(?:\d++(?:MARK\d*+)?|MARK\d++)"
    r"(?:[edq](?:[-+]?\d++| \d\d(?![\d.]))|[-+]\d{3}(?![\d.,]))?"
)
_CELL = {
    comma: re.compile(
        rf"[\s;|\"{gap}]*+({_NUMBER.replace('MARK', mark)}(?![\w.])|{NO_NUMBER.pattern})",
        re.IGNORECASE,
    )
    for comma, mark, gap in ((False, r"\.", ","), (True, ",", ""))
}
_BETWEEN_HEADINGS = tuple(map(re.compile, (r"[,;|\t]", r"\s{2,}|\t", r"[\s,;|]+", r"\s+")))


class Row(NamedTuple):
    line: int
    """From 1."""
    cells: list[str]


def rows_of(
    text: str, names: Sequence[str], columns: Sequence[str], decimal_comma: bool
) -> list[Row]:
    """The cells under `names` in each row of numbers, as they were printed.

    `columns` are the headings, if the text has none. Otherwise a line with all the `names` begins
    or continues their table, and one with only the first of several begins another table.
    """
    places = _places(columns, names) if columns else None
    width, headed = len(columns), bool(columns)
    rows: list[Row] = []
    odd: Row | None = None  # of another width: a fault if the table goes on after it
    for number, line in enumerate(text.split("\n"), 1):
        if cells := _numbers(line, decimal_comma):
            if places is None:
                continue
            if len(cells) != width:
                if odd is None and rows and len(cells) > 1:
                    odd = Row(number, cells)
                continue
            if odd:
                raise ValueError(f"line {odd.line} has {len(odd.cells)} numbers, not {width}")
            rows.append(Row(number, [cells[place] for place in places]))
        elif not columns and names[0].casefold() in line.casefold():
            for headings in _headings(line):
                if found := _places(headings, names):
                    places, width, headed, odd = found, len(headings), True, None
                    break
            else:
                if any(len(each) > 1 and _places(each, names[:1]) for each in _headings(line)):
                    places = None
    if not headed:
        wanted = " and ".join(f'"{name}"' for name in names)
        raise ValueError(f'no line has the headings {wanted}; if it prints none, give "columns"')
    if not rows:
        raise ValueError(f"there is no row of {width} numbers")
    return rows


def _numbers(line: str, decimal_comma: bool) -> list[str]:
    """The cells of a line that holds nothing but numbers."""
    cells, end = [], 0
    while match := _CELL[decimal_comma].match(line, end):
        cells.append(match[1])
        end = match.end()
    is_rule = all(cell.startswith("*") for cell in cells)
    return [] if is_rule or line[end:].strip(' \t\f,;|"') else cells


def _headings(line: str) -> Iterator[list[str]]:
    """The ways to take a line apart. A heading may have a blank or a comma in it."""
    for between in _BETWEEN_HEADINGS:
        words = (word.strip().strip("\"'") for word in between.split(line.strip().lstrip("#%!")))
        yield [word for word in words if word]


def _places(headings: Sequence[str], names: Sequence[str]) -> list[int] | None:
    for spelling in (str, str.casefold):
        spelt = list(map(spelling, headings))
        if all(spelling(name) in spelt for name in names):
            return [spelt.index(spelling(name)) for name in names]
    return None
