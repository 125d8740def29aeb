"""A local search for noisy costs: response surface methodology in a trust region.

After Box and Wilson (1951, "On the Experimental Attainment of Optimum Conditions") and STRONG
(Chang, Hong and Wan 2013). Under noise a slope is best measured from far apart, so the region
does not shrink as the search converges. It is the ellipsoid on which the costs have risen by
`RISE` deviations, and the accuracy comes from the number of results in it.
"""

import math
from dataclasses import field
from typing import Any

import numpy as np

from asktell.core.arrays import Costs, Floats, Mask, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.models import regression
from asktell.models.regression import Regression, capacity
from asktell.models.separation import separating_plane

RISE = 16.0
"""How many deviations the costs should rise from the centre to the edge of the region."""
ROUGHNESS = 0.4
"""They should rise by less where they depart from a polynomial by more deviations than this."""
GROWTH = 1.4
"""The most that an axis of the region grows or shrinks by in one fit."""
MAX_RADIUS = 0.5
MAX_ASPECT = 1e6
"""Of the region's axes. The metric's eigenvalues span its square."""
SPOKES = (0.3, 1.3)
"""Pairs lie at radii drawn from this range and cut off at 1. At a single radius, a slope could
not be told from a cubic term."""
NEAR = 1.5
"""Results within this many radii of the centre are of equal use, so the newest are kept."""
DIFFERENCE = 0.1
"""The step of the model's derivatives, in radii."""
SLACK = 0.003
"""How far, in radii, a result may lie on the wrong side of the cut."""
GUESS_REPEATS = 3
"""How many results the previous estimate of the noise counts for."""
LEAST_NOISE = 1e-4
"""As a share of the first guess. On exact values the estimate would fall without end."""
ITERATIONS = 4
"""Of each fit's variances."""
FIT_SHARE = 0.1
"""The model is fitted again when its results have grown by this share, and by D + 1 or more."""


