"""The [fit] table of study.toml, and the measured file that it names."""

import math
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from asktell.core import MOST_RESIDUALS
from bridge.sheets.numbers import MARKS, Numbers
from bridge.sheets.sheet import Sheet
from bridge.simulator import Fit, Series

_Name = Annotated[str, Field(min_length=1)]


class FitTable(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    data: _Name
    x: _Name | None = None
    y: list[_Name] = Field(min_length=1)
    columns: list[_Name] = []
    sigma: str | float = 1.0
    log: bool = False
    decimal: Literal["point", "comma"] | None = None

    @field_validator("y", "columns", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, names: object) -> object:
        return [names] if isinstance(names, str) else names

    @field_validator("sigma", mode="before")
    @classmethod
    def _is_a_scale(cls, sigma: object) -> object:
        positive = isinstance(sigma, int | float) and 0 < sigma < math.inf
        if not (positive or (isinstance(sigma, str) and sigma)):
            raise ValueError(f"must be a heading or a number above 0, got {sigma!r}")
        return sigma


def read_fit(table: FitTable, base: Path) -> Fit:
    """The measurements, or a ValueError that names the row and column at fault."""
    curves = [*([table.x] if table.x else []), *table.y]
    if len(set(curves)) < len(curves):
        raise ValueError(f'"x" and "y" name a column twice: {curves!r}')
    for name in curves if table.columns else ():
        if name not in table.columns:
            raise ValueError(f'"columns" lacks "{name}": it has {table.columns!r}')
    try:
        return _read(table, curves, base.absolute() / table.data)
    except ValueError as error:  # the command line's flag is a key here
        raise ValueError(re.sub(r"--decimal (\w+)", r'decimal = "\1"', str(error))) from None


def _read(table: FitTable, curves: list[str], path: Path) -> Fit:
    names = [*curves, *([table.sigma] if isinstance(table.sigma, str) else [])]
    sheet = Sheet(path, names)
    column = {name: sheet.require(name) for name in names}
    shared = [column[name] for name in (table.x, table.sigma) if isinstance(name, str)]
    filled = {
        name: [
            row
            for row, cells in sheet.rows.items()
            if all(cells[c] for c in (column[name], *shared))
        ]
        for name in table.y
    }
    if (count := sum(map(len, filled.values()))) > MOST_RESIDUALS:
        raise ValueError(f"{path}: has {count:,} measurements; the limit is {MOST_RESIDUALS:,}")
    numbers = Numbers(sheet, list(sheet.rows), list(column.values()), MARKS.get(table.decimal))
    # In a file of one column, an empty row is an empty cell.
    alone = sum(map(bool, sheet.header)) == 1
    order = {row: row - sheet.header_row - 1 if alone else n for n, row in enumerate(sheet.rows)}

    def read(rows: list[int], name: str, why_positive: str = "") -> list[float]:
        values = [numbers.read(row, column[name]) for row in rows]
        for row, value in zip(rows, values, strict=True):
            if why_positive and value <= 0:
                raise sheet.fault(row, column[name], f"must be above 0, {why_positive}")
        return values

    series = []
    for name, rows in filled.items():
        if not rows:
            raise sheet.fault(sheet.header_row, column[name], "has no measurement under it")
        sigma = table.sigma
        series.append(
            Series(
                name=name,
                places=read(rows, table.x) if table.x else [order[row] for row in rows],
                values=read(rows, name, "for log = true" if table.log else ""),
                sigmas=read(rows, sigma, "as a sigma")
                if isinstance(sigma, str)
                else [sigma] * len(rows),
            )
        )
    size = max(order.values()) + 1
    return Fit(x=table.x, series=series, rows=size, columns=table.columns, log=table.log)
