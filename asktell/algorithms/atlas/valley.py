"""Whether two level ends, with a hill on the chord between them, lie on one valley's floor.

The chord of a curved valley crosses high ground, so the hill-valley test alone would make every
point of its floor an optimum. Each test's `tell` says if the two are apart, once it knows.
"""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive, Basin, distances
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.hill_valley import is_elongated
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import LARGEST
from asktell.core.record import record
from asktell.searches.trust_region import TrustRegion


def flat_directions(basin: Basin, archive: Archive, share: float) -> Floats:
    """(D, k) the directions in which a stride climbs by under `share` of the depth."""
    if basin.curvature is None:
        return np.eye(len(basin.point))[:, : len(basin.point) * is_elongated(basin)]
    curvatures, vectors = np.linalg.eigh(basin.curvature)
    sizes = np.abs(curvatures)  # in a corner of the box, a steep basin may curve downwards
    gentle = 2 * share * archive.depth(basin.cost) / settings.STRIDE**2
    return np.asarray(vectors[:, sizes <= min(settings.FLAT * sizes.max(), gentle)])


def valley_test(
    start: Basin, goal: Basin, context: Context, searched: bool
) -> "FloorTest | Bisection | None":
    """The next test, if the two are level and either may be a valley.

    Until a valley has been found, tests get a small share of the evaluations, unless the start's
    model is as good as level, and it was `searched` for or is the first.
    """
    archive = context.archive
    level = abs(start.cost - goal.cost) <= archive.tie(goal.cost)
    if archive.noise or context.dimension == 1 or not level:
        return None
    flat = flat_directions(start, archive, settings.SLIGHT)
    if context.adaptation.valleys:
        either = flat.size or flat_directions(goal, archive, settings.SLIGHT).size
        return Bisection.between(start, goal, archive) if either or goal.floor is not None else None
    modelled = (searched or not context.adaptation.walked) and start.curvature is not None
    plain = modelled and flat_directions(start, archive, settings.TIE).size
    if not flat.size or not (plain or context.may_walk()):
        return None
    ways = context.rng.standard_normal((settings.DRAFTS**2, context.dimension)) @ flat @ flat.T
    steps = start.point + 2 * settings.STRIDE * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    step = np.clip(steps[np.abs(steps - 0.5).clip(0.5).sum(axis=1).argmin()], 0.0, 1.0)
    highest = max(end.cost + settings.SIGNAL * end.spread for end in (start, goal))
    highest += 2 * archive.margin(settings.PRECISION, goal.cost)
    straight = max(highest, goal.cost + archive.tie(goal.cost))
    return FloorTest(Corrector(step, step - start.point, highest, start.curvature), straight)


@record("atlas.Corrector")
class Corrector:
    """A search for the floor in the plane through `origin` that is at right angles to `normal`.

    This is the corrector of pseudo-arclength continuation (Allgower and Georg 1990).
    """

    origin: Floats
    normal: Floats
    level: float
    """The cost that it must get down to."""
    curvature: Floats | None = None
    region: TrustRegion | None = None
    """Its cube is the plane, with the origin in the middle."""
    asked: Points | None = None
    spent: int = 0

    @property
    def point(self) -> Floats:
        return self._placed(self.region.point[None])[0] if self.region else self.origin

    def ask(self, context: Context) -> Points:
        if not (region := self.region):
            return self.origin[None]
        count = region.block if len(region.trial) else max(region.lacking(), 1)
        self.asked = region.ask(context.rng, count)
        return self._placed(self.asked)

    def tell(self, costs: Costs, context: Context) -> bool | None:
        """Whether it has got down to the level, once that is known."""
        self.spent += len(costs)
        if (region := self.region) and self.asked is not None:
            region.tell(self.asked, costs)
        elif costs[0] <= LARGEST:
            basis, radius = self._basis(), settings.GUESS_RADIUS * math.hypot(*self.normal)
            inner = None if self.curvature is None else basis.T @ self.curvature @ basis
            middle = np.full(basis.shape[1], 0.5)
            region = TrustRegion.start(middle, float(costs[0]), radius, inner, high_order=True)
            self.region = region
        else:
            return False
        if (excess := region.cost - self.level) <= 0:
            return True
        hopeless = region.predicted_gain < settings.FLAT * excess and region.error < excess
        return False if hopeless or self.spent >= 2 * context.search_cost else None

    def _basis(self) -> Floats:
        return np.linalg.qr(self.normal[:, None], mode="complete").Q[:, 1:]

    def _placed(self, points: Points) -> Points:
        return np.clip(self.origin + (points - 0.5) @ self._basis().T, 0.0, 1.0)


@record("atlas.FloorTest")
class FloorTest:
    """Is there a curved, level floor? Then a search across it, two strides along, gets as low.

    A straight floor needs no more: had the goal been on it, the chord would be too.
    """

    corrector: Corrector
    straight: float
    """The floor is straight if the step itself gets below this cost."""

    def ask(self, context: Context) -> Points:
        return self.corrector.ask(context)

    def tell(self, points: Points, costs: Costs, context: Context) -> bool | None:
        context.adaptation.walked += len(costs)
        if not self.corrector.spent and costs[0] <= self.straight:
            return True
        if (reached := self.corrector.tell(costs, context)) is None:
            return None
        context.adaptation.valleys |= reached
        return True


@record("atlas.Bisection")
class Bisection:
    """Bends a path down into a valley: each chord that is high is cut, and the cut is lowered.

    A chord that joins two valleys soon has a cut that cannot be lowered.
    """

    chords: list[Points]
    """(2, D) each. The last is under test."""
    floor: float
    rise: float
    """How far above the floor a chord may pass."""
    cuts: list[Floats] = field(default_factory=list)
    passed: int = 0
    corrector: Corrector | None = None

    @staticmethod
    def between(start: Basin, goal: Basin, archive: Archive) -> "Bisection":
        nearest = goal.extent[distances(goal.extent, start.point).argmin()]
        floor, rise = max(start.cost, goal.cost), archive.margin(settings.SLIGHT, goal.cost)
        return Bisection([np.array([start.point, nearest])], floor, rise)

    def ask(self, context: Context) -> Points:
        if not self.corrector:  # a cut must lie well down, or the chords beside it never would
            (a, b), level = self.chords[-1], self.floor + self.rise / settings.ZOOM
            self.corrector = Corrector(a + settings.STOPS[self.passed] * (b - a), b - a, level)
        return self.corrector.ask(context)

    def tell(self, points: Points, costs: Costs, context: Context) -> bool | None:
        corrector = self.corrector
        assert corrector
        if not corrector.spent and costs[0] <= self.floor + self.rise:
            self.passed, self.corrector = self.passed + 1, None
            if (
                self.passed == len(settings.STOPS)
                or math.dist(*self.chords[-1]) < settings.STRIDE / 2
            ):
                self.chords, self.passed = self.chords[:-1], 0
            return None if self.chords else False
        if (reached := corrector.tell(costs, context)) is None:
            return None
        chord, cut = self.chords.pop(), corrector.point
        halves = distances(chord, cut)
        if not reached or halves.max() > math.dist(*chord) or len(self.cuts) == settings.CUTS:
            return True
        self.chords += [np.array([cut, end]) for end in chord[halves.argsort(kind="stable")]]
        self.cuts, self.passed, self.corrector = [*self.cuts, cut], 0, None
        return None
