"""Compares a simulator's table with measured data. This module loads no NumPy."""

import math
from bisect import bisect_left

from pydantic import BaseModel, ConfigDict

from bridge.simulator.numbers import parse_number
from bridge.simulator.table import Row, rows_of

ROUNDING = 1e-5
"""A curve reaches an x that it misses by this share, as when it is printed to six digits."""


class Series(BaseModel):
    """One measured column, less its empty cells."""

    model_config = ConfigDict(frozen=True)

    name: str
    places: list[float]
    """Each measurement's x, or else its row, from 0."""
    values: list[float]
    sigmas: list[float]


class Fit(BaseModel):
    """The [fit] table of study.toml, with its data."""

    model_config = ConfigDict(frozen=True)

    x: str | None
    series: list[Series]
    rows: int
    columns: list[str]
    log: bool

    def residuals(self, text: str, decimal_comma: bool) -> list[float]:
        """Model less measurement, a series at a time, or a ValueError that says why not."""
        found: list[float] = []
        for series in self.series:
            names = [self.x, series.name] if self.x else [series.name]
            curve = _Curve(
                rows_of(text, names, self.columns, decimal_comma), names, decimal_comma, self.log
            )
            model = curve.at(series.places) if self.x else curve.in_order(series.places, self.rows)
            measured = map(math.log, series.values) if self.log else series.values
            found += [(a - b) / s for a, b, s in zip(model, measured, series.sigmas, strict=True)]
        return found


class _Curve:
    """Only the values that are needed are read, so a NaN beyond the data does no harm."""

    def __init__(self, rows: list[Row], names: list[str], decimal_comma: bool, log: bool) -> None:
        self._rows, self._names, self._decimal_comma, self._log = rows, names, decimal_comma, log

    def in_order(self, places: list[float], count: int) -> list[float]:
        if len(self._rows) != count:
            raise ValueError(
                f'the table has {len(self._rows)} rows of "{self._names[0]}" and the data {count}; '
                'with no "x", rows pair up in order'
            )
        return [self._value(self._rows[int(place)]) for place in places]

    def at(self, places: list[float]) -> list[float]:
        """By linear interpolation, and never by extrapolation."""
        by_x: dict[float, list[Row]] = {}
        for row in self._rows:
            by_x.setdefault(self._number(row, 0), []).append(row)
        xs, low, high = sorted(by_x), min(places), max(places)
        if xs[0] - low > ROUNDING * abs(low) or high - xs[-1] > ROUNDING * abs(high):
            raise ValueError(
                f'the curve of "{self._names[1]}" stops short of the data: "{self._names[0]}" runs '
                f"from {xs[0]:.7g} to {xs[-1]:.7g} in it, and from {low:.7g} to {high:.7g} in those"
            )
        values = []
        for x in places:
            after = min(bisect_left(xs, x), len(xs) - 1)
            value = self._only(by_x[xs[after]])
            if after and x < xs[after]:
                share = (xs[after] - x) / (xs[after] - xs[after - 1])
                value += share * (self._only(by_x[xs[after - 1]]) - value)
            values.append(value)
        return values

    def _only(self, rows: list[Row]) -> float:
        value = self._value(rows[0])
        for other in rows[1:]:
            if self._value(other) != value:
                raise ValueError(
                    f'lines {rows[0].line} and {other.line} give "{self._names[1]}" two values '
                    f'where "{self._names[0]}" is {other.cells[0]}'
                )
        return value

    def _value(self, row: Row) -> float:
        value = self._number(row, -1)
        if self._log and value <= 0:
            raise ValueError(f'line {row.line}: "{self._names[-1]}" is {value:g}, which has no log')
        return math.log(value) if self._log else value

    def _number(self, row: Row, place: int) -> float:
        try:
            return parse_number(row.cells[place], self._decimal_comma)
        except ValueError as error:
            raise ValueError(f'line {row.line}, under "{self._names[place]}": {error}') from None
