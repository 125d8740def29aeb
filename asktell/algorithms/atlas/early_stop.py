"""Stops a descent that is only finding a known basin again."""

import math
from dataclasses import field

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin, distances
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.evolution_search import EvolutionSearch
from asktell.algorithms.atlas.hill_valley import HillValleyTest, explains
from asktell.algorithms.atlas.task import Search
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.record import record


@record("atlas.EarlyStop")
class EarlyStop:
    """Each method says whether the descent should stop. It may instead begin a `test`."""

    start: Floats
    reach: float
    """The descent's first radius."""
    test: HillValleyTest | None = None
    rival: int = -1
    """The serial of the basin under test."""
    cleared: dict[int, float] = field(default_factory=dict)
    """The basins that it was tested against, with their distance at the time."""
    audited: bool = False
    """Whether the descent is let run on, to learn how far such stops can be trusted."""
    looks: int = 0

    def look(self, search: Search, context: Context) -> bool:
        """Look at the archive, and at any search that runs beside this one and is further down."""
        if self.audited or "early stops" in context.without:
            return False
        approach = context.adaptation.approach
        if self.look_ahead(search, context, approach):
            return True
        self.looks += 1
        due = context.workers > 1 and not self.looks % (context.workers // settings.CROWD + 1)
        others = context.settling() if due and not self.test else []
        if context.design.choices.any():
            others = [each for each in others if context.alike(each.point[None], search.point)[0]]
        if ahead := [other for other in others if other.cost < search.cost]:
            apart = distances(np.array([other.point for other in ahead]), search.point)
            if self._nears(search, other := ahead[int(apart.argmin())], approach / 2):
                self._test_against(search, other, context)
        return False

    def look_ahead(self, search: Search, context: Context, approach: float = math.inf) -> bool:
        """Look at the nearest better basin, if the search has closed in on that by `approach`."""
        archive = context.archive
        better = archive.costs <= search.cost + settings.DEVIATIONS * archive.noise
        if context.design.choices.any():
            better &= context.alike(archive.points, search.point)
        apart = np.where(better, distances(archive.points, search.point), np.inf)
        if not len(apart) or apart[row := int(apart.argmin())] == np.inf:
            return False
        known, evolving = archive.basins[row], isinstance(search, EvolutionSearch)
        if isinstance(search, EvolutionSearch) and not archive.wanted(known.cost):
            # A poor basin may be one local minimum of a funnel that CMA-ES will get further down.
            tried_enough = known.hits > 1 and search.rival == -math.inf
            if not tried_enough:
                return False
        if not self._nears(search, known, approach):
            return False
        if approach < math.inf:
            period = settings.AUDIT**2 if evolving else settings.AUDIT
            self.audited = (known.hits + 1) % period == 0
            if self.audited:
                return False
            if not evolving and explains(known, search.point, search.cost, context):
                known.hits += 1
                return True
        self._test_against(search, known, context)
        return False

    def tell(self, points: Points, costs: Costs, context: Context) -> bool:
        """Take the result of the test's probe."""
        assert self.test
        apart = self.test.tell(points, costs, context)
        if apart is False and (row := context.archive.row(self.rival)) is not None:
            context.archive.basins[row].hits += 1
        self.test = None if apart else self.test
        return apart is False

    def _nears(self, search: Search, basin: Basin, approach: float) -> bool:
        before = self.cleared.get(basin.serial)
        if before is None:
            before = max(math.dist(self.start, basin.point), self.reach)
        return math.dist(search.point, basin.point) < approach * before

    def _test_against(self, search: Search, basin: Basin, context: Context) -> None:
        here = Basin(search.point, search.cost)
        self.test, self.rival = HillValleyTest.between(here, basin, context.archive), basin.serial
        self.cleared[basin.serial] = math.dist(here.point, basin.point)
