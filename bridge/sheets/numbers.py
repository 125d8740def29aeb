"""Reads a sheet's numbers, taking its decimal mark from those that leave no doubt."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from bridge.sheets.sheet import Sheet

FAILED = "failed"
_FAILURE = re.compile(r"fail(ed|ure)?|error|[-+]?(nan|inf|infinity)", re.IGNORECASE)
_OTHER = {".": ",", ",": "."}
_WORDS = {".": "point", ",": "comma"}
_SPELLINGS = str.maketrans("\u2212\xa0\u202f\u2009\u2019'dDE", "-     eee")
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
        self._grouped: set[int] = set()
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
                self._grouped.add(column)

    def _plain(self, row: int, column: int, advice: str = "") -> str:
        """The cell as Python spells numbers."""
        text, cell = self._text(row, column), self._sheet.rows[row][column][:60]
        mark = self._given or self._marks.get(column)
        if not self._given and (either := _EITHER.fullmatch(text)):
            if column not in self._grouped and not self._is_decimal(either[1], column):
                raise self._sheet.fault(
                    row,
                    column,
                    f'"{cell}" could be {text.replace(",", ".")} or {text.replace(either[1], "")}; '
                    "say which with --decimal point or --decimal comma",
                )
            mark = mark or either[1]
        mark = mark or "."
        if not _NUMBER[mark].fullmatch(text):
            kind = f" with a decimal {_WORDS[mark]}" if self._given else ""
            problem = f'"{cell}" is not a number{kind}' if cell else "the cell is empty"
            raise self._sheet.fault(row, column, problem + advice)
        return text.replace(" ", "").replace(_OTHER[mark], "").replace(mark, ".")

    def _is_decimal(self, mark: str, column: int) -> bool:
        if column in self._marks:
            return self._marks[column] == mark
        seen = set(self._marks.values())
        return seen == {mark} if seen else mark == "." and self._sheet.delimiter == ","
