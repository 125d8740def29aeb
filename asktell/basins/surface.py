"""A model of the ground around one optimum, made from history, for finding a level set on."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Indices
from asktell.models import anchored
from asktell.models.anchored import Warp

MOST_RESULTS = 360
GROWTH = 2.5
"""Each model has this many times the results of the one before."""
SPACING = 0.1
"""A result is left out if it is within this share of its distance from one that is in."""
INNER = 0.5
"""Results far inside the level set count as this much nearer to it, in the logarithm."""
PENALTY = 1e6
"""A rise of this many times a common one marks a failure."""


class Around(NamedTuple):
    """k results that have a value, as seen from an optimum."""

    steps: Floats
    """(k, D) in the unit cube."""
    rises: Floats
    """(k,) over its cost."""
    limits: Floats
    """(k, m) the constraints."""
    own_limits: Floats
    """(m,) the optimum's."""
    residuals: list[Floats] | None = None
    """Those of each result, if the cost is the sum of their squares."""
    own_residuals: Floats | None = None
    exact: bool = True
    """Whether the results are free of noise."""


class Surface:
    """The rise and the constraints by step, modelled on some `rows` of `around`.

    Attributes:
        metric: (D, D) makes the level set, at a rise of `within`, about the unit ball.
    """

    def __init__(
        self, around: Around, rows: Indices, within: float, steep: bool, before: "Surface | None"
    ) -> None:
        steps, self._steep, self._exact = around.steps[rows], steep, around.exact
        self._centre, warps = _outputs(around, rows, within, steep)
        metrics = [np.eye(steps.shape[1]), before.metric if before else _spread_metric(steps)]
        metrics += [np.diag(metrics[1].diagonal()), _power(metrics[1], 0.5)]
        process = anchored.fit(steps, warps, metrics, before._process.setting if before else None)
        if process is None:
            raise np.linalg.LinAlgError
        self._process: anchored.AnchoredProcess = process
        self._limits, self._own_limits = None, around.own_limits
        if len(around.own_limits):
            changes = around.limits[rows] - around.own_limits
            sizes = np.abs(changes).max(axis=0) + np.finfo(float).tiny
            self._own_limits = np.maximum(around.own_limits, -1e6 * sizes) / sizes
            self._limits = anchored.fit(steps, [Warp(changes / sizes)], metrics)
        self.metric: Floats = self._metric()

    def rise(self, step: Floats) -> tuple[float, Floats]:
        """On a scale on which `within` is 1, and its gradient (D,)."""
        changes, slopes = self._process.at(step)
        if self._centre is None:
            return float(changes[0]), slopes[:, 0]
        residuals = self._centre + changes
        return float(changes @ (residuals + self._centre)), 2 * slopes @ residuals

    def plain_rise(self, step: Floats) -> float:
        """In multiples of `within`, whatever the scale of `rise`."""
        rise = self.rise(step)[0]
        if self._steep:
            return math.copysign(2 ** min(abs(rise), 100.0) - 1, rise)
        return math.copysign(math.sqrt(abs(rise)), rise) if self._process.setting.warp else rise

    def doubt(self, step: Floats) -> float:
        """The standard deviation of `rise`. Noise in exact results is what the model misses."""
        spread = self._process.spread(step)
        if self._centre is None:
            return math.hypot(np.linalg.norm(spread), self._process.noise * self._exact)
        residuals = self._centre + self._process.at(step)[0]
        return float(2 * np.linalg.norm(spread @ residuals) + np.square(spread).sum())

    def limits(self, step: Floats) -> tuple[Floats, Floats]:
        """The constraints (m,), met at or below 0, and their gradients (m, D)."""
        if self._limits is None:
            return np.zeros(0), np.zeros((0, len(step)))
        changes, slopes = self._limits.at(step)
        return self._own_limits + changes, slopes.T

    def _metric(self) -> Floats:
        origin = np.zeros(self._process.dimension)
        gradient, slopes = self.rise(origin)[1], self._process.at(origin)[1]
        half = self._process.hessian() / 2 if self._centre is None else slopes @ slopes.T
        # No level set is wider than the cube.
        return _power(half, 1.0) + np.outer(gradient, gradient) + np.eye(len(origin))


