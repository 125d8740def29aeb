"""The range of each parameter over which an optimum's basin stays low, from history alone."""

from typing import NamedTuple

import numpy as np

from asktell.basins.profiles import FLAT, Limits, Low, Profile, Reach
from asktell.basins.slices import through
from asktell.basins.surface import Around, Surface, surfaces
from asktell.core.arrays import Floats, Mask, Points
from asktell.core.ranges import Range, Slice
from asktell.core.space import Space

STRIDE = 0.15
"""A profile's longest step in the unit cube; and in the distance to another optimum, twice this."""
SURE = 0.5
"""A range is known if its width is, to within this share."""
SETTLED = 0.2
"""At this share, a model on more results is not tried."""
LOOSE = 0.5
"""A parameter whose range covers this share of its axis is not fixed."""
SHORTEST_VALLEY = 0.01
"""Nor is one along which the cost stays level for this share, if that is half of its range."""
MOST_AXES = 50
"""Beyond this many, no model is made."""
NEAR = 0.4
"""Ranges that go this share of the way to another optimum may have left the basin."""
DIFFERS = 0.1
"""Two optima differ in a parameter if by this share of their largest difference."""
DIFFERENCE, ON_BOUND = 1e-3, 1e-12


class Extent(NamedTuple):
    """Of one parameter's range."""

    ends: Points
    """(2, D) in the unit cube."""
    doubt: float
    """In its width, as a share of that."""
    level: bool = False
    """Whether the cost does not rise at all over most of it."""
    loose: bool = False


class LevelSet:
    """The points around the optimum at `x` whose cost is at most `within` above its own.

    Of the models that `surfaces` offers, it takes the one that leaves the least doubt.

    Args:
        others: (k, D) the steps to the nearest other optima.
    """

    trusted = True
    """False if its results are borrowed on a guess, so that no range is known."""

    def __init__(
        self, space: Space, x: Floats, around: Around, within: float, others: Floats
    ) -> None:
        self._space, self._x, self._within = space, x, within
        self._origin = origin = space.encode(x[None])[0]
        self._ways = {c: way for c, way in enumerate(_ways(space, origin)) if way.any()}
        self._extents = dict.fromkeys(self._ways, Extent(np.array([origin, origin]), np.inf))
        self._surface: Surface | None = None
        if not self._ways or np.count_nonzero(~space.unordered) > MOST_AXES:
            return
        stride = STRIDE * min(1.0, 2 * np.linalg.norm(others, axis=1).min(initial=1.0))
        low = (around.rises <= within) & (around.limits <= 0).all(axis=1) & around.exact
        level = np.abs(around.rises) <= FLAT[0] * within
        for surface in surfaces(around, within):
            own = low & _nearer_than(others, around.steps, surface.metric)
            seen = Low(around.steps[own], level[own])
            try:
                extents = _Extents(space, origin, surface, seen, stride).along(self._ways)
            except (ArithmeticError, ValueError):  # as with a tolerance far from the values' scale
                continue
            if self._surface is None or _doubt(extents) < _doubt(self._extents):
                self._surface, self._extents = surface, extents
            if max(each.doubt for each in self._extents.values()) <= SETTLED:
                break

    @property
    def known(self) -> float:
        """The share of its ranges that are."""
        return float(np.mean([each.doubt <= SURE for each in self._extents.values()] or 1.0))

    def ranges(self) -> dict[str, Range]:
        return {name: self._range(column) for column, name in enumerate(self._space.names)}

    def nears(self, others: Floats) -> bool:
        """Whether the ranges approach any of `others` (k, D), apart from along a level valley."""
        within, apart = np.ones(len(others), bool), np.zeros(len(others), bool)
        for column, extent in self._extents.items():
            if not extent.level:
                way = self._ways[column]
                (low, high), steps = (extent.ends - self._origin) @ way, others @ way
                differs = np.abs(steps) > DIFFERS * np.abs(others).max(axis=1)
                within &= ~differs | ((low <= NEAR * steps) & (NEAR * steps <= high))
                apart |= differs
        return bool((within & apart).any())

    def slices(self, value: float, sign: float) -> dict[str, Slice]:
        """Given the optimum's `value`, and the `sign` of a rise in cost."""
        space, found = self._space, {}
        if self._surface is not None:
            for column, way in self._ways.items():
                points, rises, feasible = through(space, self._origin, self._surface, way)
                values = value + sign * self._within * rises
                found[space.names[column]] = Slice(
                    space.decode(points)[:, column], values, feasible
                )
        return found

    def _range(self, column: int) -> Range:
        space, name = self._space, self._space.names[column]
        if column not in self._extents:
            return Range(*[space.params(self._x)[name]] * 2)
        ends, doubt, level, loose = self._extents[column]
        rows, moved = np.array([self._x] * 2), np.abs(ends - self._origin).any(axis=1)
        ends = np.where(np.abs(ends - 0.5) > 0.5 - ON_BOUND, ends > 0.5, ends)
        rows[moved, column] = space.decode(ends)[moved, column]
        low, high = (space.params(row)[name] for row in rows)
        return Range(low, high, doubt <= SURE and self.trusted, not (level or loose))


