"""Puts the end of a search on the chart, as a new basin or as one found again."""

from dataclasses import field, replace

import numpy as np

from asktell.algorithms.atlas.chart import TIE, Basin, Chart, distances
from asktell.algorithms.atlas.ridges import FloorWalk, RidgeTest
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.task import Outcome, Task
from asktell.core.arrays import Costs, Points
from asktell.core.record import record

SAME = 1e-7
"""Ends this close are one point."""
FINEST = 1e-12
WALKING = 0.04
"""The share of evaluations that may go on looking for valleys, until one is found."""


@record("atlas.Filing")
class Filing(Task):
    """Tests a basin against its neighbours on the chart, one at a time."""

    found: Basin
    replaces: int = -1
    """The serial of an entry that is known to be this same basin."""
    audit: bool = False
    """Whether its search seemed bound for a known basin, and was let run on to make sure."""
    test: RidgeTest | FloorWalk | None = None
    tested: list[int] = field(default_factory=list)
    """The serials of the neighbours so far, the last being under test."""

    def begin(self, scene: Scene) -> Outcome | None:
        """Begin the next test, or finish. Neighbours are looked up afresh: the chart moves on."""
        chart, found = scene.chart, self.found
        for row in self._neighbours(chart):
            known = chart.basins[row]
            if (np.abs(known.point - found.point) < np.maximum(SAME, scene.cell / 2)).all():
                return self._join(row, scene)
            if known.serial not in self.tested:
                self.tested.append(known.serial)
                self.test = RidgeTest.between(found, known, chart)
                return None
        if (old := chart.row(self.replaces)) is not None:
            known = chart.basins[old]
            if not known.converged and found.cost > known.cost and known.width > FINEST:
                known.polished, known.width = False, known.width / 100  # it began too wide
            chart.merge(old, replace(found))
            return Outcome()
        if self.audit:
            scene.lessons.audit(mistaken=chart.wanted(found.cost))
        worth = chart.worth(found)
        chart.add(replace(found))
        scene.survey.shade(found.point[None], np.array([found.cost]))
        return Outcome(worth)

    def ask(self, scene: Scene) -> Points:
        assert self.test
        return self.test.ask(scene)

    def tell(self, points: Points, costs: Costs, scene: Scene) -> Outcome | None:
        test, chart, lessons = self.test, scene.chart, scene.lessons
        assert test
        if (apart := test.tell(points, costs, scene)) is None:
            return None
        self.test, row = None, chart.row(self.tested[-1])
        may_walk = lessons.valleys or lessons.walked < WALKING * scene.evaluations
        if row is not None and not apart:
            outcome = self._join(row, scene)
            if isinstance(test, RidgeTest):
                return outcome
            self.replaces = self.tested[-1]  # go on: it may link two entries for one valley
        elif row is not None and isinstance(test, RidgeTest) and may_walk:
            self.test = FloorWalk.between(self.found, chart.basins[row], chart)
        return None if self.test else self.begin(scene)

    def _neighbours(self, chart: Chart) -> list[int]:
        """The nearest basin, the nearest as good or better, and the nearest along a valley."""
        found = self.found
        apart = distances(chart.points, found.point)
        as_good = chart.costs <= found.cost + chart.margin(TIE, found.cost)
        measures = [apart, np.where(as_good, apart, np.inf)]
        if found.curvature is not None:
            offsets = chart.points - found.point
            measures.append(np.abs(np.einsum("ij,ij->i", offsets @ found.curvature, offsets)))
        if (old := chart.row(self.replaces)) is not None:
            for measure in measures:
                measure[old] = np.inf
        return [int(m.argmin()) for m in measures if m.min(initial=np.inf) < np.inf]

    def _join(self, row: int, scene: Scene) -> Outcome:
        chart = scene.chart
        chart.merge(row, replace(self.found))
        if (old := chart.row(self.replaces)) is not None:
            chart.remove(old)
        if self.audit:
            scene.lessons.audit(mistaken=False)
        return Outcome()
