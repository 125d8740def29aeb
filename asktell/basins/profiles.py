"""How far a parameter can move from an optimum while the others adjust, on a model.

This is the profile of Bates and Watts (1988, section 6.1): step the parameter, minimise over the
rest from where they were, and go on until the cost has risen too far. Rises are in units of that.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from asktell.basins.surface import Surface
from asktell.core.arrays import Floats, Mask

Limits = Callable[[Floats], tuple[Floats, Floats]]

CLOSE = 0.02
"""An end is located to this share of its distance."""
MOST_STEPS = 40
EDGE_STEPS = 10
"""If so many ever shorter steps are all too high or infeasible, the optimum is on an edge."""
MOST_GROWTH = 3.0
DEVIATIONS = 2.0
"""A rise is certain if it is this many of the model's standard deviations."""
LOST = 3.0
"""With this much doubt in the rise, the model says nothing, and the likeliest end is no further."""
RIDGE = 0.02
"""A profile that falls again by this much has crossed into another basin."""
DIP = 0.25
"""A profile that falls this far below the optimum is wrong, or the optimum is not yet found."""
CREST_STEPS = 3
FLAT = 1e-4, 0.05
"""A rise that counts as none: always, and at most if the model is in doubt."""


class Stop(NamedTuple):
    """One point of a profile. Its rise is infinite where nothing is feasible."""

    distance: float
    rise: float
    doubt: float
    step: Floats


class Low(NamedTuple):
    """The k results that are feasible and low enough."""

    steps: Floats
    """(k, D)"""
    level: Mask
    """(k,) which are as good as the optimum."""


class Reach(NamedTuple):
    """How far a profile stays low, in the unit cube."""

    step: Floats
    """(D,) to the likeliest end."""
    least: float
    most: float
    """The distance to the end is between these, but for bad luck."""
    level: float
    """How far the profile does not rise at all."""


