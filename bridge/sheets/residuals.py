"""The columns `residual_1`, `residual_2` and so on of a CSV file."""

import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from asktell.core import MOST_RESIDUALS
from asktell.study import LOSSES
from bridge.sheets.numbers import RESULT_ADVICE, Numbers, is_failure
from bridge.sheets.sheet import Sheet, folded

AGREEMENT = 1e-3
"""How near a value must be to a loss of its row, as a share: a spreadsheet may have rounded."""
_HEADING = re.compile(r"(?:(?:asktell )*residual|least sq term) ?(\d{1,9})")  # or Dakota's


def residual_columns(sheet: Sheet, taken: Collection[int]) -> dict[int, list[int]]:
    """For each number in a residual's heading, the columns that have it."""
    found: dict[int, list[int]] = {}
    for column, heading in enumerate(sheet.header):
        if column not in taken and (match := _HEADING.fullmatch(folded(heading))):
            found.setdefault(int(match[1]), []).append(column)
    return found


def stand_alone(sheet: Sheet, found: dict[int, list[int]], value: int | None) -> bool:
    """Whether residuals replace the column `value`: it is absent, or left as `ask` wrote it."""
    if value is None:
        return True
    rows = [cells for cells in sheet.rows.values() if not is_failure(cells[value])]
    if any(cells[value] for cells in rows):
        return False
    return any(cells[column] for cells in rows for column, *_ in found.values())


def in_order(sheet: Sheet, found: dict[int, list[int]]) -> list[int]:
    """The columns by number, or a ValueError."""
    if len(found) > MOST_RESIDUALS:
        raise sheet.fault(sheet.header_row, None, f"has over {MOST_RESIDUALS:,} residuals")
    for place, number in enumerate(sorted(found), 1):
        if len(columns := found[number]) > 1:
            raise sheet.fault(sheet.header_row, columns[1], "this residual has two columns")
        if number != place:
            problem = "residuals are numbered from 1, with no gaps"
            raise sheet.fault(sheet.header_row, columns[0], problem)
    return [found[number][0] for number in sorted(found)]


def read_residuals(
    sheet: Sheet,
    numbers: Numbers,
    rows: Sequence[int],
    columns: Sequence[int],
    failed: Sequence[bool],
) -> NDArray[np.float64]:
    """(k, r), with NaN for a row that is empty, has `failed` or marks a failure."""
    table = np.full((len(rows), len(columns)), np.nan)
    for index, row in enumerate(rows):
        cells = [sheet.rows[row][column] for column in columns]
        if any(cells) and not failed[index] and not any(map(is_failure, cells)):
            table[index] = [numbers.read(row, column, RESULT_ADVICE) for column in columns]
    return table


def explain_values(residuals: NDArray[np.float64], values: NDArray[np.float64]) -> bool:
    """Whether each value is a loss of its row. A solver's own residuals are another matter."""
    given = ~np.isnan(residuals[:, 0])
    with np.errstate(over="ignore"):
        return bool(given.any()) and any(
            np.allclose(list(map(loss, residuals[given])), values[given], AGREEMENT, 0)
            for loss in LOSSES.values()
        )