def _nearer_than(others: Floats, steps: Floats, metric: Floats) -> Mask:
    """Which of `steps` (k, D) end nearer to the origin than to any of `others`."""
    own = np.ones(len(steps), bool)
    for other in others:
        own &= (steps - other / 2) @ (metric @ other) <= 0
    return own


def _doubt(extents: dict[int, Extent]) -> float:
    return sum(min(each.doubt, 2.0) for each in extents.values())


def _ways(space: Space, origin: Floats) -> Floats:
    """(P, D) the direction in the cube in which each parameter grows; 0 if it cannot."""
    steps = np.diag(np.maximum(space.cell_at(origin), DIFFERENCE) * ~space.unordered)
    down, up = np.clip(origin - steps, 0, 1), np.clip(origin + steps, 0, 1)
    runs = (space.snap(up) - space.snap(down)).diagonal()
    slopes = (space.solve(up) - space.solve(down)).T / np.where(runs > 0, runs, np.inf)
    slopes /= np.abs(slopes).max(axis=1, keepdims=True) + np.finfo(float).tiny
    return np.asarray(slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1.0))


class _Extents:
    """The extents by one model, and by the results that are `low`."""

    def __init__(
        self, space: Space, origin: Floats, surface: Surface, low: Low, stride: float
    ) -> None:
        self._origin, self._surface, self._low, self._stride = origin, surface, low, stride
        self._cells = space.cell_at(origin)
        self._conditions = _conditions(space, origin)
        self._free: Mask = ~space.unordered

    def along(self, ways: dict[int, Floats]) -> dict[int, Extent]:
        """Discrete parameters go first: one that cannot take a step cannot adjust either."""
        extents = {}
        for column, way in sorted(ways.items(), key=lambda each: -self._cell(each[1])):
            extents[column] = extent = self._extent(way)
            if np.abs((extent.ends - self._origin) @ way).max() < self._cell(way) / 2:
                self._free = self._free & (way == 0)
        return extents

    def _cell(self, way: Floats) -> float:
        """The distance between a discrete parameter's values; 0 for any other."""
        return float(np.abs(way) @ self._cells) if np.count_nonzero(way) == 1 else 0.0

    def _extent(self, way: Floats) -> Extent:
        if not (way * self._free).any():
            return Extent(np.array([self._origin, self._origin]), 0.0)
        cell, down, up = self._cell(way), self._reach(-way), self._reach(way)
        width, most = float(way @ (up.step - down.step)), down.most + up.most
        doubt = (most - down.least - up.least) / max(most, cell, np.finfo(float).tiny)
        # A discrete value counts if the end is at it or beyond it, not just in its cell.
        if not np.isfinite(ends := np.array([down.step, up.step])).all():
            raise FloatingPointError
        ends -= np.clip(ends @ way, -0.49 * cell, 0.49 * cell)[:, None] * way
        is_level = down.level + up.level > max(width / 2, cell, SHORTEST_VALLEY)
        is_loose = doubt <= SURE and width > max(LOOSE, 2 * cell)
        return Extent(self._origin + ends, doubt, is_level, is_loose)

    def _reach(self, way: Floats) -> Reach:
        walk = self._surface, self._origin, way, self._free, self._conditions, self._stride
        return Profile(*walk).reach(self._low)


def _conditions(space: Space, origin: Floats) -> Limits | None:
    if (region := space.region) is None:
        return None

    def conditions(step: Floats) -> tuple[Floats, Floats]:
        """Linear between the values of a discrete parameter, and beyond the cube."""
        point = space.snap(np.clip(origin + step, 0.0, 1.0)[None])
        slopes = region.slopes(point[0])
        limits = np.minimum(region.limits(point)[0], 1e30)
        return limits + slopes @ (origin + step - point[0]), slopes

    return conditions