@record("response_surface.ResponseSurface")
class ResponseSurface:
    """One search in the unit cube. Any number of evaluations can run at once."""

    point: Points
    """(D,) the evaluated point that the model holds to be best; the start, until there is one."""
    cost: float
    """The model's estimate at `point`; infinite until there is a feasible result nearby."""
    noise: float
    least_noise: float
    curvature: Floats
    """(D, D) the Hessian in the unit cube, averaged over the region."""
    centre: Points
    axes: Floats
    """(D, D) symmetric: the region is `centre + u @ axes` for all u in the unit ball."""
    points: Points
    costs: Costs
    predicted_gain: float = math.inf
    """How far the true cost at `point` is expected to lie above the bottom of the basin."""
    cut: Floats | None = None
    """(D + 1,) a normal and a limit: results failed or were infeasible where x @ normal > limit."""
    design: list[Floats] = field(default_factory=list)
    """The offsets u to hand out next, last first."""
    unfitted: int = 0

    @staticmethod
    def start(
        centre: Points,
        radius: float,
        noise: float,
        known: tuple[Points, Costs],
        curvature: Floats | None = None,
    ) -> "ResponseSurface":
        """Begin at `centre` (D,), within `radius` of which the basin is thought to reach.

        Args:
            noise: A first guess of the deviation; positive.
            known: Earlier results, at any distance.
            curvature: (D, D) a rough Hessian.
        """
        if not (noise > 0 and radius > 0):
            raise ValueError(f"noise and radius must be positive, got {noise} and {radius}")
        size, radius = len(centre), min(radius, MAX_RADIUS)
        round_bowl = 2 * RISE * noise / radius**2
        if curvature is None or not np.isfinite(curvature).all():
            curvature = round_bowl * np.eye(size)
        values, vectors = np.linalg.eigh(curvature)
        values = np.maximum(np.abs(values), round_bowl / GROWTH**4)
        axes = _axes((vectors * values) @ vectors.T / (2 * RISE * noise))
        search = ResponseSurface(
            point=centre.copy(),
            cost=math.inf,
            noise=float(noise),
            least_noise=LEAST_NOISE * float(noise),
            curvature=curvature.copy(),
            centre=centre.copy(),
            axes=axes,
            points=np.array(known[0], float).reshape(-1, size),
            costs=np.array(known[1], float),
        )
        search._fit()
        return search

    @property
    def radius(self) -> float:
        """The longest semi-axis of the region."""
        return float(np.linalg.eigvalsh(self.axes)[-1])

    def ask(self, rng: np.random.Generator, count: int) -> Points:
        """(count, D) from a run of axial designs: the centre, and opposite pairs about it."""
        size = len(self.centre)
        while len(self.design) < count:
            turn, triangle = np.linalg.qr(rng.standard_normal((size, size)))
            lines = (turn * np.copysign(1.0, triangle.diagonal())).T
            lines *= np.minimum(rng.uniform(*SPOKES, (size, 1)), 1.0)
            self.design[:0] = [np.zeros(size), *(way * line for line in lines for way in (1, -1))]
        offsets = np.reshape([self.design.pop() for _ in range(count)], (count, size))
        if self.cut is not None:  # points on the plane show where it really lies
            normal, room = self._limits()
            offsets -= np.maximum(offsets @ normal[-1] - room[-1], 0)[:, None] * normal[-1]
        points = np.clip(self.centre + offsets @ self.axes, 0.0, 1.0)
        excess = np.maximum(np.linalg.norm(self._offsets(points), axis=1), 1.0)
        return np.asarray(np.clip(self.centre + (points - self.centre) / excess[:, None], 0.0, 1.0))

    def tell(self, points: Points, costs: Costs) -> None:
        """Take any results, in any order."""
        self.points = np.vstack([self.points, points])
        self.costs = np.append(self.costs, costs)
        self.unfitted += len(costs)
        if self.unfitted > max(len(self.centre), FIT_SHARE * self._near().sum()):
            self._fit()

    def _offsets(self, points: Points) -> Floats:
        return np.asarray(np.linalg.solve(self.axes, (points - self.centre).T).T, float)

    def _near(self) -> Mask:
        return np.asarray(np.linalg.norm(self._offsets(self.points), axis=1) <= NEAR)

    def _fit(self) -> None:
        """Model the nearest results, move to the model's minimum, and reshape the region."""
        size = len(self.centre)
        self._forget()
        offsets, good, near = self._offsets(self.points), feasible(self.costs), self._near()
        self._place_cut(offsets[near], good[near])
        if not (good & near).any():
            self._retreat(near)
            return
        rise = RISE * self.noise
        model = regression.fit(
            offsets[good], self.costs[good], rise, self.noise, GUESS_REPEATS, ITERATIONS
        )
        rows = np.flatnonzero(good & near)
        means = model.mean(offsets[rows])
        best = int((means + model.errors(offsets[rows])).argmin())
        self.point, self.cost = self.points[rows[best]].copy(), float(means[best])
        if len(rows) <= size:
            return
        self.noise = max(model.noise, self.least_noise)
        bottom = self._minimum(model)
        if informed := len(rows) > regression.too_few(size):
            above = max(0.0, self.cost - float(model.mean(bottom[None])[0]))
            self.predicted_gain = above + self._expected_gap(model, bottom)
        if self.cut is None and not good[near][np.abs(offsets[near]).sum(axis=1).argmin()]:
            bottom = (bottom + offsets[rows[best]]) / 2  # the centre failed, and no plane says why
        self.centre = np.clip(self.centre + bottom @ self.axes, 0.0, 1.0)
        self._reshape(model, may_grow=informed)
        self.design = [*(u for u in self.design if u.any()), np.zeros(size)]

    def _forget(self) -> None:
        distances = np.maximum(np.linalg.norm(self._offsets(self.points), axis=1), NEAR)
        order = np.lexsort((-np.arange(len(distances)), distances))
        kept = np.sort(order[: capacity(len(self.centre))])
        self.points, self.costs, self.unfitted = self.points[kept], self.costs[kept], 0

    def _retreat(self, near: Mask) -> None:
        """With only failures in the region, go back to the best point and look closer."""
        if near.any():
            self.centre = self.point.copy()
            self.axes = self.axes / GROWTH if self.radius > 1 / MAX_ASPECT**2 else self.axes

    def _place_cut(self, offsets: Floats, good: Mask) -> None:
        """A curved border is flat nearby, so fewer and fewer of the nearest results are tried."""
        order = np.argsort(np.linalg.norm(offsets, axis=1), kind="stable")
        if self.cut is not None:  # results close in on the plane, and would leave it no margin
            offsets = offsets + np.where(good, -SLACK, SLACK)[:, None] * self._limits()[0][-1]
        self.cut = None
        while self.cut is None and len(order) > len(self.centre):
            if plane := separating_plane(offsets[order], good[order]):
                normal = np.linalg.solve(self.axes, plane[0])
                self.cut = np.append(normal, plane[1] + self.centre @ normal)
            order = order[: len(order) // 2]

    def _limits(self) -> tuple[Floats, Floats]:
        """The bounds and then the cut, as unit `normals` and `room`: normals @ u <= room."""
        normals = np.vstack([self.axes, -self.axes])
        room = np.append(1 - self.centre, self.centre)
        if self.cut is not None:
            normals = np.vstack([normals, self.axes @ self.cut[:-1]])
            room = np.append(room, self.cut[-1] - self.centre @ self.cut[:-1])
        lengths = np.linalg.norm(normals, axis=1)
        return normals / lengths[:, None], room / lengths

    def _minimum(self, model: Regression) -> Floats:
        """(D,) the offset that descent on the model reaches, within the region and the limits."""
        from scipy.optimize import minimize

        size = len(self.centre)
        normals, room = self._limits()
        stencil = DIFFERENCE**2 * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])

        def with_slope(u: Floats) -> tuple[float, Floats]:
            rises = (model.mean(u + stencil) - self.cost) / (2 * RISE * self.noise)
            return rises[0], (rises[1 : size + 1] - rises[size + 1 :]) / (2 * DIFFERENCE**2)

        inside: Any = {
            "type": "ineq",
            "fun": lambda u: np.append(room - normals @ u, 1 - u @ u),
            "jac": lambda u: -np.vstack([normals, 2 * u]),
        }
        settings: Any = {"jac": True, "method": "SLSQP", "options": {"maxiter": 12, "ftol": 1e-5}}
        found = minimize(with_slope, np.zeros(size), constraints=inside, **settings).x
        if not np.isfinite(found).all():
            return np.zeros(size)
        return np.asarray(found / max(1.0, math.hypot(*found)))

    def _expected_gap(self, model: Regression, bottom: Floats) -> float:
        """What the error of the slope costs, tr(H^-1 Cov g) / 2, along the limits that hold."""
        from scipy.linalg import null_space

        normals, room = self._limits()
        held = normals[room - normals @ bottom < DIFFERENCE]
        free = null_space(held) if len(held) else np.eye(len(bottom))
        curvatures, vectors = np.linalg.eigh(free.T @ model.hessian(bottom, DIFFERENCE) @ free)
        steps = DIFFERENCE * (free @ vectors).T
        covariance = model.covariance(bottom + np.vstack([steps, -steps]))
        differences = np.hstack([np.eye(len(steps)), -np.eye(len(steps))]) / (2 * DIFFERENCE)
        errors = np.sqrt(np.abs((differences @ covariance * differences).sum(axis=1)))
        # Where the model is flat, a wrong slope costs what it gains across the region.
        gaps = errors**2 / (2 * np.maximum(curvatures / model.noise, errors / 2))
        return model.noise * float(gaps.sum())

    def _reshape(self, model: Regression, may_grow: bool) -> None:
        """Follow the larger of two Hessians: that across the region, and that at its centre.

        The first is the larger between steep walls. The second is in a shallow basin, which a
        region that rose by `RISE` would overflow.
        """
        origin, inverse = np.zeros(len(self.centre)), np.linalg.inv(self.axes)
        across, central = model.hessian(origin, 1.0), model.hessian(origin, DIFFERENCE)
        self.curvature = inverse @ across @ inverse
        values, vectors = np.linalg.eigh(central - across)
        larger = across + (vectors * np.maximum(values, 0.0)) @ vectors.T
        rise = RISE * self.noise / max(1.0, model.roughness / (ROUGHNESS * self.noise)) ** 2
        values, vectors = np.linalg.eigh(larger / (2 * rise))
        values = np.clip(values, GROWTH**-2 if may_grow else 1.0, GROWTH**2)
        change = (vectors * values) @ vectors.T
        self.axes = _axes(inverse @ change @ inverse)


def _axes(metric: Floats) -> Floats:
    """The symmetric root that maps the unit ball to the ellipsoid x @ metric @ x <= 1."""
    values, vectors = np.linalg.eigh(metric)
    values = np.maximum(values, max(MAX_RADIUS**-2, values[-1] / MAX_ASPECT**2))
    return np.asarray((vectors / np.sqrt(values)) @ vectors.T)
