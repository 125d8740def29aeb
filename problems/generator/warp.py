"""Rotation, mirroring and Bezier stretching: the map from a problem's x to a family's y."""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.polynomial import polynomial

from problems.generator.minima import Box
from problems.problem import SAME_HEIGHT, Floats, Function, Problem

BEZIER_DEGREE = 10
EVALUATIONS_PER_DIMENSION = 250_000
"""The budget of section 6.1."""


def random_rotation(dimension: int, rng: np.random.Generator) -> Floats:
    """(D, D) a uniformly drawn orthogonal matrix."""
    q, r = np.linalg.qr(rng.standard_normal((dimension, dimension)))
    rotation: Floats = q * np.sign(np.diag(r))
    return rotation


def random_curves(dimension: int, rng: np.random.Generator) -> Floats:
    """(degree + 1, D) rising Bezier curves from 0 to 1 (eq. 4.19), in powers of 2b - 1.

    Powers about the middle lose almost nothing to rounding, unlike powers of b.
    """
    n = BEZIER_DEGREE
    controls = np.cumsum(rng.random((n, dimension)), axis=0)
    basis = [
        comb(n, j) * (-1) ** (n - j) * polynomial.polyfromroots([-1] * j + [1] * (n - j)) / 2**n
        for j in range(1, n + 1)
    ]
    curves: Floats = np.transpose(basis) @ (controls / controls[-1])
    return curves


@dataclass(frozen=True, eq=False)
class Warp:
    """Turns a point about the box's centre, mirrors it into the box, then stretches each axis."""

    low: Floats
    high: Floats
    rotation: Floats | None
    curves: Floats | None

    def __call__(self, x: Floats) -> Floats:
        return self._stretch(self._mirror(self._turn(x)))

    def fold(self, x: Floats) -> Floats:
        """The points of the turned box that have the same y as `x`."""
        return self._turn(self._mirror(self._turn(x)), back=True)

    def invert(self, y: Floats) -> Floats:
        """The points of the turned box that map to `y`."""
        if self.curves is not None:
            step = (self.high - self.low) / 2
            b = np.broadcast_to(self.low, y.shape)
            for _ in range(np.finfo(float).nmant + 2):
                b = np.where(self._stretch(b + step) < y, b + step, b)
                step = step / 2
            y = b
        return np.clip(self._turn(y, back=True), *self.enclosure)

    @property
    def enclosure(self) -> tuple[Floats, Floats]:
        """The corners of the smallest upright box around the turned one."""
        if self.rotation is None:
            return self.low, self.high
        centre = (self.low + self.high) / 2
        reach = (self.high - centre) @ np.abs(self.rotation)
        return centre - reach, centre + reach

    def _turn(self, x: Floats, back: bool = False) -> Floats:
        if self.rotation is None:
            return x
        centre = (self.low + self.high) / 2
        return (x - centre) @ (self.rotation if back else self.rotation.T) + centre  # eq. 4.18

    def _mirror(self, b: Floats) -> Floats:
        outside = (b < self.low) | (b > self.high)
        if not outside.any():
            return b
        width = self.high - self.low
        return np.where(outside, self.high - np.abs((b - self.low) % (2 * width) - width), b)

    def _stretch(self, b: Floats) -> Floats:
        if self.curves is None:
            return b
        # One axis a row, since NumPy is slow along a short last axis.
        low, width = self.low[:, None], (self.high - self.low)[:, None]
        t = (np.ascontiguousarray(b.T) - low) * (2 / width) - 1
        share = np.zeros_like(t)
        for coefficient in self.curves[::-1, :, None]:
            share *= t
            share += coefficient
        y: Floats = (low + width * share.clip(0, 1)).T
        return y


@dataclass(frozen=True, eq=False)
class Warped:
    """A family's function behind its warp. Not a closure, so it can go to another process."""

    function: Function
    warp: Warp

    def __call__(self, x: Floats) -> Floats:
        return self.function(self.warp(x))


def generate(
    name: str,
    function: Function,
    box: Box,
    minima: Floats,
    rng: np.random.Generator,
    *,
    rotate: bool = False,
    stretch: bool = False,
) -> Problem:
    """The problem of minimising `function`, whose `minima` (n, D) lie in `box`.

    A rotated domain is not a box, so the bounds enclose it and mirror images fill the corners.
    """
    low, high = np.array(box, float).T
    rotation, curves = random_rotation(len(box), rng), random_curves(len(box), rng)
    warp = Warp(low, high, rotation if rotate else None, curves if stretch else None)
    optima, values = warp.invert(minima), function(minima)
    is_global = values - values.min() <= SAME_HEIGHT * max(1.0, abs(values.min()))
    return Problem(
        name=name,
        function=Warped(function, warp),
        bounds=[(float(a), float(b)) for a, b in zip(*warp.enclosure, strict=True)],
        maximize=False,
        optima=optima,
        radius=min(_least_gap(optima[is_global]), float((high - low).min())) / 2,
        budget=EVALUATIONS_PER_DIMENSION * len(box),
        fold=warp.fold,
    )


def _least_gap(points: Floats) -> float:
    """Infinite for a single point."""
    from scipy.spatial import KDTree

    return float(np.asarray(KDTree(points).query(points, k=[2])[0]).min())
