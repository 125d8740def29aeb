"""Puts the end of a search in the archive, as a new basin or as one found again."""

import math
from dataclasses import field, replace

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin, distances
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.hill_valley import HillValleyTest, are_strict_minima
from asktell.algorithms.atlas.task import Outcome, Task
from asktell.algorithms.atlas.valley import Bisection, FloorTest, valley_test
from asktell.core.arrays import Costs, Points
from asktell.core.record import record


@record("atlas.Insertion")
class Insertion(Task):
    """Tests a basin against its neighbours in the archive, one at a time."""

    found: Basin
    replaces: int = -1
    """The serial of an entry that is known to be this same basin."""
    audit: bool = False
    """Whether its search seemed bound for a known basin, and was let run on to make sure."""
    guessed: bool = False
    """Whether no search has been there. Its model is then borrowed, and cannot stand for a test."""
    test: HillValleyTest | FloorTest | Bisection | None = None
    tested: list[int] = field(default_factory=list)
    """The serials of the neighbours so far, the last being under test."""

    def begin(self, context: Context) -> Outcome | None:
        """Begin the next test, or finish. Neighbours are looked up afresh: the archive moves on."""
        archive, found = context.archive, self.found
        same = np.maximum(
            settings.SAME * min(found.width, 1.0), context.space.cell_at(found.point) / 2
        )
        for row in self._neighbours(context):
            known = archive.basins[row]
            if (np.abs(known.point - found.point) <= same).all():
                return self._join(row, context)
            if known.serial in self.tested:
                continue
            untested, self.tested = self.guessed and not self.tested, [*self.tested, known.serial]
            if untested or not are_strict_minima(found, known, context):
                self.test = HillValleyTest.between(found, known, archive)
                return None
        if (old := archive.row(self.replaces)) is not None:
            known = archive.basins[old]
            if not known.converged and found.cost > known.cost and known.radius > settings.RADII[0]:
                known.polished = False  # the search began too wide, and left the basin
                known.radius /= settings.ZOOM**2
            known.refinements += 1
            archive.merge(old, replace(found), supersedes=archive.noise > 0)
            return Outcome()
        if self.audit:
            context.adaptation.audit(mistaken=archive.wanted(found.cost))
        worth = archive.worth(found)
        archive.add(replace(found))
        context.design.count_basins(found.point[None], np.array([found.cost]))
        return Outcome(worth)

    def ask(self, context: Context) -> Points:
        assert self.test
        return self.test.ask(context)

    def tell(self, points: Points, costs: Costs, context: Context) -> Outcome | None:
        test, archive = self.test, context.archive
        assert test
        if (apart := test.tell(points, costs, context)) is None:
            return None
        self.test, row = None, archive.row(self.tested[-1])
        if row is not None and (not apart or self._is_beside(row, context)):
            if isinstance(test, Bisection):
                self.found.floor = np.vstack([self.found.extent, *test.cuts])
            outcome = self._join(row, context)
            if isinstance(test, HillValleyTest):
                return outcome
            self.replaces = self.tested[-1]  # go on: it may link two entries for one valley
        elif row is not None and (
            isinstance(test, HillValleyTest)
            or (isinstance(test, FloorTest) and context.adaptation.valleys)
        ):
            searched = not self.guessed and len(self.tested) == 1
            self.test = valley_test(self.found, archive.basins[row], context, searched)
        return None if self.test else self.begin(context)

    def _is_beside(self, row: int, context: Context) -> bool:
        """Whether it ties with an entry so close that a hill between is in the last digits."""
        archive, found = context.archive, self.found
        reach = settings.ZOOM**2 * settings.SAME * min(found.width, 1.0)
        margin = archive.margin(settings.PRECISION, found.cost)
        level = abs(archive.costs[row] - found.cost) <= margin
        return bool(level and np.abs(archive.points[row] - found.point).max() <= reach)

    def _neighbours(self, context: Context) -> list[int]:
        """The nearest basin, the nearest as good or better, and the nearest by its own model."""
        archive, found = context.archive, self.found
        apart = distances(archive.points, found.point)
        for row, known in enumerate(archive.basins if context.adaptation.valleys else ()):
            if known.floor is not None:
                apart[row] = distances(known.extent, found.point).min()
        as_good = archive.costs <= found.cost + archive.tie(found.cost)
        measures = [apart, np.where(as_good, apart, np.inf)]
        if found.curvature is not None:
            offsets = archive.points - found.point
            measures.append(np.abs(np.einsum("ij,ij->i", offsets @ found.curvature, offsets)))
        others = ~context.alike(archive.points, found.point)
        if (old := archive.row(self.replaces)) is not None:
            others[old] = True
        for measure in measures:
            measure[others] = np.inf
        rows = [int(m.argmin()) for m in measures if m.min(initial=np.inf) < np.inf]
        if context.adaptation.valleys:  # they wind about one another, so try a few more
            more = measures[1].argsort(kind="stable")[: settings.WINDING]
            rows += [int(row) for row in more if measures[1][row] < np.inf]
        return rows

    def _join(self, row: int, context: Context) -> Outcome:
        archive, found = context.archive, self.found
        far = math.dist(archive.points[row], found.point) > settings.STRIDE
        level = abs(archive.costs[row] - found.cost) <= archive.tie(found.cost)
        context.adaptation.extended |= bool(far and level)
        archive.merge(row, replace(found))
        if (old := archive.row(self.replaces)) is not None:
            archive.remove(old)
        if self.audit:
            context.adaptation.audit(mistaken=False)
        return Outcome()
