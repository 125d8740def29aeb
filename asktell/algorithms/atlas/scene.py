"""What Atlas's searches and strategies can see, and the lessons that they share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas.chart import Basin, Chart
from asktell.algorithms.atlas.survey import Survey
from asktell.core.arrays import Floats, Points
from asktell.core.record import record
from asktell.study.view import StudyView


@record("atlas.Lessons")
class Lessons:
    """What earlier searches have shown of the landscape, beyond where its basins are."""

    guessed: Points
    """Recent guesses at optima, so that none is made twice."""
    approach: float
    """How far a search must close in on a known basin before it may be taken to end there."""
    noiseless: bool = False
    valleys: bool = False
    """Whether any optimum has turned out to lie on a level floor."""
    walked: int = 0
    """The evaluations spent on finding out."""

    @staticmethod
    def none(dimension: int) -> "Lessons":
        # In many dimensions, a search can cover most of the way and still differ on one axis.
        return Lessons(np.zeros((0, dimension)), min(0.4, 0.8 / math.sqrt(dimension)))

    def audit(self, mistaken: bool) -> None:
        """Learn from a search that was let run on when it seemed bound for a known basin."""
        self.approach = min(self.approach * (0.5 if mistaken else 1.15), 0.5)


class Scene(NamedTuple):
    rng: np.random.Generator
    chart: Chart
    survey: Survey
    lessons: Lessons
    cell: Floats
    """The width of an integer step on each axis, or 0."""
    crowd: int
    """How many points are out for evaluation."""
    results: StudyView
    running: Callable[[], list[Basin]]
    """Where the searches stand that have narrowed down on a basin but not yet finished."""

    @property
    def evaluations(self) -> int:
        return len(self.results)

    @property
    def dimension(self) -> int:
        return len(self.cell)

    def outputs(self, points: Points) -> Floats:
        """(k, 1 + m) the value to minimise and the constraints at `points`; NaN if unknown."""
        known = self.results.at(points)
        outputs = np.full((len(points), 1 + known.constraints.shape[1]), np.nan)
        outputs[known.rows] = np.column_stack([known.values, known.constraints])
        return outputs

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())
