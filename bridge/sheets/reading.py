"""The results in a CSV file: of earlier runs for `import`, and of candidates for `tell`."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from asktell import Note, Optimizer
from asktell.study import Earlier, Space, assumed, left_out
from bridge.core.untrusted import printable
from bridge.sheets.foreign import Foreign, aliases
from bridge.sheets.headings import EXPLANATIONS, RECORDS, REFUNDED, Headings
from bridge.sheets.numbers import RESULT_ADVICE, Numbers, is_failure
from bridge.sheets.parameters import ParameterColumns, text_choices
from bridge.sheets.residuals import (
    explain_values,
    in_order,
    read_residuals,
    residual_columns,
    stand_alone,
)
from bridge.sheets.sheet import Sheet, folded

_CONSTRAINT = re.compile(r"(?:asktell )*constraint ?(\d{0,4})")


@dataclass(frozen=True)
class Layout:
    """What the user says of a file: the headings of its results, and its decimal mark."""

    value: str | None = None
    constraints: Sequence[str] = ()
    mark: str | None = None


class Results:
    """The rows of a file that have a result. `keyed` rows go by id, and the rest by parameters.

    `rows` are their numbers in the file, and `blank` those of the rows that still lack a result.
    `values`, `constraints` and `residuals` have an entry for each of `rows`, NaN for a failure.
    """

    def __init__(self, path: Path, space: Space, layout: Layout, *, keyed: bool) -> None:
        self._space, self._own = space, Headings(space.names)
        keys = [self._own("id")] if keyed else []
        names = [*keys, *space.names, layout.value or self._own("value"), *layout.constraints]
        words = {word for words in text_choices(space).values() for word in words}
        self._sheet = sheet = Sheet(path, names, () if keyed else aliases(space.names), words)
        self._foreign = foreign = None if keyed else Foreign(sheet, space.names)
        self._keys = [sheet.require(key) for key in keys]
        known = foreign.parameters if foreign else {}
        self._parameters = ParameterColumns(sheet, space, known, needed=not keyed)
        inputs = self._parameters.columns.values()
        residual_headings = residual_columns(sheet, set(inputs))
        value_column, in_place_of_value = self._find_outcome(layout.value, residual_headings)
        self._outcome = [c for c in (value_column, *in_place_of_value) if c is not None]
        limits = [sheet.require(name) for name in layout.constraints] or self._find_constraints()
        self._dropped = {}
        if foreign:
            self._dropped = foreign.drop_unfinished(inputs, self._outcome[0])
            limits = limits or [c for c in foreign.constraints() if c not in self._outcome]
        self._used = [*self._keys, *inputs, *self._outcome, *limits]
        for column, uses in Counter(self._used).items():
            if uses > 1:
                raise sheet.fault(sheet.header_row, column, "one column cannot serve two purposes")
        self.rows, self.blank = [], []
        for row, cells in sheet.rows.items():
            if any(cells[column] for column in self._outcome):
                self.rows.append(row)
            elif any(cells[column] for column in self._used):
                self.blank.append(row)
        self._numeric = [column for column in self._used if column not in self._parameters.texts]
        self._numbers = numbers = Numbers(sheet, list(sheet.rows), self._numeric, layout.mark)
        self._failed = [
            any(is_failure(sheet.rows[row][column]) for column in (*self._outcome, *limits))
            for row in self.rows
        ]
        self.values = np.full(len(self.rows), np.nan)
        self.constraints = np.full((len(self.rows), len(limits)), np.nan)
        self.residuals = read_residuals(sheet, numbers, self.rows, in_place_of_value, self._failed)
        for index, row in enumerate(self.rows):
            if not self._failed[index]:
                if not in_place_of_value:
                    self.values[index] = numbers.read(row, self._outcome[0], RESULT_ADVICE)
                self.constraints[index] = [numbers.read(row, column) for column in limits]
        if residual_headings and not in_place_of_value:
            self._read_beside_values(residual_headings, layout.mark)

    def _find_outcome(
        self, named: str | None, residuals: dict[int, list[int]]
    ) -> tuple[int | None, list[int]]:
        """The column of values, and those of any `residuals` that are read in its place.

        With such residuals it may be absent, and only marks failures.
        """
        sheet, heading = self._sheet, named or self._own("value")
        if named:
            return sheet.require(heading), []
        column = sheet.column(heading)
        if residuals and stand_alone(sheet, residuals, column):
            return column, in_order(sheet, residuals)
        if column is None and self._foreign:
            column = self._foreign.value()
        if column is None:
            column = sheet.require(heading, "; name it with --value")
        return column, []

    def _read_beside_values(self, found: dict[int, list[int]], mark: str | None) -> None:
        """Take residuals that the values were made of, as in an export. Leave any others unread."""
        with suppress(ValueError):
            columns = in_order(self._sheet, found)
            numbers = Numbers(self._sheet, self.rows, [*self._numeric, *columns], mark)
            residuals = read_residuals(self._sheet, numbers, self.rows, columns, self._failed)
            if set(columns).isdisjoint(self._used) and explain_values(residuals, self.values):
                self.residuals, self._used = residuals, [*self._used, *columns]

    @property
    def name(self) -> str:
        return self._sheet.name

    def earlier(self) -> Earlier:
        """The rows as points to add, less those outside the space."""
        space, remarks = self._space, self.unread()
        x = self._parameters.read(self.rows, self._numbers)
        for position, (name, fixed) in enumerate(space.params(space.low).items()):
            if position not in self._parameters.columns:
                remarks.append(assumed(name, fixed))
        remarks += [left_out(rows, "row", reason) for reason, rows in self._dropped.items()]
        if self.blank:
            remarks.append(left_out(self.blank, "row", "with no value"))
        rows = np.array(self.rows, np.intp)
        told = self.values, self.constraints, rows, "row", tuple(remarks), self.residuals
        return Earlier(x, *told).without(self._refunded(), "failed and refunded").inside(space)

    def _refunded(self) -> NDArray[np.bool_]:
        """The failures that an export marks as no fault of their points."""
        return np.array([folded(cell) == "true" for cell in self._failures_cells(REFUNDED)], bool)

    def _failures_cells(self, word: str) -> list[str]:
        """Each row's cell in one of asktell's own columns, or "" unless the row has failed."""
        column = self._sheet.column(self._own(word))
        return [
            self._sheet.rows[row][column] if failed and column is not None else ""
            for row, failed in zip(self.rows, self._failed, strict=True)
        ]

    def ids(self, optimizer: Optimizer) -> list[int]:
        """Each row's id, having checked that the row shows that candidate's parameters."""
        ids, (key,) = [], self._keys
        for row in self.rows:
            number = self._numbers.read(row, key)
            try:
                (x,) = optimizer.candidates(int(number) if number.is_integer() else number).x
            except ValueError as error:
                raise self._sheet.fault(row, key, str(error)) from None
            if mismatch := self._parameters.mismatch(row, x, self._numbers):
                column, asked = mismatch
                raise self._sheet.fault(
                    row,
                    column,
                    f"id {int(number)} has {asked} here, not {self._sheet.rows[row][column]:.200}. "
                    "Is the file another study's, or sorted in part? For other settings than "
                    "asked, use import",
                )
            ids.append(int(number))
        return ids

    def notes(self) -> list[Note | None]:
        """Why each failed row failed, where an `error` column says."""
        cells = self._failures_cells("error")
        return [Note(error=printable(cell)) if cell else None for cell in cells]

    def unread(self) -> list[str]:
        """A remark on the columns that were passed over, if any is not asktell's own."""
        words = "id", "rank", "converged", "uncertainty", *RECORDS, REFUNDED, *EXPLANATIONS
        own = {*map(self._own, words), *self._own.ends()}
        used = {*self._used, *(self._foreign.records if self._foreign else ())}
        headings = [
            f'"{heading}"'
            for column, heading in enumerate(self._sheet.header)
            if heading and column not in used and heading not in own
        ]
        return [f"columns not read: {', '.join(headings):.300}"] if headings else []

    def _find_constraints(self) -> list[int]:
        sheet = self._sheet
        found: dict[int, int] = {}
        for column, heading in enumerate(sheet.header):
            match = _CONSTRAINT.fullmatch(folded(heading))
            if not match or column in (*self._parameters.columns.values(), *self._outcome):
                continue
            if found.setdefault(int(match[1] or 1), column) != column:
                raise sheet.fault(sheet.header_row, column, "this constraint has two columns")
        if sorted(found) != list(range(1, len(found) + 1)):
            problem = "constraints are numbered from 1, with no gaps"
            raise sheet.fault(sheet.header_row, found[max(found)], problem)
        return [found[number] for number in sorted(found)]
