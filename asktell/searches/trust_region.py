"""A derivative-free trust-region search whose region takes the shape of the basin."""

import math

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Points
from asktell.core.costs import LARGEST, feasible
from asktell.core.record import record
from asktell.models import quadratic

MAX_RADIUS = 0.5
NEAR = 3.0
"""Points within this many radii vouch for the model."""
SPAN = 0.05
"""How well near points must cover each direction, where one point along it gives 1."""
SHAPING = 0.2
"""How fast, per dimension, the region follows the model's curvature."""
MAX_ASPECT = 1e6
"""The most that the region's axes may differ in length."""
GROW = 2.5
SHRINK = 0.5
SHARPEST_SHRINK = 0.1
MEMORY = 6
"""Points kept for each dimension, if a full quadratic needs as many."""
MOST_SPARE = 40
"""At most this many beyond two a dimension: the fit's cost grows with their cube."""
PROBE = 0.5
"""How far out, in radii, the points go that the model lacks."""
STENCIL = 0.6
"""How far from a step its companions go, as a share of its length."""


@record("trust_region.TrustRegion")
class TrustRegion:
    """Steps to the minimum of a quadratic model, fitted to the nearest points that it has seen.

    The region is `center + radius * axes @ z` for |z| <= 1. It never stops by itself: its user
    reads `promise`, `relief` and `radius`, and decides.
    """

    center: Floats
    cost: float
    radius: float
    axes: Floats
    inverse: Floats
    hessian: Floats
    """In the coordinates z."""
    points: Points
    costs: Costs
    trial: Points
    """The next step (1, D), or nothing if the model needs more points first."""
    predicted: float = 0.0
    length: float = 1.0
    """The step's length in radii."""
    promise: float = math.inf
    """What is left to gain by a model that near points vouch for; infinite without one."""
    relief: float = math.inf
    """How much the cost varies within the region."""
    doubted: bool = True
    """Whether some direction has no near point."""
    widest: float = MAX_RADIUS

    @staticmethod
    def start(
        center: Floats,
        cost: float,
        radius: float,
        known: tuple[Points, Costs],
        curvature: Floats | None = None,
        shape: Floats | None = None,
    ) -> "TrustRegion":
        """A search from a feasible point, given other results nearby.

        Either a Hessian or the symmetric axes of the basin's `shape` give it a head start.
        """
        n = len(center)
        axes, inverse, hessian = np.eye(n), np.eye(n), np.zeros((n, n))
        usable = feasible(known[1]) & (known[1] >= cost)  # a better one is another basin's
        search = TrustRegion(
            *(center.copy(), cost, radius, axes, inverse, hessian),
            np.vstack([known[0][usable], center]),
            np.append(known[1][usable], cost),
            trial=np.zeros((0, n)),
        )
        if curvature is not None:
            search.hessian = curvature * radius**2
            search._reshape(*np.linalg.eigh(search.hessian), 0.5, 1e8)
        elif shape is not None:
            extents, vectors = np.linalg.eigh(shape)
            search._reshape(extents**-2, vectors, 0.5, 1e8)
        return search

    @property
    def curvature(self) -> Floats:
        """The model's Hessian in the unit cube."""
        return self.inverse.T @ self.hessian @ self.inverse / self.radius**2

    def ask(self, rng: np.random.Generator, count: int = 1) -> Points:
        """The next step and `count` - 1 points around it, or the points that the model lacks."""
        if len(self.trial) and count == 1:
            return self.trial
        if len(self.trial):
            origin, size = self.trial[0], STENCIL * self.length
            directions = self._coverage(origin, size)[1].T[: count - 1]
        else:
            origin, size = self.center, PROBE
            coverage, vectors = self._coverage(origin, 1.0)
            lacking = int(np.count_nonzero(coverage < SPAN))
            directions = vectors.T[: max(1, min(lacking, count) if self.hessian.any() else lacking)]
        # Each direction's sign comes from chance, whatever sign the eigensolver gave it.
        signs = np.where(directions @ rng.standard_normal(len(origin)) > 0, size, -size)
        moves = (directions * (signs * self.radius)[:, None]) @ self.axes.T
        forward, back = (np.clip(origin + way, 0.0, 1.0) - origin for way in (moves, -moves))
        kept = [np.einsum("ij,ij->i", way, moves) for way in (forward, back)]
        probes = origin + np.where((kept[0] >= 0.9 * kept[1])[:, None], forward, back)
        return np.clip(np.vstack([self.trial, probes]), 0.0, 1.0)

    def tell(self, points: Points, costs: Costs) -> None:
        stepped = len(self.trial) > 0
        ratio = (self.cost - min(float(costs[0]), LARGEST)) / self.predicted if stepped else 0.0
        self.remember(points, costs)
        best = self._lowest()
        if self.costs[best] < self.cost:
            self.center, self.cost = self.points[best].copy(), float(self.costs[best])
        if stepped and ratio > 0.7:
            self._resize(max(SHRINK, GROW * self.length))
        elif stepped and ratio > 0.1:
            self._resize(max(SHRINK, self.length))
        elif stepped:
            self._resize(0.8 if self.doubted else max(SHARPEST_SHRINK, SHRINK * self.length))
        elif not feasible(costs).all():
            self._resize(SHRINK)
        elif self.doubted:  # slowly, so that a search whose probes never help still ends
            self._resize(0.97)
        self._plan(failed=stepped and ratio <= 0.1, probed=not stepped)

    def remember(self, points: Points, costs: Costs) -> None:
        """Keep results for the next fit."""
        usable = feasible(costs)
        self.points = np.concatenate([self.points, points[usable]])
        self.costs = np.concatenate([self.costs, costs[usable]])

    def _lowest(self) -> int:
        return int(self.costs.argmin())

    def _keep(self, rows: Indices) -> None:
        self.points, self.costs = self.points[rows], self.costs[rows]

    def _resize(self, factor: float) -> None:
        factor = min(factor, self.widest / self.radius)
        self.radius *= factor
        self.hessian = self.hessian * factor**2

    def _offsets(self, origin: Floats) -> tuple[Floats, Floats]:
        steps = (self.points - origin) @ (self.inverse.T / self.radius)
        return steps, np.sqrt(np.einsum("ij,ij->i", steps, steps))

    def _coverage(self, origin: Floats, size: float) -> tuple[Floats, Floats]:
        steps, lengths = self._offsets(origin)
        return np.linalg.eigh(_scatter(steps / size, lengths / size))

    def _plan(self, failed: bool, probed: bool) -> None:
        """Fit the model again, and choose between a step and more points."""
        n = len(self.center)
        self.trial, self.promise = self.trial[:0], math.inf
        steps, lengths = self._offsets(self.center)
        memory = min(MEMORY * n + 2, (n + 1) * (n + 2) // 2 + n + 2, 2 * n + MOST_SPARE)
        rows = lengths.argsort(kind="stable")[:memory]
        self._keep(rows)
        apart = lengths[rows] > 1e-6
        steps, lengths = steps[rows[apart]], lengths[rows[apart]]
        if not len(lengths):
            self._resize(SHRINK)
            return
        rises = self.costs[apart] - self.cost
        gradient, self.hessian = quadratic.fit(steps, lengths, rises, self.hessian)
        self.doubted = bool(np.linalg.eigvalsh(_scatter(steps, lengths))[0] < SPAN)
        self.relief = float((rises / np.maximum(lengths, 1.0) ** 2).max())
        curvatures, vectors = np.linalg.eigh(self.hessian)
        step, target = self._step(gradient, curvatures, vectors)
        self.length = math.sqrt(step @ step)
        self.predicted = -float(step @ (gradient + 0.5 * self.hessian @ step))
        short = self.length < SHARPEST_SHRINK or self.predicted <= 0
        if not self.doubted:  # a step that the region cuts short might go on across the cube
            self.promise = max(self.predicted, 0.0) / (1.0 if self.length < 0.9 else self.radius)
        if self.predicted > 0 and not (self.doubted and (failed or short) and not probed):
            self.trial = target[None]
        self._reshape(curvatures, vectors, SHAPING / n, 100.0)
        if short and not self.doubted:
            self._resize(SHARPEST_SHRINK)
            self.length /= SHARPEST_SHRINK

    def _step(self, gradient: Floats, curvatures: Floats, vectors: Floats) -> tuple[Floats, Floats]:
        """The model's best step inside the cube, in z and as a point."""
        step = quadratic.minimise_in_ball(gradient, curvatures, vectors)
        target = self.center + self.radius * (self.axes @ step)
        if target[target.argmin()] >= 0 and target[target.argmax()] <= 1:
            return step, target
        low, high = self.center <= 0, self.center >= 1
        slope = gradient @ self.inverse
        held = (low & (slope > 0)) | (high & (slope < 0))
        while True:
            if held.any():
                step = quadratic.minimise_on_plane(gradient, self.hessian, self.axes[held])
            move = np.where(held, 0.0, self.radius * (self.axes @ step))
            leaving = (low & (move < 0)) | (high & (move > 0))
            if not leaving.any():
                break
            held |= leaving
        # Follow the step's projection onto the cube, and take the best corner of that path.
        moving = move != 0
        hits = (np.where(move > 0, 1.0, 0.0) - self.center)[moving] / move[moving]
        stops = np.append(hits[hits < 1] * (1 + 1e-9), 1.0)
        targets = np.clip(self.center + stops[:, None] * move, 0.0, 1.0)
        steps = (targets - self.center) @ (self.inverse.T / self.radius)
        best = np.einsum("ij,ij->i", steps, gradient + 0.5 * steps @ self.hessian).argmin()
        return steps[best], targets[best]

    def _reshape(self, curvatures: Floats, vectors: Floats, rate: float, limit: float) -> None:
        """Stretch the region along flat directions, keeping its volume."""
        sizes = np.abs(curvatures)
        if len(sizes) == 1 or not (largest := sizes[sizes.argmax()]) > 0:
            return
        logs = -rate * np.log(np.maximum(sizes / largest, 1 / limit))
        stretch = np.exp(logs - logs.sum() / len(logs))
        change = (vectors * stretch) @ vectors.T
        axes, inverse = self.axes @ change, (vectors / stretch) @ (vectors.T @ self.inverse)
        size = math.sqrt(np.vdot(axes, axes) / len(axes))
        if size**2 * np.vdot(inverse, inverse) < MAX_ASPECT**2:
            self.axes, self.inverse, self.radius = axes / size, inverse * size, self.radius * size
            self.hessian = change @ self.hessian @ change


def _scatter(steps: Floats, lengths: Floats) -> Floats:
    """The sum of u u^T over the directions u of `steps`, less for the far and the very near."""
    weights = np.maximum(lengths, 0.1) ** -2 / (1 + (lengths / NEAR) ** 6)
    return np.asarray((steps.T * weights) @ steps)