class Profile:
    """From `origin` (D,) along the unit vector `way`, with only the `free` axes moving.

    Args:
        conditions: More constraints, as `Surface.limits` gives them.
        stride: The longest step, which keeps it from passing over a hill.
    """

    def __init__(
        self,
        surface: Surface,
        origin: Floats,
        way: Floats,
        free: Mask,
        conditions: Limits | None,
        stride: float,
    ) -> None:
        self._surface, self._origin, self._conditions = surface, origin, conditions
        self._way, self._stride = way * free, stride
        self._faces = np.vstack([-np.eye(len(origin)), np.eye(len(origin))])
        sizes, vectors = np.linalg.eigh(surface.metric[np.ix_(free, free)])
        axes = np.eye(len(origin))[:, free] @ vectors / np.sqrt(np.maximum(sizes, 1.0))
        along = way @ axes
        self._width = float(np.linalg.norm(along))
        """Where a quadratic's profile would end."""
        self._tangent = axes @ along / self._width**2
        self._across = axes @ np.linalg.qr(along[:, None], mode="complete").Q[:, 1:]
        self._room = float(np.maximum(-origin * self._way, (1 - origin) * self._way).sum())

    def reach(self, low: Low) -> Reach:
        """By the model, and by `low` results where it leaves the matter open."""
        stops = sorted(self._walk(), key=lambda stop: stop.distance)
        rises, doubts = np.array([(stop.rise, stop.doubt) for stop in stops]).T
        margins, lost = DEVIATIONS * doubts, doubts / LOST
        step = _crossing(stops, np.maximum(rises, lost))
        flat = np.maximum(np.abs(rises), lost) / np.clip(margins, *FLAT)
        least, most, level, seen = (
            float(self._way @ _crossing(stops, each))
            for each in (rises + margins, rises - margins, flat, np.maximum(rises - margins, lost))
        )
        if len(dips := np.flatnonzero(rises < -DIP)):
            least = min(least, stops[dips[0] - 1].distance)
        distances = low.steps @ self._way
        rows = np.flatnonzero((distances > least) & (distances <= most))
        rows = rows[np.argsort(distances[rows], kind="stable")]
        # Beyond a gap, where the model is lost too, a low result may be another basin's.
        gaps = distances[rows] - np.maximum(np.append(0.0, distances[rows[:-1]]), seen)
        if len(rows := rows[np.logical_and.accumulate(gaps <= self._stride)]):
            least = max(least, min(distances[rows[-1]], seen))
            level = distances[rows].max(where=low.level[rows], initial=level)
            step = max(step, low.steps[rows[-1]], key=lambda each: float(self._way @ each))
        return Reach(step, least, most, level)

    def _walk(self) -> list[Stop]:
        """Stops up to the first that is too high for certain, or up to a ridge or an edge."""
        stops = [Stop(0.0, 0.0, 0.0, np.zeros(len(self._origin)))]
        distance = min(self._width, self._stride, self._room)
        while stops[-1].distance < self._room and len(stops) < MOST_STEPS:
            stop = self._stop(distance, stops[-2:])
            top = max(stops, key=lambda each: each.rise - DEVIATIONS * each.doubt)
            if top.distance and stop.rise + RIDGE < top.rise - DEVIATIONS * top.doubt:
                top = self._crest(top, stop.distance - stops[-1].distance)
                return [*(each for each in stops if each.distance < top.distance), top]
            if stop.rise > 1 >= stops[-1].rise and stops[-1].doubt < LOST:
                stops += self._narrow(stops[-1], stop)
            stops.append(stop)
            if stop.rise - DEVIATIONS * stop.doubt > 1:
                break
            growth = (1 + CLOSE + DEVIATIONS * stop.doubt) / math.sqrt(max(stop.rise, 1e-9))
            growth = min(max(growth, 1 + CLOSE + min(stop.doubt, 0.5)), MOST_GROWTH)
            distance = min(distance * growth, distance + self._stride, self._room)
        return stops

    def _crest(self, top: Stop, gap: float) -> Stop:
        """The highest stop within `gap` of `top`, by halving."""
        for _ in range(CREST_STEPS):
            gap = min(gap, top.distance) / 2
            beside = (self._stop(top.distance + sign * gap, [top]) for sign in (-1, 1))
            top = max(top, *beside, key=lambda each: each.rise - DEVIATIONS * each.doubt)
        return top

    def _narrow(self, low: Stop, high: Stop) -> Iterator[Stop]:
        """Stops between these two, that close in on where the rise passes 1."""
        for turn in range(MOST_STEPS):
            gap = high.distance - low.distance
            if gap <= CLOSE * high.distance or min(1 - low.rise, high.rise - 1) < 3 * CLOSE:
                return
            if turn > EDGE_STEPS and not low.distance:
                return
            share = _share(low.rise, high.rise)
            if not share or turn % 3 == 2:  # bisection, where interpolation fails or is slow
                share = 0.5 if low.distance else 0.2
            known = [low] if high.rise == math.inf else [high, low]
            stop = self._stop(low.distance + gap * share, known)
            low, high = (stop, high) if stop.rise <= 1 else (low, stop)
            yield stop

    def _stop(self, distance: float, known: list[Stop]) -> Stop:
        """The lowest at `distance`, sought from the line through the `known` stops."""
        first, last = known[0], known[-1]
        run = last.distance - first.distance
        tangent = (last.step - first.step) / run if run else self._tangent
        move = (distance - last.distance) * tangent
        start = last.step + move
        step = start + self._across @ self._correction(start, move)
        limits, slopes = self._limits(step)
        slack = 1e-3 * distance * np.linalg.norm(slopes, axis=1)
        if not (limits <= slack).all():
            return Stop(distance, math.inf, 0.0, step)
        return Stop(distance, self._surface.rise(step)[0], self._surface.doubt(step), step)

    def _correction(self, start: Floats, move: Floats) -> Floats:
        """The move from `start`, in terms of `_across`, to the lowest feasible point near it."""
        from scipy.optimize import Bounds, minimize

        across, none = self._across, np.zeros(self._across.shape[1])
        if not len(none):
            return none
        scales = np.linalg.norm(self._limits(start)[1] @ across, axis=1)
        moved = scales > 1e-9 * scales.max()

        def rise(offset: Floats) -> tuple[float, Floats]:
            value, gradient = self._surface.rise(start + across @ offset)
            return value / 2, gradient @ across / 2

        @lru_cache(1)
        def margins(*offset: float) -> tuple[Floats, Floats]:
            limits, slopes = self._limits(start + across @ offset)
            return -limits[moved] / scales[moved], -slopes[moved] @ across / scales[moved, None]

        far = np.maximum(MOST_GROWTH, 2 * np.linalg.norm(move) / np.linalg.norm(across, axis=0))
        feasible: Any = {
            "type": "ineq",
            "fun": lambda offset: margins(*offset)[0],
            "jac": lambda offset: margins(*offset)[1],
        }
        found = minimize(
            rise,
            none,
            jac=True,
            method="SLSQP",
            bounds=Bounds(-far, far),
            constraints=feasible,
            options={"ftol": FLAT[0] / 10, "maxiter": MOST_STEPS},
        )
        return np.asarray(found.x)

    def _limits(self, step: Floats) -> tuple[Floats, Floats]:
        """The cube's faces, the constraints and the conditions."""
        point = self._origin + step
        parts = [(np.concatenate([-point, point - 1]), self._faces), self._surface.limits(step)]
        if self._conditions:
            parts.append(self._conditions(step))
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])


def _share(low: float, high: float) -> float:
    """Where between two rises a parabola's would be 1."""
    roots = math.sqrt(max(low, 0.0)), math.sqrt(high)
    return (1 - roots[0]) / (roots[1] - roots[0])


def _crossing(stops: list[Stop], rises: Floats) -> Floats:
    """The step at which `rises`, one for each stop, first pass 1; or else the last one."""
    for row, rise in enumerate(rises.tolist()):
        if rise > 1:
            low, high = stops[row - 1].step, stops[row].step
            return low + _share(float(rises[row - 1]), rise) * (high - low)
    return stops[-1].step