def surfaces(around: Around, within: float) -> Iterator[Surface]:
    """Models on ever more of the results, of which those near the level set come first."""
    n = around.steps.shape[1]
    common = around.rises[around.rises > within]
    highest = PENALTY * (np.quantile(common, 0.25) if len(common) else within)
    usable = np.flatnonzero((np.abs(around.rises) <= highest) & around.steps.any(axis=1))
    if len(usable) <= n:
        return
    for steep in (False,) if around.residuals else (False, True):
        yield from _growing(around, usable, within, steep)


def _growing(around: Around, usable: Indices, within: float, steep: bool) -> Iterator[Surface]:
    n = around.steps.shape[1]
    count = min(4 * n + 12 if around.residuals else (n + 2) * (n + 6), MOST_RESULTS)
    try:
        nearness = _first_nearness(around, usable, within)
        rows = usable[_chosen(around.steps[usable], nearness, count)]
        surface = Surface(around, rows, within, steep, None)
        while True:
            places = around.steps[usable] @ _power(surface.metric, 0.5)
            rows = usable[_chosen(places, _nearness(np.linalg.norm(places, axis=1)), count)]
            yield (surface := Surface(around, rows, within, steep, surface))
            if len(rows) < count or count == MOST_RESULTS:
                return
            count = min(round(GROWTH * count), MOST_RESULTS)
    except np.linalg.LinAlgError:
        return


def _first_nearness(around: Around, rows: Indices, within: float) -> Floats:
    """With no model yet, the level set is taken to reach the nearest results that are above it."""
    lengths = np.linalg.norm(around.steps[rows], axis=1)
    above = np.sort(lengths[np.abs(around.rises[rows]) > within])[: around.steps.shape[1] + 1]
    return _nearness(lengths / (np.median(above) if len(above) else 1.0))


def _nearness(radii: Floats) -> Floats:
    logs = np.log(radii + np.finfo(float).tiny)
    return np.asarray(np.maximum(logs, -INNER * logs))


def _chosen(places: Floats, nearness: Floats, count: int) -> Indices:
    """Up to `count` rows of `places` (k, D) in the order of `nearness`, none beside another."""
    left, rows = np.argsort(nearness, kind="stable")[: 50 * count], list[int]()
    while len(left) and len(rows) < count:
        rows.append(row := left[0])
        offsets = places.take(left, axis=0) - places[row]  # far quicker than indexing
        apart = np.einsum("ij,ij->i", offsets, offsets) / (places[row] @ places[row])
        left = left[apart > SPACING**2]
    return np.array(rows)


def _outputs(
    around: Around, rows: Indices, within: float, steep: bool
) -> tuple[Floats | None, list[Warp]]:
    """The optimum's residuals if there are any, and the changes to model."""
    if around.residuals is None or (own := around.own_residuals) is None:
        return None, _warps(around.rises[rows, None] / within, steep)
    table = np.vstack([*(around.residuals[row] - own for row in rows), own]) / math.sqrt(within)
    if table.shape[1] > len(table):  # a rotation keeps their sum of squares
        table = np.asarray(np.linalg.qr(table.T, mode="r")).T
    return table[-1], [Warp(table[:-1])]


def _warps(rises: Floats, steep: bool) -> list[Warp]:
    """Logarithms for steep walls; or else the rises, and their squares for a kink. All keep 1."""
    sizes = np.abs(rises)
    if steep:
        return [Warp(np.sign(rises) * np.log2(1 + sizes))]
    return [Warp(rises), Warp(rises * sizes, np.log(2 * sizes + np.finfo(float).tiny).sum())]


def _spread_metric(steps: Floats) -> Floats:
    """One in which the directions of `steps` spread evenly: a search's follow its basin."""
    ways = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    return np.linalg.inv(ways.T @ ways + 1e-10 * np.eye(steps.shape[1]))


def _power(matrix: Floats, power: float) -> Floats:
    """Of a symmetric matrix, with its eigenvalues taken as positive."""
    sizes, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.abs(sizes) ** power) @ vectors.T)
