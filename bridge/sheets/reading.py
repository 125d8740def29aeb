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
from bridge.sheets.residuals import (
    are_behind,
    in_order,
    read_residuals,
    residual_columns,
    stand_alone,
)
from bridge.sheets.settings import Settings, text_choices
from bridge.sheets.sheet import Sheet, folded

_CONSTRAINT = re.compile(r"(?:asktell )*constraint ?(\d{0,4})")


@dataclass(frozen=True)
class Layout:
    """What the user says of a file: the headings of its results, and its decimal mark."""

    value: str | None = None
    constraints: Sequence[str] = ()
    mark: str | None = None


class Results:
    """The rows of a file that have a result. `keyed` rows go by id, and the rest by parameters."""

    def __init__(self, path: Path, space: Space, layout: Layout, *, keyed: bool) -> None:
        self._space, self._own = space, Headings(space.names)
        value = layout.value or self._own("value")
        keys = [self._own("id")] if keyed else []
        names = [*keys, *space.names, value, *layout.constraints]
        words = {word for words in text_choices(space).values() for word in words}
        self._sheet = sheet = Sheet(path, names, () if keyed else aliases(space.names), words)
        self._foreign = foreign = None if keyed else Foreign(sheet, space.names)
        self._keys = [sheet.require(key) for key in keys]
        self._settings = Settings(sheet, space, foreign.parameters if foreign else {}, not keyed)
        self._parameters = self._settings.columns
        found = residual_columns(sheet, set(self._parameters.values()))
        marks = sheet.column(value)
        if marks is None and foreign and not layout.value and not found:
            marks = foreign.value()
        valued = layout.value or not found or not stand_alone(sheet, found, marks)
        advice = "" if layout.value else "; name it with --value"
        alone = [] if valued else in_order(sheet, found)
        if marks is None and valued:
            marks = sheet.require(value, advice)
        self._outcome = alone if marks is None else [marks, *alone]
        limits = [sheet.require(name) for name in layout.constraints] or self._find_constraints()
        self._dropped = {}
        if foreign:
            self._dropped = foreign.drop_unfinished(self._parameters.values(), self._outcome[0])
            limits = limits or [c for c in foreign.constraints() if c not in self._outcome]
        self._used = [*self._keys, *self._parameters.values(), *self._outcome, *limits]
        for column, uses in Counter(self._used).items():
            if uses > 1:
                raise sheet.fault(sheet.header_row, column, "one column cannot serve two purposes")
        self.rows, self.blank = [], []
        for row, cells in sheet.rows.items():
            if any(cells[column] for column in self._outcome):
                self.rows.append(row)
            elif any(cells[column] for column in self._used):
                self.blank.append(row)
        self._numeric = [column for column in self._used if column not in self._settings.texts]
        self._numbers = Numbers(sheet, list(sheet.rows), self._numeric, layout.mark)
        self.values = np.full(len(self.rows), np.nan)
        self.constraints = np.full((len(self.rows), len(limits)), np.nan)
        self._failed = [
            any(is_failure(sheet.rows[row][column]) for column in (*self._outcome, *limits))
            for row in self.rows
        ]
        self.residuals = read_residuals(sheet, self._numbers, self.rows, alone, self._failed)
        for index, row in enumerate(self.rows):
            if not self._failed[index]:
                if valued:
                    self.values[index] = self._numbers.read(row, self._outcome[0], RESULT_ADVICE)
                self.constraints[index] = [self._numbers.read(row, column) for column in limits]
        if valued and found:
            self._read_beside_values(found, layout.mark)

    def _read_beside_values(self, found: dict[int, list[int]], mark: str | None) -> None:
        """Take residuals that the values were made of, as in an export. Leave any others unread."""
        with suppress(ValueError):
            columns = in_order(self._sheet, found)
            numbers = Numbers(self._sheet, self.rows, [*self._numeric, *columns], mark)
            residuals = read_residuals(self._sheet, numbers, self.rows, columns, self._failed)
            if set(columns).isdisjoint(self._used) and are_behind(residuals, self.values):
                self.residuals, self._used = residuals, [*self._used, *columns]

    @property
    def name(self) -> str:
        return self._sheet.name

    def earlier(self) -> Earlier:
        """The rows as points to add, less those outside the space."""
        space, remarks = self._space, self.unread()
        x = self._settings.read(self.rows, self._numbers)
        for position, (name, fixed) in enumerate(space.params(space.low).items()):
            if position not in self._parameters:
                remarks.append(assumed(name, fixed))
        remarks += [left_out(rows, "row", reason) for reason, rows in self._dropped.items()]
        if self.blank:
            remarks.append(left_out(self.blank, "row", "with no value"))
        rows = np.array(self.rows, np.intp)
        told = self.values, self.constraints, rows, "row", tuple(remarks), self.residuals
        return Earlier(x, *told).without(self._refunded(), "failed and refunded").inside(space)

    def _refunded(self) -> NDArray[np.bool_]:
        """The failures that an export marks as no fault of their points."""
        column = self._sheet.column(self._own(REFUNDED))
        cells = ("" if column is None else self._sheet.rows[row][column] for row in self.rows)
        pairs = zip(cells, self._failed, strict=True)
        return np.array([failed and folded(cell) == "true" for cell, failed in pairs], bool)

    def ids(self, optimizer: Optimizer) -> list[int]:
        """Each row's id, having checked that the row shows that candidate's parameters."""
        ids, (key,) = [], self._keys
        for row in self.rows:
            number = self._numbers.read(row, key)
            try:
                (x,) = optimizer.candidates(int(number) if number.is_integer() else number).x
            except ValueError as error:
                raise self._sheet.fault(row, key, str(error)) from None
            if mismatch := self._settings.mismatch(row, x, self._numbers):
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
        column = self._sheet.column(self._own("error"))
        cells = ("" if column is None else self._sheet.rows[row][column] for row in self.rows)
        return [
            Note(error=printable(cell)) if cell and failed else None
            for cell, failed in zip(cells, self._failed, strict=True)
        ]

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
            if not match or column in (*self._parameters.values(), *self._outcome):
                continue
            if found.setdefault(int(match[1] or 1), column) != column:
                raise sheet.fault(sheet.header_row, column, "this constraint has two columns")
        if sorted(found) != list(range(1, len(found) + 1)):
            problem = "constraints are numbered from 1, with no gaps"
            raise sheet.fault(sheet.header_row, found[max(found)], problem)
        return [found[number] for number in sorted(found)]
