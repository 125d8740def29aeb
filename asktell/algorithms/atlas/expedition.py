"""One descent, by whichever search the landscape turns out to need."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Basin, distances
from asktell.algorithms.atlas.filing import Filing
from asktell.algorithms.atlas.ridges import RidgeTest
from asktell.algorithms.atlas.rough import Rough
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.smooth import Ending, Smooth
from asktell.algorithms.atlas.stairs import Stairs
from asktell.algorithms.atlas.task import Outcome, Task
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import LARGEST, feasible
from asktell.core.record import record

AUDIT = 4
"""One in so many smooth searches that seem bound for a known basin goes on, in case that has a
twin. Rough ones cost more, so it is one in the square of this."""
HANDOVER = 0.35
"""The step of an evolution strategy that takes over, as a share of the first radius."""
HANDOVER_GROWTH = 1.3
GAUGES = 5
JITTER = 1e-14
"""Points this close differ only by noise, yet history does not answer for them."""


@record("atlas.Expedition")
class Expedition(Task):
    """Descends to a basin's bottom, unless it is only finding a known one again.

    A smooth search that gets stuck hands over to a rough one, and a rough one that finds itself
    in a bowl takes a shortcut by a smooth one.
    """

    search: Smooth | Rough
    start: Floats
    reach: float
    """The search's first width."""
    replaces: int = -1
    """The serial of an unfinished basin that it is to finish, however poor that is."""
    paused: Rough | None = None
    """The search to go back to if a shortcut fails."""
    test: RidgeTest | None = None
    rival: int = -1
    cleared: dict[int, float] = field(default_factory=dict)
    """The basins that it was tested against, with their distance at the time."""
    audited: bool = False
    gauging: bool = False

    @staticmethod
    def of(search: Smooth | Rough, replaces: int = -1) -> "Expedition":
        return Expedition(search, search.point, search.width, replaces)

    @property
    def searching(self) -> bool:
        return not (self.test or self.gauging)

    @property
    def settling(self) -> bool:
        """Whether it has narrowed down on a basin that may be new."""
        search = self.search
        return self.replaces < 0 and search.cost <= LARGEST and search.width < 0.1 * self.reach

    def ask(self, scene: Scene) -> Points:
        if self.gauging:
            jitter = JITTER * scene.rng.standard_normal((GAUGES, scene.dimension))
            return np.clip(self.search.point + jitter, 0.0, 1.0)
        return (self.test or self.search).ask(scene)

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome | None:
        chart = scene.chart
        if self.gauging:
            return self._gauge(costs, scene)
        if self.test:
            if (apart := self.test.tell(points, costs, scene)) is False:
                if (row := chart.row(self.rival)) is not None:
                    chart.basins[row].hits += 1
                return Outcome()
            self.test = None if apart else self.test
        elif ending := self.search.tell(points, costs, scene, thorough=self.replaces >= 0):
            return self._turn(ending, points, costs, scene)
        elif self.search.cost <= LARGEST and self.replaces < 0 and not self.audited:
            self.look_ahead(scene, scene.lessons.approach)
            if scene.crowd and self.test is None:
                self._look_aside(scene)
        return None

    def look_ahead(self, scene: Scene, approach: float = math.inf) -> None:
        """Test against the nearest better basin, if it has closed in on that by `approach`."""
        chart, search = scene.chart, self.search
        apart = np.where(chart.costs <= search.cost, distances(chart.points, search.point), np.inf)
        if not len(apart) or apart[row := int(apart.argmin())] == np.inf:
            return
        known, smooth = chart.basins[row], isinstance(search, Smooth)
        # A poor basin may be one dent of a funnel that a rough search will get further down.
        retried = known.hits > 1 and isinstance(search, Rough) and search.rival == -math.inf
        if (smooth or retried or chart.wanted(known.cost)) and self._nears(known, approach):
            period = AUDIT if smooth else AUDIT**2
            self.audited = approach < math.inf and (known.hits + 1) % period == 0
            if not self.audited:
                self._test_against(known, scene)

    def _look_aside(self, scene: Scene) -> None:
        """The same for a search that is running beside it, and is further down."""
        if ahead := [other for other in scene.running() if other.cost < self.search.cost]:
            apart = distances(np.array([other.point for other in ahead]), self.search.point)
            if self._nears(other := ahead[int(apart.argmin())], 0.5 * scene.lessons.approach):
                self._test_against(other, scene)

    def _nears(self, basin: Basin, approach: float) -> bool:
        before = self.cleared.get(basin.serial)
        if before is None:
            before = max(math.dist(self.start, basin.point), self.reach)
        return math.dist(self.search.point, basin.point) < approach * before

    def _test_against(self, basin: Basin, scene: Scene) -> None:
        here = Basin(self.search.point, self.search.cost)
        self.test, self.rival = RidgeTest.between(here, basin, scene.chart), basin.serial
        self.cleared[basin.serial] = math.dist(here.point, basin.point)

    def _turn(self, ending: Ending, points: Points, costs: Costs, scene: Scene) -> Outcome | None:
        search = self.search
        if search.cost > LARGEST:
            return Outcome()
        worthwhile = self.replaces >= 0 or scene.chart.wanted(search.cost)
        if isinstance(search, Rough) and ending == "bowl":
            self.search, self.paused = search.shortcut(points, costs, scene), search
        elif self.paused and not (ending == "converged" and worthwhile):
            # What looked like a bowl may be a funnel, and the model caught in one of its dents.
            self.search, self.paused = self.paused, None
        elif ending != "stuck":
            return self._arrive(search.basin(), ending == "converged", scene)
        elif isinstance(search, Smooth) and scene.lessons.noiseless:
            self._hand_over(scene)
        else:
            self.gauging = True
        return None

    def _hand_over(self, scene: Scene) -> None:
        self.search = Rough.start(scene, self.search.point, HANDOVER * self.reach, HANDOVER_GROWTH)

    def _gauge(self, costs: Costs, scene: Scene) -> Outcome | None:
        """Measure the noise where a search got stuck. One that stalled in it has converged."""
        chart, search, self.gauging = scene.chart, self.search, False
        noise = float(np.ptp(np.append(costs[feasible(costs)], search.cost)))
        quiet = not chart.noise and noise <= chart.margin(TIE, search.cost)
        scene.lessons.noiseless = quiet and isinstance(search, Smooth)
        if not scene.lessons.noiseless and chart.gap(search.cost) <= 10 * noise:
            chart.noise = max(noise, chart.noise / 2)
        if isinstance(search, Smooth):
            self._hand_over(scene)
            return None
        found = search.basin()
        converged, found.blur = found.blur < 3 * noise, noise
        return self._arrive(found, converged, scene)

    def _arrive(self, found: Basin, converged: bool, scene: Scene) -> Outcome:
        found.converged = converged
        filing = Filing(found, self.replaces, self.audited)
        return Outcome(follow=[Stairs(filing) if scene.cell.any() else filing])
