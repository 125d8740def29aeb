"""The part of the unit cube that a space's conditions allow."""

import math
from collections.abc import Callable, Hashable
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from asktell.core import walks
from asktell.core.arrays import Floats, Indices, Mask, Points, in_cube
from asktell.core.conditions import Conditions, quoted
from asktell.core.least_step import least_step

DIFFERENCE = 1e-6
"""The step of a finite difference on a real axis."""
NEWTON_STEPS = 40
BISECTIONS = 40
NEWTON_STARTS = 12
"""Tried from the best points of a search, and as many random ones, before giving up."""
FULL_EFFORT = 300
"""With more terms and axes than this, a search has fewer levels and starts, so it ends soon."""
DRAWS = 8000
"""Uniform draws that measure the region's share of the cube."""
LEAST_SHARE = 0.005
"""A region that is smaller than this is sampled by random walks, and not by rejection."""
CLUMPED = 10
"""Walks miss much of a region if Newton steps end this many times as far from their starts."""
MOST_AT_ONCE = 2_000_000
"""Numbers in one batch of draws."""
MOST_SHARED = 4
"""How many of the latest regions are kept, for spaces that are made again."""


class Cube(Protocol):
    """What a region needs of its space."""

    dimension: int
    cell: Floats
    size: float

    def every_point(self) -> Points: ...
    def solve(self, points: Points) -> Floats: ...
    def snap(self, points: Points) -> Points: ...
    def cell_at(self, point: Points) -> Floats: ...


