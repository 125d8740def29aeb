"""The map between the user's units and the unit cube."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.core.conditions import Conditions, Require, condition_texts
from asktell.core.parameters import Choice, Integer, Parameter, Real, checked_parameters, levels_of
from asktell.core.region import Region, shared_region
from asktell.core.rounding import Grid, Precision

FINEST_CELL = 1e-8
"""In the unit cube. Rounding that is finer all along an axis leaves it real to a search."""

Bounds: TypeAlias = Parameter | Sequence[float] | Floats
SpaceLike: TypeAlias = "Space | Mapping[str, Bounds] | Iterable[Bounds]"
Params: TypeAlias = dict[str, Any]
"""One point by name, in the user's own values: floats, ints and strings."""


class Space:
    """The parameters of a study. The unit cube has one axis for each that is not fixed.

    Between the cube and `x` lie *positions*: a step's or a choice's index, and else the value.
    A discrete axis is one whose positions are whole. Each of them owns a cell of the axis.

    The conditions of `require` give it a `region`. Each equality among them takes away the axis of
    one parameter, which `decode` works out from the others. `pinned` fixes columns of `x`.

    `rounding` limits real parameters, by name, to the numbers that a simulator's formats can write.
    That gives their axes cells, but moves nothing in the cube, so it can change within a study.
    """

    def __init__(
        self,
        spec: SpaceLike,
        require: Require = None,
        pinned: Mapping[int, float] | None = None,
        rounding: Mapping[str, Precision] | None = None,
    ) -> None:
        self.parameters: dict[str, Parameter] = (
            dict(spec.parameters) if isinstance(spec, Space) else checked_parameters(spec)
        )
        self.names = tuple(self.parameters)
        kinds = list(self.parameters.values())
        self.low: Floats = np.array([p.low for p in kinds], float)
        self.high: Floats = np.array([p.high for p in kinds], float)
        for column, value in (pinned or {}).items():
            self.low[column] = self.high[column] = value
        self.low.flags.writeable = self.high.flags.writeable = False
        self._whole = np.array([isinstance(p, Integer) for p in kinds])
        self._levels = {i: levels for i, p in enumerate(kinds) if (levels := levels_of(p))}
        """By column of `x`."""
        self.choices = {n: p for n, p in self.parameters.items() if isinstance(p, Choice)}
        inherited = spec.require if isinstance(spec, Space) else ()
        self.require: tuple[str, ...] = condition_texts([*inherited, *condition_texts(require)])
        conditions = Conditions(self.require, self.parameters, pinned) if self.require else None
        self._solver = conditions if conditions and conditions.dependent else None
        """The conditions, if they work any parameter out from the others."""
        dependent = self._solver.dependent if self._solver else []
        self.rounding = None if rounding is None else dict(rounding)
        """None if it has never had any."""
        self._grids = self._lay_grids(rounding or {})
        """By column of `x`."""
        free = np.setdiff1d(np.flatnonzero(self.low < self.high), dependent)
        # A space with nothing free keeps one idle axis, so that no algorithm meets D = 0.
        self._lay_axes(free if len(free) else np.array(dependent[:1] or [0]))
        self.region: Region | None = None
        if conditions:
            axes = np.flatnonzero(np.isin(self._free, list(conditions.columns())))
            given = self.parameters, pinned or {}, rounding or {}
            key = self.require, *(tuple(each.items()) for each in given)
            self.region = shared_region(key, lambda: Region(self, conditions, axes))

    def _lay_grids(self, rounding: Mapping[str, Precision]) -> dict[int, Grid]:
        """A rounded parameter that an equality fixes lends its decimals to the others in it."""
        precisions = {self.names.index(name): each for name, each in rounding.items()}
        for column, own in list(precisions.items()):
            if self._solver and column in self._solver.dependent:
                largest = np.array(max(-self.low[column], self.high[column]) * (1 - FINEST_CELL))
                lent = Precision(decimals=int(own.places(largest)))
                for other in self._solver.round_dependent(column):
                    precisions[other] = lent.coarsest(precisions.get(other, lent))
        grids = {}
        for column, precision in precisions.items():
            try:
                grids[column] = Grid(precision, self.low.item(column), self.high.item(column))
            except ValueError as error:
                raise ValueError(f'parameter "{self.names[column]}": {error}') from None
        return grids

    def _lay_axes(self, columns: Indices) -> None:
        """Give the cube one axis for each of these columns of `x`."""
        self._free, self.dimension = columns, len(columns)
        kinds = [self.parameters[self.names[column]] for column in columns]
        self._indexed = {a: self._levels[c] for a, c in enumerate(columns) if c in self._levels}
        """By axis."""
        self._low, self._high = self.low[columns], self.high[columns]
        discrete = self._whole[columns]
        for axis, levels in self._indexed.items():
            self._low[axis], self._high[axis], discrete[axis] = 0, levels.count - 1, True
        self._discrete = np.flatnonzero(discrete)
        self._log = np.flatnonzero([getattr(p, "log", False) for p in kinds])
        self._log_integer = self._log[discrete[self._log]]
        self.unordered: Mask = (self._low < self._high) & np.array(
            [isinstance(p, Choice) and not p.ordered for p in kinds]
        )
        """Which axes are choices of which none is another's neighbour."""
        # Every position owns a whole cell, the two at the ends included.
        self._origin = self._low - 0.5 * discrete
        self._width = self._high - self._low + discrete
        self._width[self._log] = np.log(
            (self._high + 0.5 * discrete)[self._log] / self._origin[self._log]
        )
        self.frame: tuple[Floats, Floats] = self._frame(kinds)
        """Each axis's low end and width in the user's units, or in logarithms on a log scale.

        A choice's are in its indices.
        """
        self._rounded = {a: self._grids[c] for a, c in enumerate(columns) if c in self._grids}
        """By axis, as is `_coarse`: those of them that are coarse enough to have cells."""
        self._coarse = {a: g for a, g in self._rounded.items() if self._widest(a) > FINEST_CELL}
        self._snapped = np.union1d(self._discrete, np.array(list(self._coarse), np.intp))
        self.cell: Floats = self._cells(self._high)
        """The width in the cube of each axis's narrowest cell, or widest if rounded; 0 if real."""
        self.even_cell: Floats = np.where(discrete, self.cell, 0.0)
        """As `cell`, but 0 on a rounded axis, whose cells do not start at 0 or are uneven."""
        self.cell[list(self._coarse)] = [self._widest(axis) for axis in self._coarse]
        # As rows, since NumPy is much quicker on one point when it need not broadcast.
        self._rows = tuple(a[None] for a in (self._origin, self._width, self._low, self._high))
        spans = (self._high - self._low).tolist()
        self.size: float = math.prod(
            span + 1 if whole or not span else math.inf
            for span, whole, column in zip(spans, discrete, columns, strict=True)
            if not (self._solver and column in self._solver.dependent)
        )
        """How many distinct points there are; infinite with any free real parameter."""

    def _frame(self, kinds: list[Parameter]) -> tuple[Floats, Floats]:
        origin, width = self._origin.copy(), np.where(self._width > 0, self._width, 1.0)
        origin[self._log] = np.log(origin[self._log])
        for axis, kind in enumerate(kinds):
            if isinstance(kind, Real) and kind.step:
                origin[axis], width[axis] = kind.low - kind.step / 2, width[axis] * kind.step
        return origin, width

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        require = f", require={list(self.require)}" if self.require else ""
        return f"Space({self.parameters}{require})"

    def decode(self, points: Points) -> Floats:
        """Rows of the unit cube (k, dimension) in the user's units (k, D), inside the bounds."""
        x = self.solve(points)
        return np.maximum(np.minimum(x, self.high), self.low) if self._solver else x

    def solve(self, points: Points) -> Floats:
        """As `decode`, but a parameter that an equality fixes may lie beyond its bounds."""
        x = self._positions(points)
        for axis, levels in self._indexed.items():
            x[:, axis] = levels.at(x[:, axis])
        if self.dimension < len(self.names):
            x, free = np.tile(self.low, (len(x), 1)), x
            x[:, self._free] = free
        if self._solver:
            self._solver.complete(x)
            for column in self._grids.keys() & self._solver.dependent:
                x[:, column] = self._grids[column].round(x[:, column])
        return np.ascontiguousarray(x + 0.0)  # -0.0 and 0.0 are one point

    def encode(self, x: Floats) -> Points:
        """The inverse of `decode`, to round-off."""
        positions = x[:, self._free]
        for axis, levels in self._indexed.items():
            positions[:, axis] = levels.nearest(positions[:, axis])
        return self._points(positions)

    def snap(self, points: Points) -> Points:
        """`points` (k, dimension), with each discrete coordinate at its value's own place."""
        snapped = points.copy()
        if len(self._snapped):
            snapped[:, self._snapped] = self._points(self._positions(points))[:, self._snapped]
        return snapped

    def rounded(self, x: Floats) -> Floats:
        """Rows `x` (k, D) as a simulator can be given them: near by, and meeting the conditions."""
        if not self._grids:
            return x
        rounded = x.copy()
        for column, grid in self._grids.items():
            rounded[:, column] = grid.nearest(x[:, column])
        if self.region and (broken := self.region.conditions.excess(rounded).any(axis=1)).any():
            points = self.region.repair(self.encode(x[broken]), self.region.inside)
            rounded[broken] = self.decode(points)
        return rounded

    def ends(self, column: int) -> tuple[float, float]:
        """The least and the most that a column of `x` can hold, which rounding may move inwards."""
        if grid := self._grids.get(column):
            return grid.low, grid.high
        return self.low.item(column), self.high.item(column)

    def is_rounded(self, x: Floats) -> Mask:
        """Which rows of `x` (k, D) a simulator's formats write exactly."""
        exact = np.ones(len(x), bool)
        for column, grid in self._grids.items():
            exact &= grid.round(x[:, column]) == x[:, column]
        return exact

    def cell_at(self, point: Floats) -> Floats:
        """(dimension,) the widths of the cells that `point` is in; 0 on a real axis."""
        if not (len(self._log_integer) or self._coarse):  # only those have cells of several widths
            return self.cell.copy()
        return self._cells(self._positions(point[None])[0])

    def adjacent(self, point: Floats) -> Points:
        """(m, dimension) the snapped points one value down or up one ordered discrete axis."""
        axes = np.repeat(self._discrete[~self.unordered[self._discrete]], 2)
        here = self._positions(point[None])
        moved = here[0, axes] + np.resize([-1.0, 1.0], len(axes))
        inside = (moved >= self._low[axes]) & (moved <= self._high[axes])
        positions = here.repeat(np.count_nonzero(inside), axis=0)
        positions[np.arange(len(positions)), axes[inside]] = moved[inside]
        for axis, grid in self._coarse.items():
            value = here.item(axis)
            beside = grid.beside(value, FINEST_CELL * self._scale(axis, value))
            positions = np.vstack([positions, here.repeat(len(beside), axis=0)])
            positions[len(positions) - len(beside) :, axis] = beside
        return np.where(self.cell > 0, self._points(positions), point)

    def every_point(self) -> Points:
        """(size, dimension) one for each distinct point of a space whose size is finite."""
        counts = (self._high - self._low + 1).astype(int)
        cells = np.indices(tuple(counts)).reshape(len(counts), -1).T
        return self.evenly((cells + 0.5) / counts)

    def evenly(self, draws: Points) -> Points:
        """Uniform `draws` (k, dimension) as points at which a log integer favours no value."""
        if not len(axes := self._log_integer):
            return draws
        positions = np.minimum(
            self._low + np.floor(draws * (self._high - self._low + 1)), self._high
        )
        points = draws.copy()
        points[:, axes] = self._points(positions)[:, axes]
        return points

    def _positions(self, points: Points) -> Floats:
        origin, width, low, high = self._rows
        scaled = points * width
        x = origin + scaled
        if len(self._log):
            x[:, self._log] = self._origin[self._log] * np.exp(scaled[:, self._log])
        if len(self._discrete):
            x[:, self._discrete] = np.rint(x[:, self._discrete])
        x = np.maximum(np.minimum(x, high), low)
        if np.count_nonzero(top := points >= 1.0):  # the sum can fall short of the bound
            x = np.where(top, high, x)
        for axis, grid in self._rounded.items():
            x[:, axis] = grid.nearest(x[:, axis])
        return x

    def _points(self, positions: Floats) -> Points:
        scaled = positions - self._origin
        scaled[:, self._log] = np.log(positions[:, self._log] / self._origin[self._log])
        points: Points = scaled / np.where(self._width > 0, self._width, 1.0)
        return np.clip(points, 0.0, 1.0)

    def _cells(self, position: Floats) -> Floats:
        spans, cells = np.ones(self.dimension), np.zeros(self.dimension)
        spans[self._log_integer] = np.log1p(1 / (position[self._log_integer] - 0.5))
        cells[self._discrete] = spans[self._discrete] / self._width[self._discrete]
        for axis in self._coarse:
            cells[axis] = max(self._spacing(axis, position.item(axis)), FINEST_CELL)
        return cells

    def _scale(self, axis: int, value: float) -> float:
        """The user's units for each unit of the cube, at `value` on a real axis."""
        return float(self._width[axis] * (value if axis in self._log else 1.0))

    def _spacing(self, axis: int, value: float) -> float:
        return float(self._rounded[axis].spacing(np.array(value))) / self._scale(axis, value)

    def _widest(self, axis: int) -> float:
        grid = self._rounded[axis]
        return max(self._spacing(axis, end * (1 - FINEST_CELL)) for end in (grid.low, grid.high))

    def holds(self, x: Floats) -> Mask:
        """Which entries of `x` (k, D) are values that their parameter can take."""
        allowed = (x >= self.low) & (x <= self.high) & (~self._whole | (x == np.rint(x)))
        for column, levels in self._levels.items():
            allowed[:, column] &= x[:, column] == levels.at(levels.nearest(x[:, column]))
        return np.asarray(allowed)

    def cleaned(self, x: Floats) -> Floats:
        """`x` (k, D), with each entry that is a step or a choice but for round-off made exact."""
        x = x.copy()
        for column, levels in self._levels.items():
            given = x[:, column]
            level = levels.at(levels.nearest(given))
            with np.errstate(over="ignore"):
                x[:, column] = np.where(abs(given - level) <= levels.tolerance(level), level, given)
        return x

    def params(self, row: Floats) -> Params:
        """One point by name, with Python ints for the integers and each choice's own value."""
        entries = zip(self.names, np.asarray(row).tolist(), self._whole.tolist(), strict=True)
        params = {name: int(value) if whole else value for name, value, whole in entries}
        for name, choice in self.choices.items():
            params[name] = choice.by_number[params[name]]
        return params
