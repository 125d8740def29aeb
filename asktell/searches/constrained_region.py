"""The trust-region search with a model of each constraint too, so that it can follow edges."""

from dataclasses import field, fields

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED, LARGEST, shows_slack
from asktell.core.record import record
from asktell.models import quadratic
from asktell.searches.ellipsoid import MAX_ASPECT
from asktell.searches.trust_region import MOST_POINTS, SUCCESS, Step, TrustRegion

CAUTION = 2.0
"""A step keeps inside each edge by this many times what its model last got wrong."""
FADING = 0.3
"""The share of that margin that outlasts a step."""
INSIDE = 1e-11
"""And by this share of the constraint's change across the cube, for round-off."""


def one_sided(limits: Floats, least: int = 2) -> Mask:
    """(m,) which constraints (k, m) are ever broken, at `least` so often 0, and never lower."""
    is_zero = np.count_nonzero(limits == 0, axis=0) >= least
    return np.asarray(is_zero & (limits > 0).any(axis=0) & ~shows_slack(limits))


@record("trust_region.Constrained")
class ConstrainedRegion(TrustRegion):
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
    """(m,) the constraints that the models expect at the trial."""
    forecasts: list[tuple[Floats, Floats, float]] = field(default_factory=list)
    """The point, forecast and squared length of each step that is out."""
    known: tuple[Floats, Floats, Floats] | None = None
    """Constraints that need no model: their values, gradients and Hessians at the centre."""
    on_edge: bool = False
    misses: int = 0
    """How many steps in a row have broken a constraint."""

    @staticmethod
    def around(plain: TrustRegion, constraints: Floats) -> "ConstrainedRegion":
        """`plain`, which has not begun, given the `constraints` (m,) at its centre."""
        search = ConstrainedRegion(
            **{each.name: getattr(plain, each.name) for each in fields(plain)}
        )
        n, m = len(plain.point), len(constraints)
        search.limits = constraints[None].copy()
        search.length_scale = 0.0 if m else plain.length_scale
        search.bends, search.doubts = np.zeros((m, n, n)), np.zeros(m)
        return search

    def ask(self, rng: np.random.Generator, count: int) -> Points:
        out = len(self.steps)
        points = TrustRegion.ask(self, rng, count)
        if len(self.steps) > out:
            squared = max(float(((points[0] - self.point) ** 2).sum()), INSIDE**2)
            self.forecasts = [*self.forecasts[-MOST_POINTS:], (points[0], self.forecast, squared)]
        return points

    def observe(self, points: Points, outputs: Floats) -> None:
        """Keep `outputs` (k, 1 + m): a value and constraints, with NaN where there are none."""
        usable = np.abs(outputs).max(axis=1) <= LARGEST
        points, outputs, waiting = points[usable], outputs[usable], []
        for point, forecast, squared in self.forecasts:
            if not len(rows := np.flatnonzero((points == point).all(axis=1))):
                waiting.append((point, forecast, squared))
                continue
            limits = outputs[rows[0], 1:]
            error = np.maximum(limits - forecast, 0.0)
            self.doubts = np.maximum(CAUTION * error / squared, FADING * self.doubts)
            self.misses = self.misses + 1 if (limits > 0).any() else 0
        self.forecasts = waiting
        self.points = np.concatenate([self.points, points])
        self.costs = np.concatenate([self.costs, outputs[:, 0]])
        self.limits = np.concatenate([self.limits, outputs[:, 1:]])

    @property
    def is_guessing(self) -> bool:
        """Whether it is held by an edge that it cannot place, as a constraint is 0 wherever met."""
        return self.on_edge and bool(one_sided(self.limits).any())

    def remember(self, points: Points, costs: Costs) -> None:
        """`observe` has already done so."""

    def _are_useless(self, costs: Costs) -> Mask:
        return np.asarray(costs == FAILED)

    def _judge(self, step: Step, ratio: float) -> bool:
        # One step over the edge only teaches the models; a second in a row is a failure.
        return TrustRegion._judge(self, step, 2 * SUCCESS if self.misses % 2 else ratio)

    def _keep(self, rows: Indices) -> None:
        TrustRegion._keep(self, rows)
        self.limits = self.limits[rows]

    def _reshape(self, curvatures: Floats, vectors: Floats, rate: float, limit: float) -> None:
        if not self.on_edge:  # there the value's curvature is not the basin's
            TrustRegion._reshape(self, curvatures, vectors, rate, limit)

    def _step(
        self, gradient: Floats, hessian: Floats, curvatures: Floats, vectors: Floats
    ) -> tuple[Floats, Floats]:
        frame = self.radius * self.axes
        levels, slopes, hessians = self._fit_limits(frame)
        step, target = TrustRegion._step(self, gradient, hessian, curvatures, vectors)
        guarded = hessians + 2 * self.doubts[:, None, None] * (frame.T @ frame)
        modelled = levels, slopes, hessians
        if self.known:
            levels = np.concatenate([levels, self.known[0]])
            slopes = np.vstack([slopes, self.known[1] @ frame])
            guarded = np.concatenate([guarded, frame.T @ self.known[2] @ frame])
        spare = INSIDE * np.linalg.norm(slopes, axis=1) / self.radius
        raised = np.minimum(levels + spare, 0.0)
        self.on_edge = bool((raised + (slopes + 0.5 * guarded @ step) @ step > 0).any())
        if self.on_edge:
            walls = np.vstack([frame, -frame]), np.concatenate([self.point - 1, -self.point])
            limits = (
                np.concatenate([raised, walls[1]]),
                np.vstack([slopes, walls[0]]),
                np.concatenate([guarded, np.zeros((len(walls[1]), *frame.shape))]),
            )
            step = quadratic.minimise_within(gradient, hessian, *limits)
            target = np.clip(self.point + frame @ step, 0.0, 1.0)
        self.forecast = modelled[0] + (modelled[1] + 0.5 * hessians @ step) @ step
        return step, target

    def _fit_limits(self, frame: Floats) -> tuple[Floats, Floats, Floats]:
        """Each constraint's level, gradient and Hessian at the centre, in the coordinates z."""
        if not len(self.bends):
            return self.doubts, np.zeros((0, len(frame))), self.bends
        steps, lengths = self._offsets(self.points, self.point)
        levels, apart = self.limits[lengths.argmin()], lengths > 1 / MAX_ASPECT
        fits = [
            quadratic.fit(steps[apart], lengths[apart], rises[apart], frame.T @ bend @ frame)
            for rises, bend in zip((self.limits - levels).T, self.bends, strict=True)
        ]
        slopes, hessians = (np.array(part) for part in zip(*fits, strict=True))
        if (unseen := ~self.limits.any(axis=0)).any():  # no edge is near, whatever was learned
            hessians[unseen] = self.doubts[unseen] = 0.0
        self.bends = self.inverse.T @ hessians @ self.inverse / self.radius**2
        return levels, slopes, hessians
