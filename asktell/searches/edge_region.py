"""The trust-region search with a model of each constraint too, so that it can follow edges."""

from dataclasses import field, fields

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record
from asktell.models import quadratic
from asktell.searches.trust_region import TrustRegion

CAUTION = 2.0
"""A step keeps inside each edge by this many times what its model last got wrong."""
INSIDE = 1e-11
"""And by this share of the way that the constraint changes across the cube, for round-off."""


@record("edge_region.EdgeRegion")
class EdgeRegion(TrustRegion):
    """Its centre is always feasible, while its models learn from infeasible points as well.

    Give it each result's value and constraints through `observe`, before `tell` has their costs.
    """

    limits: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """(k, m) the constraints at `points`, whose `costs` are plain values."""
    bends: Floats = field(default_factory=lambda: np.zeros((0, 0, 0)))
    """(m, D, D) the constraints' Hessians in the unit cube."""
    doubts: Floats = field(default_factory=lambda: np.zeros(0))
    """(m,) how far each model may be out, over the squared length of a step."""
    forecast: Floats = field(default_factory=lambda: np.zeros(0))
    on_edge: bool = False
    missed: bool = False

    @staticmethod
    def around(plain: TrustRegion, outputs: Floats) -> "EdgeRegion":
        """`plain`, which has not begun, given the `outputs` at its points."""
        search = EdgeRegion(**{each.name: getattr(plain, each.name) for each in fields(plain)})
        n, m = len(plain.center), outputs.shape[1] - 1
        search.points, search.costs, search.limits = np.zeros((0, n)), np.zeros(0), np.zeros((0, m))
        search.bends, search.doubts = np.zeros((m, n, n)), np.zeros(m)
        search.observe(plain.points, outputs)
        return search

    def observe(self, points: Points, outputs: Floats) -> None:
        """Keep `outputs` (k, 1 + m): a value and constraints, with NaN where there are none."""
        usable = np.abs(outputs).max(axis=1) <= LARGEST
        if len(self.trial) and usable[0] and np.array_equal(points[0], self.trial[0]):
            error = np.maximum(outputs[0, 1:] - self.forecast, 0.0)
            squared = max(float(((points[0] - self.center) ** 2).sum()), 1e-30)
            self.doubts = np.maximum(CAUTION * error / squared, 0.3 * self.doubts)
        self.points = np.concatenate([self.points, points[usable]])
        self.costs = np.concatenate([self.costs, outputs[usable, 0]])
        self.limits = np.concatenate([self.limits, outputs[usable, 1:]])

    def tell(self, points: Points, costs: Costs) -> None:
        outside = (costs > LARGEST) & np.isfinite(costs)
        # One step over the edge only teaches the models; a second in a row is a failure.
        again, self.missed = self.missed, bool(len(self.trial) and outside[0])
        stand_in = self.cost - (0.0 if again else 0.2 * self.predicted)
        TrustRegion.tell(self, points, np.where(outside, stand_in, costs))

    def remember(self, points: Points, costs: Costs) -> None:
        """`observe` has already done so."""

    def _lowest(self) -> int:
        return int(np.where((self.limits <= 0).all(axis=1), self.costs, np.inf).argmin())

    def _keep(self, rows: Indices) -> None:
        TrustRegion._keep(self, rows)
        self.limits = self.limits[rows]

    def _reshape(self, curvatures: Floats, vectors: Floats, rate: float, limit: float) -> None:
        if not self.on_edge:  # there the value's curvature is not the basin's
            TrustRegion._reshape(self, curvatures, vectors, rate, limit)

    def _step(self, gradient: Floats, curvatures: Floats, vectors: Floats) -> tuple[Floats, Floats]:
        frame = self.radius * self.axes
        levels, slopes, hessians = self._fit_limits(frame)
        step, target = TrustRegion._step(self, gradient, curvatures, vectors)
        guarded = hessians + 2 * self.doubts[:, None, None] * (frame.T @ frame)
        spare = INSIDE * np.linalg.norm(slopes, axis=1) / self.radius
        raised = np.minimum(levels + spare, 0.0)
        self.on_edge = bool((raised + (slopes + 0.5 * guarded @ step) @ step > 0).any())
        if self.on_edge:
            walls = np.vstack([frame, -frame]), np.concatenate([self.center - 1, -self.center])
            limits = (
                np.concatenate([raised, walls[1]]),
                np.vstack([slopes, walls[0]]),
                np.concatenate([guarded, np.zeros((len(walls[1]), *frame.shape))]),
            )
            step = quadratic.minimise_within(gradient, self.hessian, *limits)
            target = np.clip(self.center + frame @ step, 0.0, 1.0)
        self.forecast = levels + (slopes + 0.5 * hessians @ step) @ step
        return step, target

    def _fit_limits(self, frame: Floats) -> tuple[Floats, Floats, Floats]:
        """Each constraint's level, gradient and Hessian at the centre, in the coordinates z."""
        steps, lengths = self._offsets(self.center)
        levels, apart = self.limits[lengths.argmin()], lengths > 1e-6
        fits = [
            quadratic.fit(steps[apart], lengths[apart], rises[apart], frame.T @ bend @ frame)
            for rises, bend in zip((self.limits - levels).T, self.bends, strict=True)
        ]
        slopes, hessians = (np.array(part) for part in zip(*fits, strict=True))
        self.bends = self.inverse.T @ hessians @ self.inverse / self.radius**2
        return levels, slopes, hessians
