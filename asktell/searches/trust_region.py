"""A derivative-free trust-region search (Conn, Scheinberg and Vicente 2009, algorithm 10.3).

It departs from the book in two ways. The region takes the shape of the basin. And any number of
points may be out at once: each result updates the model, and a new step goes out as soon as the
model's minimum has moved away from those that are awaited.
"""

import math
from collections.abc import Callable
from dataclasses import field

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import LARGEST, feasible
from asktell.core.record import record
from asktell.models import polynomial, quadratic
from asktell.models.residuals import ResidualModel
from asktell.searches import poisedness
from asktell.searches.ellipsoid import MAX_ASPECT, MOST_STRETCH, Ellipsoid
from asktell.searches.poisedness import POISED

SUCCESS, GREAT_SUCCESS = 0.1, 0.7
"""A step's actual reduction over the predicted one: eta_1 and eta_2."""
GROW, SHRINK, HESITANT_SHRINK = 2.5, 0.5, 0.8
"""Factors on the radius. The last follows a failure that a poorly poised model may explain."""
SHORT = 0.1
"""A step below this many radii shrinks the region by as much: the criticality step."""
PROBE = 0.6
"""How far out the points go that improve the geometry, in radii or in lengths of the step."""
BLOCK = 0.55
"""Points for each step, a dimension. With fewer, the steps alone leave the Hessian unknown."""
SHAPING = 0.2, 1.0
"""How fast, per dimension, the region follows a quadratic and a polynomial model's curvature."""
SPARE = 1.6
"""The polynomial model has this many points for each coefficient of a quadratic. It has four more
for each that is out: points that went out together lie close together, and tell it less."""
MOST_POINTS = 100
"""A fit's cost grows with the cube of its points. Two a dimension may come on top."""
OUTLIER = 1e3
"""A result is left out if it rises this many times more steeply than any of the nearest, as
beyond a cliff or in an exponential."""
INSIDE = 1.0
"""Within this many radii it stays in, if the model is not poised without it."""
UNTESTED = 1e-3
"""A model that expects to gain this share of the loss is trusted only after a good step."""
TINY = 1e-6
"""A Gauss-Newton step this short, in the unit cube, waits for a poised model."""
FIRST_LENGTH = 4.0
"""The polynomial model's first length scale, in radii."""

Modeller = Callable[[Points, Floats, Floats], ResidualModel | None]
"""A model of the residuals, from the points around the centre, the steps to them, and lengths."""


@record("trust_region.Step")
class Step:
    """A step that is out for evaluation."""

    point: Floats
    base: float
    """The cost at the centre when it was taken."""
    predicted: float
    distance: float
    """Its length, as a radius."""


