"""The columns of a sheet that hold the parameters."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from asktell.study import Space
from bridge.sheets.choices import Spellings
from bridge.sheets.numbers import Numbers
from bridge.sheets.sheet import Sheet


def text_choices(space: Space) -> dict[str, Sequence[str]]:
    return {name: choice.values for name, choice in space.choices.items() if choice.is_text}


class ParameterColumns:
    """Each parameter is under its name, unless `known` gives its column.

    If they are `needed`, only a fixed one may lack a column.
    """

    def __init__(
        self, sheet: Sheet, space: Space, known: Mapping[str, int | None], needed: bool
    ) -> None:
        self._sheet, self._space = sheet, space
        self.columns: dict[int, int] = {}
        """By position in the space."""
        for position, name in enumerate(space.names):
            free = space.low[position] < space.high[position]
            if (column := known.get(name)) is None:
                column = sheet.require(name) if needed and free else sheet.column(name)
            if column is not None:
                self.columns[position] = column
        texts = text_choices(space)
        self.texts = {
            column: Spellings(texts[name])
            for position, column in self.columns.items()
            if (name := space.names[position]) in texts
        }
        """By column, for those of text choices."""

    def read(self, rows: Sequence[int], numbers: Numbers) -> NDArray[np.float64]:
        """(k, D) with NaN for text that is none of the choices."""
        x = np.tile(self._space.low, (len(rows), 1))
        for position, column in self.columns.items():
            read = self._index if column in self.texts else numbers.read
            x[:, position] = [read(row, column) for row in rows]
        return x

    def mismatch(
        self, row: int, x: NDArray[np.float64], numbers: Numbers
    ) -> tuple[int, str] | None:
        """The first column in which the row does not show `x`, and what it should show."""
        for position, column in self.columns.items():
            if (cell := self._sheet.rows[row][column]) and not (
                x[position] in self.texts[column].places(cell)
                if column in self.texts
                else numbers.could_be(row, column, x[position])
            ):
                return column, str(self._space.params(x)[self._space.names[position]])
        return None

    def _index(self, row: int, column: int) -> float:
        cell = self._sheet.rows[row][column]
        places = self.texts[column].places(cell)
        if not cell or len(places) > 1:
            problem = f'"{cell}" could be {len(places)} of the choices; write it as `ask` does'
            raise self._sheet.fault(row, column, problem if cell else "the cell is empty")
        return min(places, default=np.nan)
