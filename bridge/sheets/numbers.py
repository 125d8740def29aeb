"""Reads a sheet's numbers, taking its decimal mark from those that leave no doubt."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from bridge.sheets.sheet import BLANKS, Sheet

FAILED = "failed"
RESULT_ADVICE = f'; write "{FAILED}" for a failed evaluation, and nothing for one not yet made'
_FAILURE = re.compile(r"fail(ed|ure)?|error|[-+]?(nan|inf|infinity)", re.IGNORECASE)
_OTHER = {".": ",", ",": "."}
_USUAL = {",": ".", ";": ",", BLANKS: "."}  # the decimal mark that goes with a delimiter
MARKS: dict[str | None, str] = {"point": ".", "comma": ","}
"""The decimal marks, by the words that a user names them with."""
_WORDS = {mark: word for word, mark in MARKS.items()}
_SPELLINGS = str.maketrans("\u2212\xa0\u202f\u2009\u2019'dDE", "-     eee") | {
    0xFEE0 + ord(sign): ord(sign)
    for sign in "0123456789.,+-"  # typed at full width
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # 1.234 or 1234?
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ {other}]\d{{3}})+(?!.*e))(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+]?\d{1,4})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


def is_failure(cell: str) -> bool:
    return bool(_FAILURE.fullmatch(cell))


class Numbers:
    """The numbers in `columns` of `rows`. `mark` is the decimal mark, if the user has named it."""

    def __init__(
        self, sheet: Sheet, rows: Sequence[int], columns: Sequence[int], mark: str | None
    ) -> None:
        self._sheet, self._given = sheet, mark
        self._marks: dict[int, str] = {}
        self._grouped = False
        if mark is None:
            for column in columns:
                self._survey(rows, column)

    def read(self, row: int, column: int, advice: str = "") -> float:
        value = float(self._plain(row, column, advice))
        if not math.isfinite(value):
            raise self._sheet.fault(row, column, "the number is too large")
        return value

    def could_be(self, row: int, column: int, value: float) -> bool:
        """Whether the cell is `value`, rounded to the digits that it shows."""
        shown = self.read(row, column)
        step = 10.0 ** min(int(Decimal(self._plain(row, column)).as_tuple().exponent), 300)
        return abs(shown - value) <= 0.51 * step + 1e-14 * abs(value)  # spreadsheets keep 15 digits

    def _text(self, row: int, column: int) -> str:
        return self._sheet.rows[row][column].translate(_SPELLINGS).strip()

    def _survey(self, rows: Sequence[int], column: int) -> None:
        for row in rows:
            text = self._text(row, column)
            fits = [mark for mark, number in _NUMBER.items() if number.fullmatch(text)]
            if len(fits) != 1:
                continue
            (mark,) = fits
            if self._marks.setdefault(column, mark) != mark:
                problem = f'"{text}" has a decimal {_WORDS[mark]}, unlike the numbers above it'
                raise self._sheet.fault(row, column, problem)
            if _OTHER[mark] in text:
                self._grouped = True

    def _plain(self, row: int, column: int, advice: str = "") -> str:
        """The cell as Python spells numbers."""
        text, cell = self._text(row, column), self._sheet.rows[row][column][:60]
        mark = self._given or self._marks.get(column)
        if not self._given and (either := _EITHER.fullmatch(text)):
            mark = self._mark_beside(either[1], column)
            if mark is None:
                raise self._sheet.fault(
                    row,
                    column,
                    f'"{cell}" could be {text.replace(",", ".")} or {text.replace(either[1], "")}; '
                    "say which with --decimal point or --decimal comma",
                )
        mark = mark or "."
        if not _NUMBER[mark].fullmatch(text):
            kind = f" with a decimal {_WORDS[mark]}" if self._given else ""
            problem = f'"{cell}" is not a number{kind}' if cell else "the cell is empty"
            raise self._sheet.fault(row, column, problem + advice)
        return text.replace(" ", "").replace(_OTHER[mark], "").replace(mark, ".")

    def _mark_beside(self, sign: str, column: int) -> str | None:
        """The decimal mark of a cell such as 1,234, whose `sign` could be either, if it is known.

        The sign counts as a thousands separator only in a file that is seen to use them.
        """
        seen = {self._marks[column]} if column in self._marks else set(self._marks.values())
        if not seen:
            return sign if _USUAL.get(self._sheet.delimiter) == sign else None
        if len(seen) == 1 and (
            sign in seen or (self._grouped and len(set(self._marks.values())) == 1)
        ):
            return seen.pop()
        return None
