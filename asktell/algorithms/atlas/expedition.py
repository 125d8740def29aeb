"""One search from its start to its place on the chart."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas.chart import Basin, Chart, distances
from asktell.algorithms.atlas.descents import Ending, Rough, Smooth
from asktell.arrays import Costs, Floats, Points
from asktell.costs import LARGEST
from asktell.record import record
from asktell.searches.cma import CMA, default_population

STOPS = (0.38, 0.71, 0.12)
"""Where a segment is probed, from its worse end. No simple fractions: a lattice has optima there."""
SAME = 1e-7
"""Ends this close are one point."""
APPROACH = 0.4
"""A search is tested against a known basin once it has closed in to this share of the way."""
HANDOVER = 0.2
NEIGHBOURS = 2


@record
class RidgeTest:
    """The hill-valley test (Ursem 1999): is any point between two ends worse than both?"""

    serial: int
    worse: Floats
    better: Floats
    level: float
    passed: int = 0

    def ask(self) -> Points:
        return np.clip(self.worse + STOPS[self.passed] * (self.better - self.worse), 0, 1)[None]

    def tell(self, cost: float) -> bool | None:
        """Whether there is a ridge, or None if it is too early to say."""
        if cost > self.level:
            return True
        self.passed += 1
        return False if self.passed == len(STOPS) else None


@record
class Expedition:
    """Descends, gives up if it is only finding a known basin again, and files what it found."""

    search: Smooth | Rough | None
    start: Floats
    reach: float
    """The search's first width."""
    replaces: int = -1
    """The serial of an unfinished basin that this search is to finish."""
    thorough: bool = False
    found: Basin | None = None
    test: RidgeTest | None = None
    cleared: dict[int, float] = field(default_factory=dict)
    """The basins that a ridge was found to, with their distance at that time."""
    finished: bool = False
    new: bool = False

    def ask(self, rng: np.random.Generator, crowd: int, evaluations: int) -> Points:
        if self.test:
            return self.test.ask()
        assert self.search
        return self.search.ask(rng, crowd, evaluations)

    def tell(self, points: Points, costs: Costs, chart: Chart) -> None:
        if self.test:
            ridge = self.test.tell(float(costs[0]))
            if ridge is None:
                return
            row, self.test = chart.row(self.test.serial), None
            if row is not None and not ridge:
                self._join(chart, row)
            elif self.found:
                self.file(chart)
            return
        assert self.search
        if ending := self.search.tell(points, costs, chart, self.thorough):
            self._end(ending, chart)
        elif self.search.cost <= LARGEST and self.replaces < 0:
            self._look_ahead(self.search, chart)

    def file(self, chart: Chart) -> None:
        """Put `found` on the chart, once its nearest neighbours are known to be other basins."""
        assert self.found
        apart = distances(chart.points, self.found.point)
        for row in np.argsort(apart, kind="stable")[: NEIGHBOURS + 1].tolist():
            if chart.serials[row] == self.replaces:
                continue
            if apart[row] < SAME:
                self._join(chart, row)
                return
            if chart.serials[row] not in self.cleared:
                self._begin_test(chart, row, self.found, float(apart[row]))
                return
            if len(self.cleared) >= NEIGHBOURS:
                break
        row = chart.row(self.replaces)
        if row is None:
            chart.add(self.found)
        else:
            chart.merge(row, self.found)
        self.finished, self.new = True, row is None

    def _end(self, ending: Ending, chart: Chart) -> None:
        search = self.search
        assert search
        if ending == "stuck" and isinstance(search, Smooth):
            population = default_population(len(search.point))
            strategy = CMA.start(search.point, HANDOVER * self.reach, population)
            self.search = Rough(strategy, search.point, search.cost)
        elif search.cost > LARGEST:
            self.finished = True
        else:
            self.found, self.search, self.cleared = search.basin(), None, {}
            self.found.converged = ending != "hopeless"
            self.file(chart)

    def _look_ahead(self, search: Smooth | Rough, chart: Chart) -> None:
        if not len(chart):
            return
        apart = np.where(chart.costs <= search.cost, distances(chart.points, search.point), np.inf)
        row = int(apart.argmin())
        known = chart.basins[row]
        before = self.cleared.get(known.serial) or max(
            math.dist(self.start, known.point), self.reach
        )
        # A poor end of another search may be one dent of a funnel that this one will go down.
        trusted = chart.wanted(known) or isinstance(search, Smooth) or known.hits > 1
        if trusted and apart[row] < APPROACH * before:
            self._begin_test(chart, row, Basin(search.point, search.cost, 0.0), float(apart[row]))

    def _begin_test(self, chart: Chart, row: int, here: Basin, distance: float) -> None:
        known = chart.basins[row]
        worse, better = (here, known) if here.cost >= known.cost else (known, here)
        level = worse.cost + 10 * chart.tolerance(worse.cost) + max(here.noise, known.noise)
        self.test = RidgeTest(known.serial, worse.point, better.point, level)
        self.cleared[known.serial] = distance

    def _join(self, chart: Chart, row: int) -> None:
        if self.found:
            chart.merge(row, self.found)
        else:
            chart.basins[row].hits += 1
        if (old := chart.row(self.replaces)) is not None:
            chart.remove(old)
        self.finished = True
