"""The size and shape of a trust region, and how they change."""

import math

import numpy as np

from asktell.core.arrays import Floats, Points
from asktell.core.record import record

MAX_RADIUS = 0.5
LONGEST = 1.0
"""The shape follows a flat direction only this far. Beyond it the cube would cut the probes too
short to poise the model, and the other axes would be squeezed faster than good steps widen them."""
MOST_STRETCH = 100.0
"""The most that curvatures count as differing in one update of the shape."""
MAX_ASPECT = 1e6
"""The most that the region's axes may differ in length."""


@record("trust_region.Ellipsoid")
class Ellipsoid:
    """The points `point + radius * axes @ z` for |z| <= 1, and what is measured in its units."""

    point: Floats
    radius: float
    axes: Floats
    inverse: Floats
    hessian: Floats
    """The model's, in the coordinates z."""
    length_scale: float
    """The polynomial model's, as a radius; 0 for the plain quadratic model, which is quicker."""

    @property
    def curvature(self) -> Floats:
        """The model's Hessian in the unit cube."""
        return self.inverse.T @ self.hessian @ self.inverse / self.radius**2

    def reshape(self, hessian: Floats) -> None:
        """Give the region the shape of this Hessian's contours, in the coordinates z."""
        self._reshape(*np.linalg.eigh(hessian), 0.5, MAX_ASPECT * MOST_STRETCH)

    def shares(self, points: Points, goal: Floats) -> Floats:
        """(k,) how much of the way from the centre to `goal` each of `points` goes."""
        steps, _ = self._offsets(np.vstack([points, goal]), self.point)
        return np.asarray(steps[:-1] @ steps[-1] / (steps[-1] @ steps[-1] or 1.0))

    def squeeze(self, goal: Floats, factor: float) -> None:
        """Narrow the region by `factor` in the direction of `goal`."""
        way = self._offsets(goal[None], self.point)[0]
        stretch = np.append(factor, np.ones(len(goal) - 1))
        self._stretch(np.linalg.qr(way.T, mode="complete").Q, stretch)

    def _uncoupled(self) -> Floats:
        """The Hessian less the cross terms of the axes on which the centre is at a bound.

        A region that lay obliquely across two bounds would leave no room to poise the model.
        """
        if (free := np.abs(self.point - 0.5) < 0.5).all():
            return self.hessian
        kept = np.outer(free, free) | np.eye(len(free), dtype=bool)
        return self.axes.T @ (kept * (self.inverse.T @ self.hessian @ self.inverse)) @ self.axes

    def _resize(self, factor: float) -> None:
        if factor > 1 and self.radius * factor > MAX_RADIUS and len(self.point) > 1:
            # Its short axes must still be able to grow, or a flat direction would squeeze them.
            _, extents, vectors = np.linalg.svd(self.radius * self.axes)
            room = np.maximum(MAX_RADIUS / extents, 1.0)
            self._stretch(vectors.T, np.minimum(factor, room))
            return
        factor = min(factor, max(MAX_RADIUS / self.radius, 1.0))
        self.radius *= factor
        self.hessian = self.hessian * factor**2

    def _offsets(self, points: Points, origin: Floats) -> tuple[Floats, Floats]:
        steps = (points - origin) @ (self.inverse.T / self.radius)
        return steps, np.sqrt(np.einsum("ij,ij->i", steps, steps))

    def _reshape(self, curvatures: Floats, vectors: Floats, rate: float, limit: float) -> None:
        """Stretch the region along flat directions, keeping its volume."""
        sizes = np.abs(curvatures)
        if len(sizes) == 1 or not (largest := sizes[sizes.argmax()]) > 0:
            return
        logs = -rate * np.log(np.maximum(sizes / largest, 1 / limit))
        logs -= logs.sum() / len(logs)
        if self.radius * math.exp(logs[logs.argmax()]) * math.sqrt(len(logs)) > LONGEST:
            extents = self.radius * np.linalg.norm(self.axes @ vectors, axis=0)
            most = np.log(np.maximum(LONGEST / extents, 1.0))
            while (logs > most + 1e-9).any():
                logs = np.minimum(logs, most)
                logs -= (logs < most) * logs.sum() / max(np.count_nonzero(logs < most), 1)
        self._stretch(vectors, np.exp(logs))

    def _stretch(self, vectors: Floats, stretch: Floats) -> None:
        """Scale the region by `stretch` (D,) along the columns of `vectors`, which are in z."""
        change = (vectors * stretch) @ vectors.T
        axes, inverse = self.axes @ change, (vectors / stretch) @ (vectors.T @ self.inverse)
        size = math.sqrt(np.vdot(axes, axes) / len(axes))
        if size**2 * np.vdot(inverse, inverse) < MAX_ASPECT**2:
            self.axes, self.inverse, self.radius = axes / size, inverse * size, self.radius * size
            self.hessian = change @ self.hessian @ change
            self.length_scale *= size