@record("trust_region.Region")
class TrustRegion(Ellipsoid):
    """Steps to the minimum of a model of the nearest results, within the region."""

    cost: float
    points: Points
    costs: Costs
    trial: Points
    """The next step (1, D), or nothing if the model needs more points first."""
    awaited: Points
    steps: list[Step] = field(default_factory=list)
    predicted: float = 0.0
    """The reduction that the model expects of the trial."""
    length: float = 1.0
    """The trial's length in radii."""
    predicted_gain: float = math.inf
    """The predicted reduction to the basin's bottom; infinite unless the model is poised."""
    variation: float = math.inf
    """How much the cost varies within the region."""
    error: float = math.inf
    """How far the latest step's cost was from the model's prediction."""
    poised: bool = False
    gauss_newton: bool = False
    """Whether its last model was of residuals, which needs no points but its own steps."""

    @staticmethod
    def start(
        point: Floats,
        cost: float,
        radius: float,
        curvature: Floats | None = None,
        *,
        high_order: bool = False,
    ) -> "TrustRegion":
        """A search from a feasible point. A Hessian in the unit cube gives it a head start."""
        n, none = len(point), np.zeros((0, len(point)))
        search = TrustRegion(
            *(point.copy(), radius, np.eye(n), np.eye(n), np.zeros((n, n))),
            FIRST_LENGTH * radius * high_order,
            *(cost, point[None].copy(), np.array([cost]), none, none),
        )
        if curvature is not None:
            search.hessian = curvature * radius**2
            search.reshape(search.hessian)
        return search

    @property
    def block(self) -> int:
        """How many points should go with each step, itself included, to keep the model poised."""
        return 1 if self.gauss_newton else max(round(BLOCK * len(self.point)), 1)

    def ask(self, rng: np.random.Generator, count: int) -> Points:
        """The next step, unless one like it is out, and then points that improve the geometry."""
        first = len(self.awaited)
        if len(self.trial) and self._is_new(self.trial[0]):
            distance = self.length * self.radius
            self.steps.append(Step(self.trial[0], self.cost, self.predicted, distance))
            self.awaited = np.concatenate([self.awaited, self.trial])
        while (wanted := count - (len(self.awaited) - first)) > 0:
            self.awaited = np.concatenate([self.awaited, self._probes(rng, wanted)])
        return self.awaited[first:]

    def amend(self, asked: Points, sent: Points) -> None:
        """Await `sent` in place of the points that it has just `asked` for."""
        for step in self.steps:
            if len(rows := np.flatnonzero((asked == step.point).all(axis=1))):
                step.point = sent[rows[0]]
        self.awaited = np.concatenate([self.awaited[: -len(asked)], sent])

    def lacking(self) -> int:
        """How many more directions need a point before the model is poised."""
        return int(np.count_nonzero(self._coverage(self.point, 1.0)[0] < POISED))

    def tell(self, points: Points, costs: Costs, modeller: Modeller | None = None) -> None:
        self.awaited = self.awaited[~(self.awaited[:, None] == points).all(axis=2).any(axis=1)]
        judged, waiting = None, []
        for step in self.steps:
            if not len(rows := np.flatnonzero((points == step.point).all(axis=1))):
                waiting.append(step)
            elif not math.isnan(cost := float(costs[rows[0]])):
                judged = step, (step.base - min(cost, LARGEST)) / step.predicted
        self.steps, failed = waiting, False
        if judged:
            failed = self._judge(*judged)
        elif self._are_useless(costs).any() and not self.steps:
            self._resize(SHRINK)
        elif not self.poised:  # slowly, so that a search whose probes never help still ends
            self._resize(HESITANT_SHRINK ** (1 / (2 * len(self.point) + 4)))
        self.remember(points, costs)
        if (usable := costs < self.cost).any():
            best = int(np.where(usable, costs, np.inf).argmin())
            self.point, self.cost = points[best].copy(), float(costs[best])
        elif self.steps and not (judged or self.length_scale or modeller):
            return  # with the quick model, speed counts: the fit can wait for the step
        self.plan(failed, stepped=judged is not None, news=len(costs), modeller=modeller)

    def remember(self, points: Points, costs: Costs) -> None:
        """Keep results for the next fit. The centre moves only to those that it is told."""
        usable = feasible(costs)
        self.points = np.concatenate([self.points, points[usable]])
        self.costs = np.concatenate([self.costs, costs[usable]])

    def plan(
        self,
        failed: bool = False,
        stepped: bool = True,
        news: int = 0,
        modeller: Modeller | None = None,
    ) -> None:
        """Fit the model again, and choose between a step and better geometry."""
        n = len(self.point)
        self.trial, self.predicted_gain = self.trial[:0], math.inf
        points, steps, lengths, rises = self._nearest(modeller is not None)
        if not len(lengths):
            self._resize(SHRINK if news else 1.0)
            return
        self.poised = poisedness.is_poised(steps, lengths)
        self.variation = float((np.abs(rises) / np.maximum(lengths, 1.0) ** 2).max())
        fitted = modeller(points, steps, lengths) if modeller else None
        step, target, self.predicted, system = self._minimise(steps, lengths, rises, fitted)
        self.length = math.sqrt(step @ step)
        short = self.length < SHORT or self.predicted <= 0
        if self.poised:  # a step that the region cuts short might go on across the cube
            inside = self.length < 1 - SHORT
            doubt = min(self.error, self.variation) / OUTLIER  # an untested model may be wrong
            self.predicted_gain = max(self.predicted / (1.0 if inside else self.radius), doubt)
        if self.gauss_newton:  # no loss is below 0, and short steps are how it converges
            untested = (failed or not stepped) and self.predicted > UNTESTED * self.cost
            self.predicted_gain = math.inf if untested else min(self.predicted_gain, self.cost)
            doubtful = (stepped and failed) or self.length * self.radius < TINY
        else:
            doubtful = stepped and (failed or short)
        if self.predicted > 0 and (self.poised or not doubtful):
            self.trial = target[None]
        rate = SHAPING[self.length_scale > 0] * min(news / self.block, 1.0) / n
        self._reshape(*system, rate, MOST_STRETCH)
        if short and self.poised:
            self._resize(SHORT)
            self.length /= SHORT

    def _are_useless(self, costs: Costs) -> Mask:
        return costs > LARGEST

    def _judge(self, step: Step, ratio: float) -> bool:
        """Resize the region by how a step did; True if it failed."""
        length, current = step.distance / self.radius, step.base == self.cost
        self.error = abs(1 - ratio) * step.predicted
        if ratio > SUCCESS:
            reach = length * (GROW if ratio > GREAT_SUCCESS else 1.0)
            self._resize(max(SHRINK if current else 1.0, reach))
        elif current:  # a step from an earlier centre says little of this one's model
            factor = min(max(SHORT, SHRINK * length), 1.0) if self.poised else HESITANT_SHRINK
            self._resize(factor)
        return ratio <= SUCCESS

    def _nearest(self, residuals: bool) -> tuple[Points, Floats, Floats, Floats]:
        """The points that the model is fitted to, the steps to them, lengths, and rises."""
        n = len(self.point)
        terms = (n + 1) * (n + 2) // 2
        if self.length_scale:
            count = min(int(SPARE * terms) + 4 * (1 + len(self.awaited)), 2 * n + MOST_POINTS)
        else:
            count = min(terms + n + 2, 2 * n + MOST_POINTS * 2 // 5)
        steps, lengths = self._offsets(self.points, self.point)
        order = lengths.argsort(kind="stable")
        rows = order[:count][lengths[order[:count]] > 1 / MAX_ASPECT]
        points, rises = self.points, self.costs[rows] - self.cost
        self._keep(order[: 2 * count if self.length_scale else count])
        if (self.length_scale or residuals) and len(rows) > n + 1:
            slopes = np.abs(rises) / (lengths[rows] + lengths[rows] ** polynomial.DEGREE)
            sound = slopes <= (OUTLIER * slopes[: n + 1].max() or math.inf)
            if not (sound.all() or poisedness.is_poised(steps[rows[sound]], lengths[rows[sound]])):
                sound |= lengths[rows] <= INSIDE  # the others may all lie along a level direction
            rows, rises = rows[sound], rises[sound]
        if len(rows):  # a Hessian from steeper ground would swamp what these results say
            near = steps[rows[: 2 * n]]
            expected = np.abs(np.einsum("ij,ij->i", near @ self.hessian, near)).max()
            if expected > MOST_STRETCH * (seen := np.abs(rises[: 2 * n]).max()):
                self.hessian = self.hessian * (seen / expected)
        return points[rows], steps[rows], lengths[rows], rises

    def _minimise(
        self, steps: Floats, lengths: Floats, rises: Floats, fitted: ResidualModel | None
    ) -> tuple[Floats, Floats, float, tuple[Floats, Floats]]:
        """The best step in z and as a point, its reduction, and the Hessian's eigensystem."""
        self.gauss_newton = fitted is not None
        if fitted:
            self.hessian = fitted.hessian
            return *fitted.minimise(self.point, self._step), np.linalg.eigh(self._uncoupled())
        scale = self.length_scale / self.radius
        model = polynomial.fit(steps, rises, self.hessian, scale, self.axes) if scale else None
        if not model:
            gradient, self.hessian = quadratic.fit(steps, lengths, rises, self.hessian)
            system = np.linalg.eigh(self.hessian)
            step, target = self._step(gradient, self.hessian, *system)
            return step, target, -float(step @ (gradient + 0.5 * self.hessian @ step)), system
        self.length_scale = model.length * self.radius
        self.hessian = model.at(np.zeros(len(self.point)))[2]
        return *model.minimise(self.point, self._step), np.linalg.eigh(self.hessian)

    def _step(
        self, gradient: Floats, hessian: Floats, curvatures: Floats, vectors: Floats
    ) -> tuple[Floats, Floats]:
        """A quadratic's best step inside the region and the cube, in z and as a point."""
        frame = self.radius * self.axes
        return quadratic.minimise_in_box(
            gradient, hessian, curvatures, vectors, self.point, frame, self.inverse / self.radius
        )

    def _is_new(self, trial: Floats) -> bool:
        if not self.steps:
            return True
        apart = self._offsets(np.array([step.point for step in self.steps]), trial)[1]
        return bool(apart.min() > SHRINK * PROBE * self.length)

    def _probes(self, rng: np.random.Generator, count: int) -> Points:
        """Up to `count` points along the directions that near points cover least."""
        stepping = len(self.trial) > 0
        origin = self.trial[0] if stepping else self.point
        size = PROBE * (self.length if stepping else 1.0)
        ways = poisedness.directions(rng, *self._coverage(origin, size if stepping else 1.0), count)
        moves = (ways * size * self.radius) @ self.axes.T
        return poisedness.either_way(origin, moves)

    def _keep(self, rows: Indices) -> None:
        self.points, self.costs = self.points[rows], self.costs[rows]

    def _coverage(self, origin: Floats, size: float) -> tuple[Floats, Floats]:
        steps, lengths = self._offsets(np.concatenate([self.points, self.awaited]), origin)
        return np.linalg.eigh(poisedness.scatter(steps / size, lengths / size))