class Region:
    """The allowed points of a cube, of which `axes` are those that any condition depends on.

    Making one looks for allowed points, always in the same way; finding none is a ValueError.

    Attributes:
        inside: (D,) an allowed point, well inside if the region has an inside.
    """

    def __init__(self, cube: Cube, conditions: Conditions, axes: Indices) -> None:
        self._cube, self.conditions = cube, conditions
        self._axes = axes if len(axes) else np.arange(1)
        self._strict = np.array(conditions.strict, bool)
        effort = min(1.0, FULL_EFFORT / (conditions.terms + cube.dimension))
        self._levels, self._starts = (
            math.ceil(effort * n) for n in (walks.MOST_LEVELS, NEWTON_STARTS)
        )
        rng = np.random.default_rng(0)
        draws = rng.random((min(DRAWS, MOST_AT_ONCE // cube.dimension), len(self._axes)))
        limits = self.limits(self._embed(draws))
        sizes = np.sort(np.abs(limits), axis=0)
        typical = sizes[np.isfinite(sizes).sum(axis=0) // 2, np.arange(limits.shape[1])]
        self._scales = np.where(np.isfinite(typical) & (typical > 1e-300), typical, 1.0)
        allowed = (limits <= 0).all(axis=1)
        self._share = float(allowed.mean())
        self._members = draws[allowed] if self._share >= LEAST_SHARE else self._find(draws, rng)
        """Allowed points, on `_axes` alone."""
        members = self._embed(self._members[: walks.POPULATION])
        with np.errstate(over="ignore"):
            depths = (self.limits(members) / self._scales).max(axis=1, initial=-np.inf)
        self.inside: Points = members[depths.argmin()]

    @cached_property
    def every_point(self) -> Points | None:
        """One for each allowed point, if the cube has few enough to go through."""
        if self._cube.size == 1:  # its one axis is idle
            return self.inside[None]
        if self._cube.size * self._cube.dimension > MOST_AT_ONCE:
            return None
        points = self._cube.every_point()
        return points[self.allows(points)]

    @cached_property
    def size(self) -> float:
        """How many points are allowed; infinite if they cannot be counted."""
        return np.inf if self.every_point is None else len(self.every_point)

    def limits(self, points: Points) -> Floats:
        """(k, m) each inequality's left less right side, met at or below 0; +inf if undefined."""
        return self.conditions.limits(self._cube.solve(points))

    def allows(self, points: Points) -> Mask:
        """(k,) which of `points` (k, D) are in the cube and meet every condition."""
        if not (inside := in_cube(points)).all():
            points = np.where(inside[:, None], points, 0.5)
        return np.asarray(inside & (self.limits(points) <= 0).all(axis=1))

    def violation(self, points: Points) -> Floats:
        """(k,) the sum of the broken limits, each over its typical size; 0 only if allowed."""
        limits = self.limits(points)
        with np.errstate(over="ignore"):
            shares = np.where(limits > 0, np.maximum(limits / self._scales, 1e-30), 0.0)
            return np.asarray(shares.cumsum(axis=1)[:, -1:].sum(axis=1))  # in one fixed order

    def slopes(self, point: Points) -> Floats:
        """(m, D) the gradients of `limits` at `point` (D,); 0 where no difference is defined.

        The differences are central on a real axis, and to the next value on a discrete one.
        """
        axes, rows = self._axes, np.arange(len(self._axes))
        centre = self._cube.snap(point[None])[0]
        cells = self._cube.cell_at(centre)[axes]
        probes = np.tile(centre, (2, len(axes), 1))
        for side, sign in enumerate((1, -1)):
            steps = sign * np.where(cells > 0, cells, DIFFERENCE)
            probes[side, rows, axes] = np.clip(centre[axes] + steps, 0.0, 1.0)
        points = self._cube.snap(np.vstack([centre, *probes]))
        limits = self.limits(points)
        runs = (points[1:].reshape(probes.shape)[:, rows, axes] - centre[axes])[..., None]
        slopes = np.zeros((limits.shape[1], len(centre)))
        with np.errstate(all="ignore"):
            up, down = (limits[1:] - limits[0]).reshape(2, len(axes), limits.shape[1]) / runs
            both = np.where(cells[:, None] > 0, up, up / 2 + down / 2)
        for estimate in (down, up, both):
            slopes[:, axes] = np.where(np.isfinite(estimate.T), estimate.T, slopes[:, axes])
        return slopes

    def repair(self, points: Points, inside: Points) -> Points:
        """(k, D) allowed points near `points`, given an allowed point `inside` (D,).

        Newton steps on the conditions come first, and then bisection towards `inside`.
        """
        repaired = np.clip(points, 0.0, 1.0)
        for row in np.flatnonzero(~self.allows(repaired)):
            projected = self.project(repaired[row])
            repaired[row] = self._bisect(repaired[row], inside) if projected is None else projected
        return repaired

    def project(self, point: Points, held: Mask | None = None) -> Points | None:
        """An allowed point near `point` (D,) by Newton steps, or None. `held` axes stay put."""
        cube = self._cube
        movable = np.zeros(cube.dimension, bool)
        movable[self._axes] = True
        movable &= True if held is None else ~held
        real = movable & (cube.cell == 0)
        for _ in range(NEWTON_STEPS):
            limits = self.limits(point[None])[0]
            if (limits <= 0).all():
                return point
            if not np.isfinite(limits).all():
                return None
            slopes, start = self.slopes(point), cube.snap(point[None])[0]
            step = least_step(start, limits, slopes, real)
            if step is None and (movable & ~real).any():
                step = self._discrete_step(start, limits, slopes, movable)
            if step is None or not step.any():
                return None
            point = np.where(step != 0, np.clip(start + step, 0.0, 1.0), point)
        return None

    def sample(self, rng: np.random.Generator, count: int) -> Points:
        """(count, D) allowed points, about uniform."""
        points = rng.random((count, self._cube.dimension))
        if self._share >= LEAST_SHARE:
            found = self._members[:0]
            while len(found) < count:
                wanted = int((count - len(found) + 2) / self._share)
                wanted = min(wanted, MOST_AT_ONCE // self._cube.dimension)
                draws = rng.random((wanted, len(self._axes)))
                found = np.vstack([found, draws[self._violation(draws) == 0]])
        else:
            starts = np.resize(rng.permutation(self._members), (count, len(self._axes)))
            if self._members_are_clumped:
                projected = self._projected(points[: walks.POPULATION, self._axes])
                starts[: len(projected)] = projected
            found = walks.walk(self._violation, starts, self._members, rng)
        points[:, self._axes] = found[:count]
        return points

    @cached_property
    def _members_are_clumped(self) -> bool:
        """Whether walks leave most of the region out, as they do in a thin band that is curved."""
        rng, members = np.random.default_rng(0), self._members
        projected = self._projected(rng.random((self._starts, len(self._axes))))
        if not len(projected):
            return False
        walked = walks.walk(self._violation, members[:NEWTON_STARTS].copy(), members, rng)
        projected_gap, walked_gap = (
            np.median([np.abs(members - point).sum(axis=1).min() for point in points])
            for points in (projected, walked)
        )
        return bool(projected_gap > CLUMPED * walked_gap)

    def _projected(self, coordinates: Floats) -> Floats:
        """Those that Newton steps bring into the region."""
        found = [each for each in map(self.project, self._embed(coordinates)) if each is not None]
        return np.reshape(found, (-1, self._cube.dimension))[:, self._axes]

    def _embed(self, coordinates: Floats) -> Points:
        if len(self._axes) == self._cube.dimension:
            return coordinates
        points = np.full((len(coordinates), self._cube.dimension), 0.5)
        points[:, self._axes] = coordinates
        return points

    def _violation(self, coordinates: Floats) -> Floats:
        return self.violation(self._embed(coordinates))

    def _find(self, draws: Floats, rng: np.random.Generator) -> Floats:
        best = np.argsort(self._violation(draws), kind="stable")[: walks.POPULATION]
        members = walks.descend(self._violation, draws[best], rng, self._levels)
        if not self._violation(members).any():
            return members
        found = self._projected(np.vstack([members[: self._starts], draws[: self._starts]]))
        if len(found):
            return walks.descend(self._violation, found, rng, self._levels)
        limits = self.limits(self._embed(np.vstack([members, draws])))
        never = (limits > 0).all(axis=0)
        blamed = never if never.any() else (limits[: len(members)] > 0).any(axis=0)
        texts = [text for n in np.flatnonzero(blamed) for text in self.conditions.sources[n]]
        others = not never.any() and len(set(texts)) < len(self.conditions.texts)
        raise ValueError(
            f"require: found no point inside the bounds that meets {quoted(texts)}"
            + " with the other conditions" * others
        )

    def _discrete_step(
        self, point: Points, limits: Floats, slopes: Floats, movable: Mask
    ) -> Floats | None:
        """A step that changes at least one discrete value."""
        cells = self._cube.cell_at(point)
        changes = np.where((slopes != 0) & movable, np.abs(slopes) * cells, np.inf).min(axis=1)
        room = np.where(self._strict & np.isfinite(changes), changes, 0.0)  # n < m is n + 1 <= m
        step = least_step(point, limits + room, slopes, movable)
        if step is not None:
            in_cells = np.abs(step) / np.where(cells > 0, cells, np.inf)
            if 0 < in_cells[axis := in_cells.argmax()] < 1:
                step[axis] /= in_cells[axis]
        return step

    def _bisect(self, outside: Points, inside: Points) -> Points:
        inside = np.where(np.isin(np.arange(len(inside)), self._axes), inside, outside)
        for _ in range(BISECTIONS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self.allows(middle[None]) else (inside, middle)
        return inside


def shared_region(key: Hashable, make: Callable[[], Region]) -> Region:
    """The region of the space that `key` describes, from `make` unless it was made lately.

    Looking for allowed points can take seconds, and opening a study makes its space several times.
    """
    slot = _slot(key)
    if not slot:
        slot.append(make())
    return slot[0]


@lru_cache(maxsize=MOST_SHARED)
def _slot(key: Hashable) -> list[Region]:
    return []
